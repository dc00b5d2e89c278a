%-----------------------------------------------------------------------------%
% Calls that the solver cpcyclic takes whole, so that they stand in the FlatZinc.
% Here periods count from 0, -1 is infinity, and a span of 0 is the whole of x.
%-----------------------------------------------------------------------------%

% The solver's own library overloads this for a fixed `version`, so a copy of this file is taken
% whole too. If the calls below ever change, the version does, and older copies are decomposed.
test cyclic_private_solver_takes(var int: version) = false;

% On a fixed x the decomposition is a constant, which the model may rely on.
test cyclic_private_is_native(array[$$T] of var int: x) =
  cyclic_private_solver_takes(1) /\ not forall(one in x)(is_fixed(one));

% An ending such as _table asks for that decomposition, on any solver.
test cyclic_private_is_native(string: method, array[$$T] of var int: x) =
  method = "default" /\ cyclic_private_is_native(x);

% A total function, so that the caller's own comparisons are reified fully.
function array[int] of var int: cyclic_private_cells(array[$$T] of var int: x) :: promise_total =
  [x[t] | t in index_set(x)];

function int: cyclic_private_finite(int: bound) = if bound = infinity then -1 else bound endif;

function array[int] of int: cyclic_private_finite(array[$$A] of int: bounds) =
  [cyclic_private_finite(bound) | bound in bounds];

% The runs of a group of values. Each bound has one entry, or one for each start.
predicate cyclic_private_native_runs(
  array[int] of var int: x, bool: is_line, array[int] of int: past, bool: known, bool: closed_end,
  set of int: values, array[int] of int: low, array[int] of int: high
);

predicate cyclic_private_native_runs_reif(
  array[int] of var int: x, bool: is_line, array[int] of int: past, bool: known, bool: closed_end,
  set of int: values, array[int] of int: low, array[int] of int: high, var bool: holds
);

predicate cyclic_private_native_forbid(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: steps, int: at, int: every
);

predicate cyclic_private_native_forbid_reif(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: steps, int: at, int: every, var bool: holds
);

% A period that holds a value of groups[i] weighs weights[i].
predicate cyclic_private_native_window(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: groups, array[int] of int: weights,
  int: low, int: high, int: span, int: at, int: every
);

predicate cyclic_private_native_window_reif(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: groups, array[int] of int: weights,
  int: low, int: high, int: span, int: at, int: every, var bool: holds
);

predicate cyclic_private_native_pattern_window(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: steps, int: pattern_at, int: pattern_every,
  int: low, int: high, int: span, int: at, int: every
);

predicate cyclic_private_native_pattern_window_reif(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: steps, int: pattern_at, int: pattern_every,
  int: low, int: high, int: span, int: at, int: every, var bool: holds
);

predicate cyclic_private_native_starts(
  array[int] of var int: x, bool: is_line, array[int] of int: past, set of int: values,
  array[int] of var bool: starts
);

% Each of the measures below lies within 0..most, or least..most, whatever x holds.
predicate cyclic_private_native_occurrences(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: steps, int: at, int: every, int: most, var int: number
);

predicate cyclic_private_native_length_cost(
  array[int] of var int: x, bool: is_line, array[int] of int: past, set of int: values,
  array[int] of int: lengths, array[int] of int: costs, int: least, int: most, var int: cost
);

predicate cyclic_private_native_deviation(
  array[int] of var int: x, bool: is_line, array[int] of int: past, set of int: values,
  int: low, int: high, int: span, int: at, int: every, int: most, var int: deviation
);

predicate cyclic_private_whole_ring(
  array[$$T] of var int: x, set of int: values, array[$$A] of int: low, array[$$B] of int: high
) =
  cyclic_private_native_runs(cyclic_private_cells(x), false, [], false, false, values,
    array1d(low), cyclic_private_finite(high));

predicate cyclic_private_whole_line(
  array[$$T] of var int: x, bool: known, array[int] of int: past, set of int: values,
  array[$$A] of int: low, array[$$B] of int: high, bool: closed_end
) =
  cyclic_private_native_runs(cyclic_private_cells(x), true, past, known, closed_end, values,
    array1d(low), cyclic_private_finite(high));

function array[int] of var bool: cyclic_private_whole_starts(
  array[int] of var int: x, bool: is_line, array[int] of int: past, set of int: values
) :: promise_total =
  let {
    array[index_set(x)] of var bool: starts;
    constraint cyclic_private_native_starts(x, is_line, past, values, starts);
  } in starts;

function var int: cyclic_private_whole_occurrences(
  array[int] of var int: x, bool: is_line, array[int] of int: past,
  array[int] of set of int: steps, int: at, int: every
) :: promise_total =
  let {
    int: most = length(x);
    var 0..most: number;
    constraint cyclic_private_native_occurrences(x, is_line, past, steps, at,
      cyclic_private_finite(every), most, number);
  } in number;

% A line has the most runs: one that ends with the past, and one in every other period after it.
function var int: cyclic_private_whole_length_cost(
  array[int] of var int: x, bool: is_line, array[int] of int: past, set of int: values,
  array[int] of int: costs
) :: promise_total =
  let {
    array[int] of int: lengths = [k | k in index_set(costs) where costs[k] != 0];
    array[int] of int: prices = [costs[k] | k in lengths];
    int: runs = length(x) div 2 + 1;
    int: least = runs * min([0] ++ prices);
    int: most = runs * max([0] ++ prices);
    var least..most: cost;
    constraint cyclic_private_native_length_cost(x, is_line, past, values, lengths, prices,
      least, most, cost);
  } in cost;

function var int: cyclic_private_whole_deviation(
  array[int] of var int: x, bool: is_line, array[int] of int: past, set of int: values,
  int: low, int: high, int: span, int: at, int: every
) :: promise_total =
  let {
    int: most = length(x) * max(low, span);
    var 0..most: deviation;
    constraint cyclic_private_native_deviation(x, is_line, past, values, low,
      cyclic_private_finite(high), span, at, cyclic_private_finite(every), most, deviation);
  } in deviation;
