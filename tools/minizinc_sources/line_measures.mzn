%-----------------------------------------------------------------------------%
% The number of a line's runs, and a cost by their length. Here and in the next
% two parts, MiniZinc 2.10 can crash where [] shares a type variable with
% Booleans, so `past` has its own.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Returns the number of on-runs that start in the line \a y of Booleans, or of 0 and 1. \a past is
  the periods before the line, oldest first. A run that goes on from it does not count.
*/
function var int: line_run_count(array[$$T] of var int: y, array[$$Q] of $$W: past) =
  assert(
    cyclic_private_periods("line_run_count", "y", length(y)) /\
    forall(one in past)(one + 0 in 0..1),
    "line_run_count: past is \(past); give Booleans, or 0 and 1",
    line_run_count(cyclic_private_on("line_run_count", y), past, {1})
  );

/** @group cyclic_runs
  Returns the number of maximal stretches whose values are all in \a values, and which start in the
  line \a x. \a past is the periods before the line, oldest first. A stretch that goes on from it
  does not count.
*/
function var int: line_run_count(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values
) =
  assert(cyclic_private_periods("line_run_count", "x", length(x)), "",
    if cyclic_private_is_native(x) then
      sum(cyclic_private_whole_starts(cyclic_private_cells(x), true, [one + 0 | one in past],
        values))
    else
      sum(cyclic_private_line_starts(cyclic_private_in(x, values),
        cyclic_private_age(cyclic_private_in([one + 0 | one in past], values)) > 0))
    endif
  );

/** @group cyclic_runs
  Returns the sum of \a costs[\p k] over the maximal stretches of the line \a x whose values are
  all in \a values, where \p k is the stretch's length so far. A length outside the index set of
  \a costs is free. \a past is the periods before the line, oldest first. The stretch with which
  it ends is priced too, at its whole length.
*/
function var int: line_length_cost(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values, array[int] of int: costs
) =
  assert(
    cyclic_private_periods("line_length_cost", "x", length(x)) /\
    cyclic_private_costs("line_length_cost", costs), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_length_cost(cyclic_private_cells(x), true, [one + 0 | one in past],
        values, costs)
    else
      cyclic_private_line_priced(cyclic_private_in(x, values),
        cyclic_private_age(cyclic_private_in([one + 0 | one in past], values)), costs)
    endif
  );

function array[int] of var bool: cyclic_private_line_starts(array[int] of var bool: y, bool: was_on)
  :: promise_total =
  let { array[int] of var bool: before = [was_on] ++ y } in
  [y[t] /\ not before[t] | t in index_set(y)];

% The past ends with a run of `first` periods.
function var int: cyclic_private_line_priced(
  array[int] of var bool: y, int: first, array[int] of int: costs
) :: promise_total =
  if cyclic_private_for_mip() then
    cyclic_private_flow_price(y, false, first, cyclic_private_tariff(costs, first + length(y)))
  elseif cyclic_private_few_prices(costs, first + length(y)) then
    let { array[int] of var bool: padded = [false] ++ [true | t in 1..first] ++ y ++ [false] } in
    sum(k in index_set(costs) where costs[k] != 0, t in 1..length(padded) - k - 1)(
      costs[k] * (not padded[t] /\ forall(i in t + 1..t + k)(padded[i]) /\ not padded[t + k + 1])
    )
  else
    let { array[int] of var int: age = cyclic_private_line_ages(y, first) } in
    cyclic_private_prices([age[t - 1] * (1 - y[t]) | t in index_set(y)] ++ [age[length(y)]],
      cyclic_private_tariff(costs, first + length(y)))
  endif;

function int: cyclic_private_line_priced(
  array[int] of bool: y, int: first, array[int] of int: costs
) =
  cyclic_private_priced_between(
    [-first] ++ [t | t in index_set(y) where not y[t]] ++ [length(y) + 1], costs);
