% The data of a rotating roster, named as in the MiniZinc Challenge's rotating workforce problem.

int: week_length;
int: nb_workers;
int: nb_shifts;
set of int: DAY = 1..week_length;
set of int: SHIFT = 1..nb_shifts;

array[SHIFT, DAY] of int: temp_req;
array[SHIFT] of string: shift_name;
array[SHIFT] of int: shift_start;   % Clock times constrain nothing here.
array[SHIFT] of int: shift_length;
array[SHIFT] of int: shift_block_min;
array[SHIFT] of int: shift_block_max;
int: min_daysoff;
int: max_daysoff;
int: min_work;
int: max_work;

int: nb_forbidden;
array[1..nb_forbidden] of SHIFT: forbidden_before;
array[1..nb_forbidden] of SHIFT: forbidden_after;
array[1..nb_forbidden] of bool: forbidden_daysoff;  % Whether one day off lies between the two.

int: OFF = 0;
set of int: VALUE = OFF..nb_shifts;
int: n = nb_workers * week_length;
array[VALUE] of int: shortest = array1d(VALUE, [min_daysoff] ++ shift_block_min);
array[VALUE] of int: longest = array1d(VALUE, [max_daysoff] ++ shift_block_max);
array[VALUE, DAY] of int: demand = array2d(VALUE, DAY,
  [nb_workers - sum(temp_req[.., d]) | d in DAY] ++ array1d(temp_req));

function DAY: day(int: t) = ((t - 1) mod week_length + week_length) mod week_length + 1;
