%-----------------------------------------------------------------------------%
% The starts of runs, their number, and a cost by their length.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Returns, for each period of the ring \a y, whether an on-run starts in it.
*/
function array[$$T] of var bool: cyclic_starts(array[$$T] of var bool: y) =
  assert(length(y) > 0, "cyclic_starts: y is []; a ring needs at least one period",
    array1d(index_set(y), cyclic_private_starts([y[t] | t in index_set(y)]))
  );

/** @group cyclic_runs
  Returns, for each period of the ring \a y of 0 and 1, whether an on-run starts in it.
*/
function array[$$T] of var bool: cyclic_starts(array[$$T] of var int: y) =
  cyclic_starts(cyclic_private_on("cyclic_starts", y));

/** @group cyclic_runs
  Returns the number of on-runs of the ring \a y. An endless run counts as 0.
*/
function var int: cyclic_run_count(array[$$T] of var bool: y) =
  assert(length(y) > 0, "cyclic_run_count: y is []; a ring needs at least one period",
    sum(cyclic_starts(y))
  );

/** @group cyclic_runs
  Returns the number of on-runs of the ring \a y of 0 and 1. An endless run counts as 0.
*/
function var int: cyclic_run_count(array[$$T] of var int: y) =
  cyclic_run_count(cyclic_private_on("cyclic_run_count", y));

/** @group cyclic_runs
  Returns the sum of \a costs[\p k] over the on-runs of the ring \a y of Booleans, where \p k is the
  run's length. A length outside the index set of \a costs is free. An endless run is as long as
  the ring.
*/
function var int: cyclic_length_cost(array[$$T] of var bool: y, array[int] of int: costs) =
  cyclic_private_priced([y[t] | t in index_set(y)], costs);

/** @group cyclic_runs
  Returns the sum of \a costs[\p k] over the on-runs of the ring \a y of 0 and 1, where \p k is the
  run's length. A length outside the index set of \a costs is free. An endless run is as long as
  the ring.
*/
function var int: cyclic_length_cost(array[$$T] of var int: y, array[int] of int: costs) =
  cyclic_private_priced(array1d(cyclic_private_on("cyclic_length_cost", y)), costs);

/** @group cyclic_runs
  Returns the sum of \a costs[\p k] over the maximal stretches of the ring \a x whose values are
  all in \a values, where \p k is the stretch's length. A length outside the index set of \a costs
  is free. An endless stretch is as long as the ring.
*/
function var int: cyclic_length_cost(
  array[$$T] of var $$V: x, set of $$U: values, array[int] of int: costs
) =
  cyclic_private_priced(cyclic_private_in(x, values), costs);

function array[int] of var bool: cyclic_private_starts(array[int] of var bool: y)
  :: promise_total =
  let { array[int] of var bool: before = [y[length(y)]] ++ y } in
  [y[t] /\ not before[t] | t in index_set(y)];

test cyclic_private_costs(string: name, array[int] of int: costs) =
  assert(forall(k in index_set(costs))(k >= 1),
    name ++ ": costs has the index set \(index_set(costs)); index it by length, from 1");

function var int: cyclic_private_priced(array[int] of var bool: y, array[int] of int: costs)
  :: promise_total =
  let { int: n = length(y) } in
  assert(cyclic_private_periods("cyclic_length_cost", "the ring", n) /\
    cyclic_private_costs("cyclic_length_cost", costs), "",
    let { array[int] of var bool: twice = y ++ y } in
    sum(k in index_set(costs) where k < n /\ costs[k] != 0, t in 1..n)(
      costs[k] * (not y[t] /\ forall(i in t + 1..t + k)(twice[i]) /\ not twice[t + k + 1])
    ) +
    if n in index_set(costs) then costs[n] * forall(y) else 0 endif
  );
