%-----------------------------------------------------------------------------%
% The starts of runs, their number, and a cost by their length.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Returns, for each period of the ring \a y, whether an on-run starts in it.
*/
function array[$$T] of var bool: cyclic_starts(array[$$T] of var bool: y) =
  assert(length(y) > 0, "cyclic_starts: y is []; a ring needs at least one period",
    array1d(index_set(y),
      if cyclic_private_is_native(y) then
        cyclic_private_whole_starts(cyclic_private_cells(y), false, [], {1})
      else
        cyclic_private_starts([y[t] | t in index_set(y)])
      endif)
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
  Returns the number of maximal stretches of the ring \a x whose values are all in \a values. An
  endless stretch counts as 0.
*/
function var int: cyclic_run_count(array[$$T] of var $$V: x, set of $$U: values) =
  assert(cyclic_private_periods("cyclic_run_count", "x", length(x)), "",
    if cyclic_private_is_native(x) then
      sum(cyclic_private_whole_starts(cyclic_private_cells(x), false, [], values))
    else
      sum(cyclic_private_starts(cyclic_private_in(x, values)))
    endif
  );

/** @group cyclic_runs
  Returns the sum of \a costs[\p k] over the on-runs of the ring \a y of Booleans, where \p k is the
  run's length. A length outside the index set of \a costs is free. An endless run is as long as
  the ring.
*/
function var int: cyclic_length_cost(array[$$T] of var bool: y, array[int] of int: costs) =
  assert(cyclic_private_ring_costs(length(y), costs), "",
    if cyclic_private_is_native(y) then
      cyclic_private_whole_length_cost(cyclic_private_cells(y), false, [], {1}, costs)
    else
      cyclic_private_priced([y[t] | t in index_set(y)], costs)
    endif
  );

/** @group cyclic_runs
  Returns the sum of \a costs[\p k] over the on-runs of the ring \a y of 0 and 1, where \p k is the
  run's length. A length outside the index set of \a costs is free. An endless run is as long as
  the ring.
*/
function var int: cyclic_length_cost(array[$$T] of var int: y, array[int] of int: costs) =
  cyclic_length_cost(cyclic_private_on("cyclic_length_cost", y), costs);

/** @group cyclic_runs
  Returns the sum of \a costs[\p k] over the maximal stretches of the ring \a x whose values are
  all in \a values, where \p k is the stretch's length. A length outside the index set of \a costs
  is free. An endless stretch is as long as the ring.
*/
function var int: cyclic_length_cost(
  array[$$T] of var $$V: x, set of $$U: values, array[int] of int: costs
) =
  assert(cyclic_private_ring_costs(length(x), costs), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_length_cost(cyclic_private_cells(x), false, [], values, costs)
    else
      cyclic_private_priced(cyclic_private_in(x, values), costs)
    endif
  );

function array[int] of var bool: cyclic_private_starts(array[int] of var bool: y)
  :: promise_total =
  let { array[int] of var bool: before = [y[length(y)]] ++ y } in
  [y[t] /\ not before[t] | t in index_set(y)];

test cyclic_private_costs(string: name, array[int] of int: costs) =
  assert(forall(k in index_set(costs))(k >= 1),
    name ++ ": costs has the index set \(index_set(costs)); index it by length, from 1");

test cyclic_private_ring_costs(int: n, array[int] of int: costs) =
  cyclic_private_periods("cyclic_length_cost", "the ring", n) /\
  cyclic_private_costs("cyclic_length_cost", costs);

% Whether to give each start and each priced length up to `longest` a literal. That propagates best,
% but takes as many terms in each period as the lengths add up to. At 210, the lengths 1 to 20,
% flattening 200 periods takes half a second.
test cyclic_private_few_prices(array[int] of int: costs, int: longest) =
  sum(k in index_set(costs) where k <= longest /\ costs[k] != 0)(k) <= 210;

function var int: cyclic_private_priced(array[int] of var bool: y, array[int] of int: costs)
  :: promise_total =
  let { int: n = length(y); array[int] of var bool: twice = y ++ y } in
  if cyclic_private_for_mip() then
    cyclic_private_flow_price(y, true, 0, cyclic_private_tariff(costs, n - 1))
  elseif cyclic_private_few_prices(costs, n - 1) then
    sum(k in index_set(costs) where k < n /\ costs[k] != 0, t in 1..n)(
      costs[k] * (not y[t] /\ forall(i in t + 1..t + k)(twice[i]) /\ not twice[t + k + 1])
    )
  else
    % One lap gives the age at the seam. The second has the true ages.
    let { array[int] of var int: age = cyclic_private_line_ages(twice, 0) } in
    cyclic_private_prices([age[t - 1] * (1 - twice[t]) | t in n + 1..2 * n],
      cyclic_private_tariff(costs, n - 1))
  endif +
  if n in index_set(costs) then costs[n] * forall(y) else 0 endif;

function int: cyclic_private_priced(array[int] of bool: y, array[int] of int: costs) =
  let { array[int] of int: gaps = [t | t in index_set(y) where not y[t]] } in
  if length(gaps) = 0 then cyclic_private_price(length(y), costs)
  else cyclic_private_priced_between(gaps ++ [gaps[1] + length(y)], costs)
  endif;

% For each period from 0, how long its on-run has lasted; 0 if it is off.
function array[int] of var int: cyclic_private_line_ages(array[int] of var bool: y, int: first)
  :: promise_total =
  let {
    array[0..length(y)] of var 0..first + length(y): age;
    constraint age[0] = first;
    constraint forall(t in index_set(y))(age[t] = y[t] * (age[t - 1] + 1));
  } in age;

% The price of each length from 0 to the one from which it stays the same, as far as `longest`.
function array[int] of int: cyclic_private_tariff(array[int] of int: costs, int: longest) =
  let {
    int: last = max([0] ++ [
      k | k in 1..longest where cyclic_private_price(k, costs) != cyclic_private_price(k - 1, costs)
    ]);
  } in
  array1d(0..last, [cyclic_private_price(k, costs) | k in 0..last]);

% The price of runs of these lengths, where 0 is no run.
function var int: cyclic_private_prices(array[int] of var int: lengths, array[int] of int: tariff)
  :: promise_total =
  sum(k in lengths)(tariff[min(k, max(index_set(tariff)))]);

% For MIP solvers, a flow through ages. aged[t, k] is 1 if period t is the k-th of an on-run, where
% `oldest` means "this or later". Each period pays what it adds to the price of its run. Period 0
% is the last of a ring, or the `first`-th of a line's past.
function var int: cyclic_private_flow_price(
  array[int] of var bool: y, bool: is_ring, int: first, array[int] of int: tariff
) :: promise_total =
  let {
    int: n = length(y);
    int: oldest = max(2, length(tariff));
    array[0..n, 1..oldest] of var 0..1: aged = array2d(0..n, 1..oldest, [
      if is_ring \/ (t > 0 /\ k <= first + t) then let { var 0..1: one } in one
      else bool2int(t = 0 /\ k = min(first, oldest))
      endif
      | t in 0..n, k in 1..oldest
    ]);
    constraint forall(k in 1..oldest where is_ring)(aged[0, k] = aged[n, k]);
    constraint forall(t in 1..n)(
      sum(aged[t, ..]) = y[t] /\
      aged[t, 1] + (if t > 1 then bool2int(y[t - 1]) else sum(aged[0, ..]) endif) <= 1 /\
      forall(k in 2..oldest - 1 where is_ring \/ k <= first + t)(
        aged[t, k] <= aged[t - 1, k - 1]
      ) /\
      aged[t, oldest] <= aged[t - 1, oldest - 1] + aged[t - 1, oldest]
    );
  } in
  tariff[min(first, length(tariff) - 1)] +
  sum(t in 1..n, k in 1..length(tariff) - 1)((tariff[k] - tariff[k - 1]) * aged[t, k]);

function int: cyclic_private_price(int: k, array[int] of int: costs) =
  if k in index_set(costs) then costs[k] else 0 endif;

% The price of the runs between these periods, which are off.
function int: cyclic_private_priced_between(array[int] of int: gaps, array[int] of int: costs) =
  sum(i in 2..length(gaps))(cyclic_private_price(gaps[i] - gaps[i - 1] - 1, costs));
