% Railway maintenance windows on a weekly ring of two-hour periods. Close the track often enough,
% and disturb the fewest trains. How long a window may last depends on when it opens.
%
%   minizinc maintenance.mzn maintenance.dzn

include "cyclic_runs.mzn";

enum DAY = {Mon, Tue, Wed, Thu, Fri, Sat, Sun};
set of int: SLOT = 1..12;
array[DAY, SLOT] of int: trains;
array[SLOT] of int: shortest_window;  % By the slot in which the window opens.
array[SLOT] of int: longest_window;
int: shortest_gap;
int: longest_gap;

set of int: PERIOD = 1..length(trains);
array[PERIOD] of int: traffic = array1d(trains);
array[PERIOD] of var bool: closed :: output;

constraint cyclic_runs(
  closed,
  [bound | d in DAY, bound in shortest_window], [bound | d in DAY, bound in longest_window],
  [shortest_gap | t in PERIOD], [longest_gap | t in PERIOD]
);

var int: disturbed :: output = sum(t in PERIOD)(traffic[t] * closed[t]);
solve :: bool_search(closed, input_order, indomain_min) minimize disturbed;

output [
  "\(d) " ++ concat([
    if fix(array2d(DAY, SLOT, closed)[d, s]) then "#" else "." endif | s in SLOT
  ]) ++ "\n" | d in DAY
] ++ ["\(disturbed) trains disturbed\n"];
