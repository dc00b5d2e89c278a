% Generated: do not edit. In cpcyclic's repository, change tools/minizinc_sources/ and run
% python tools/fixed_forms.py

/***
  @groupdef cyclic_runs Bounded runs on a ring

  A schedule is a ring of periods that repeats for ever. A run is a maximal
  stretch of one value, and may cross from the last period to the first. These
  predicates bound the length of every run, forbid patterns, and bound what
  windows hold. Those that begin with line_ are for schedules that do not repeat.

  A minimum of 0 is no minimum, and a maximum of \a infinity is no maximum. A
  ring that never changes is one endless run: it meets every minimum and breaks
  every finite maximum. It has no start.

  Schedules may have any index set. Every predicate may be negated or reified,
  and every variable that it introduces is a function of the schedule. All
  predicates and functions work on fixed arrays too, in output and in parameters.

  This file is part of cpcyclic (MIT licence) and needs no other file of it.
  Names that begin with cyclic_private_ may change.
*/

include "table.mzn";

%-----------------------------------------------------------------------------%
% Bounds on the runs of a ring.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of Booleans to last from \a min_on to \a max_on
  periods, and every off-run from \a min_off to \a max_off.
*/
predicate cyclic_runs(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of Booleans that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.
*/
predicate cyclic_runs(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of 0 and 1 to last from \a min_on to \a max_on periods,
  and every off-run from \a min_off to \a max_off.
*/
predicate cyclic_runs(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default",
    cyclic_private_on("cyclic_runs", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of 0 and 1 that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.
*/
predicate cyclic_runs(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default",
    cyclic_private_on("cyclic_runs", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every run of the value \p v in the ring \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. A value outside the index set of the bounds is unbounded.
*/
predicate cyclic_runs(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs", "default", x, min_length, max_length);

/** @group cyclic_runs
  Constrains every maximal stretch of the ring \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods.
*/
predicate cyclic_runs_of(
  array[$$T] of var $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of", "default", x, values, min_length, max_length);

/** @group cyclic_runs
  Constrains a maximal stretch of the ring \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. The
  bounds have the index set of \a x.
*/
predicate cyclic_runs_of(
  array[$$T] of var $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of", "default", x, values, min_length, max_length);

predicate cyclic_private_on_off(
  string: name, string: method, array[$$T] of var bool: y,
  int: min_on, int: max_on, int: min_off, int: max_off
) =
  assert(
    cyclic_private_periods(name, "y", length(y)) /\
    cyclic_private_bounds(name, "min_on", min_on, "max_on", max_on) /\
    cyclic_private_bounds(name, "min_off", min_off, "max_off", max_off), "",
    if cyclic_private_is_native(method, y) then
      cyclic_private_whole_ring(y, {1}, [min_on], [max_on]) /\
      cyclic_private_whole_ring(y, {0}, [min_off], [max_off])
    else
      cyclic_private_post(method, cyclic_private_exact([y[t] | t in index_set(y)]),
        [min_on], [max_on], [min_off], [max_off])
    endif
  );

predicate cyclic_private_on_off(
  string: name, string: method, array[$$T] of var bool: y,
  array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  assert(
    cyclic_private_periods(name, "y", length(y)) /\
    cyclic_private_bounds(name, "min_on", min_on, "max_on", max_on, index_set(y)) /\
    cyclic_private_bounds(name, "min_off", min_off, "max_off", max_off, index_set(y)), "",
    if cyclic_private_is_native(method, y) then
      cyclic_private_whole_ring(y, {1}, min_on, max_on) /\
      cyclic_private_whole_ring(y, {0}, min_off, max_off)
    else
      cyclic_private_post(method, cyclic_private_exact([y[t] | t in index_set(y)]),
        array1d(min_on), array1d(max_on), array1d(min_off), array1d(max_off))
    endif
  );

predicate cyclic_private_by_value(
  string: name, string: method, array[$$T] of var $$V: x,
  array[$$A] of int: low, array[$$B] of int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_value_bounds(name, x, low, high), "",
    if cyclic_private_is_native(method, x) then
      forall(i in 1..length(low))(
        cyclic_private_whole_ring(x, {min(index_set(low)) + i - 1},
          [array1d(low)[i]], [array1d(high)[i]])
      )
    else
      cyclic_private_each(method, cyclic_private_holds(array1d(x), [v | v in index_set(low)]),
        array1d(low), array1d(high))
    endif
  );

predicate cyclic_private_of(
  string: name, string: method, array[$$T] of var $$V: x, set of $$U: values, int: low, int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_bounds(name, "min_length", low, "max_length", high), "",
    if cyclic_private_is_native(method, x) then
      cyclic_private_whole_ring(x, values, [low], [high])
    else
      cyclic_private_post(method, cyclic_private_in(x, values), [low], [high], [1], [infinity])
    endif
  );

predicate cyclic_private_of(
  string: name, string: method, array[$$T] of var $$V: x, set of $$U: values,
  array[$$A] of int: low, array[$$B] of int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_bounds(name, "min_length", low, "max_length", high, index_set(x)), "",
    if cyclic_private_is_native(method, x) then
      cyclic_private_whole_ring(x, values, low, high)
    else
      cyclic_private_post(method, cyclic_private_in(x, values),
        array1d(low), array1d(high), [1], [infinity])
    endif
  );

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

%-----------------------------------------------------------------------------%
% Patterns. A step is a value or a set of values. Occurrences may overlap, and
% one that is longer than the ring goes round it again. With `at`, a period of x,
% an occurrence must begin there or a multiple of `every` from there.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains \a pattern not to occur in consecutive periods of the ring \a x, across the seam
  either. A pattern longer than the ring goes round it again.
*/
predicate cyclic_forbid(array[$$T] of var $$V: x, array[$$P] of $$V: pattern) =
  assert(cyclic_private_periods("cyclic_forbid", "x", length(x)) /\ length(pattern) > 0,
    "cyclic_forbid: pattern is []; give at least one value",
    if cyclic_private_is_native(x) then
      cyclic_private_native_forbid(cyclic_private_cells(x), false, [],
        [{step + 0} | step in pattern], 0, 1)
    else
      cyclic_private_forbid(array1d(x), array1d(pattern))
    endif
  );

/** @group cyclic_runs
  Constrains \a pattern, whose steps are sets of values, not to occur in the ring \a x.
*/
predicate cyclic_forbid(array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern) =
  cyclic_forbid(x, pattern, cyclic_private_first("cyclic_forbid", x), 1);

/** @group cyclic_runs
  Constrains \a pattern, whose steps are sets of values, not to begin in period \a at of the ring
  \a x, nor a multiple of \a every from it. Give \a every as the length of \a x for that one
  period alone.
*/
predicate cyclic_forbid(
  array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern, $$T: at, int: every
) =
  assert(
    cyclic_private_place("cyclic_forbid", index_set(x), at, every) /\
    cyclic_private_steps("cyclic_forbid", length(pattern)), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_forbid(cyclic_private_cells(x), false, [], array1d(pattern),
        at - min(index_set(x)), every)
    else
      cyclic_private_none(cyclic_private_matches(x, pattern, at, every))
    endif
  );

/** @group cyclic_runs
  Constrains \a pattern, whose steps are values, not to begin in period \a at of the ring \a x,
  nor a multiple of \a every from it. Give \a every as the length of \a x for that one period
  alone.
*/
predicate cyclic_forbid(array[$$T] of var $$V: x, array[$$P] of $$V: pattern, $$T: at, int: every) =
  cyclic_forbid(x, [{step} | step in pattern], at, every);

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are sets of values, occurs in the ring \a x, across
  the seam too.
*/
function var int: cyclic_occurrences(array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern) =
  cyclic_occurrences(x, pattern, cyclic_private_first("cyclic_occurrences", x), 1);

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are values, occurs in the ring \a x, across the seam
  too.
*/
function var int: cyclic_occurrences(array[$$T] of var $$V: x, array[$$P] of $$V: pattern) =
  cyclic_occurrences(x, [{step} | step in pattern]);

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are sets of values, begins in period \a at of the ring
  \a x, or a multiple of \a every from it.
*/
function var int: cyclic_occurrences(
  array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern, $$T: at, int: every
) =
  assert(
    cyclic_private_place("cyclic_occurrences", index_set(x), at, every) /\
    cyclic_private_steps("cyclic_occurrences", length(pattern)), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_occurrences(cyclic_private_cells(x), false, [], array1d(pattern),
        at - min(index_set(x)), every)
    else
      sum(cyclic_private_matches(x, pattern, at, every))
    endif
  );

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are values, begins in period \a at of the ring \a x,
  or a multiple of \a every from it.
*/
function var int: cyclic_occurrences(
  array[$$T] of var $$V: x, array[$$P] of $$V: pattern, $$T: at, int: every
) =
  cyclic_occurrences(x, [{step} | step in pattern], at, every);

test cyclic_private_steps(string: name, int: steps) =
  assert(steps > 0, name ++ ": pattern is []; give at least one step");

% For each period, from 1, whether an occurrence begins in it.
function array[int] of var bool: cyclic_private_matches(
  array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern, $$T: at, int: every
) =
  cyclic_private_begins(
    cyclic_private_suits(x, pattern), (at - min(index_set(x))) mod every + 1, every);

% For each step and each period, both from 1, whether the period suits the step.
function array[int, int] of var bool: cyclic_private_suits(
  array[$$T] of var $$V: x, array[$$P] of set of $$U: pattern
) =
  array2d(1..length(pattern), 1..length(x),
    [suits | step in pattern, suits in cyclic_private_in(x, step)]);

predicate cyclic_private_forbid(array[int] of var $$V: x, array[int] of $$V: pattern) =
  cyclic_private_absent(x, pattern);

predicate cyclic_private_forbid_reif(
  array[int] of var $$V: x, array[int] of $$V: pattern, var bool: holds
) =
  holds <-> cyclic_private_absent(x, pattern);

predicate cyclic_private_absent(array[int] of var $$V: x, array[int] of $$V: pattern) =
  forall(t in index_set(x))(
    clause([], [x[(t + i - 2) mod length(x) + 1] = pattern[i] | i in index_set(pattern)])
  );

% holds[i, t] is whether period t suits the i-th step.
function array[int] of var bool: cyclic_private_begins(
  array[int, int] of var bool: holds, int: first, int: every
) :: promise_total =
  let { int: n = card(index_set_2of2(holds)) } in [
    if (t - first) mod every != 0 then false
    else forall(i in index_set_1of2(holds))(holds[i, (t + i - 2) mod n + 1])
    endif
    | t in 1..n
  ];

predicate cyclic_private_none(array[int] of var bool: found) = forall(one in found)(not one);

predicate cyclic_private_none_reif(array[int] of var bool: found, var bool: holds) =
  holds <-> forall(one in found)(not one);

%-----------------------------------------------------------------------------%
% Windows. Each bounds what lies wholly inside `span` periods, from `at` and each
% multiple of `every` from it. Without those two, windows begin in every period.
% Without `span`, the bounds are on the whole ring. `high` may be infinity.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains the number of periods that hold one of \a values to be from \a low to \a high in each
  window of \a span periods of the ring \a x that begins in period \a at, or a multiple of
  \a every from it.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, set of $$U: values, int: low, int: high, int: span, $$T: at,
  int: every
) =
  assert(
    cyclic_private_some("cyclic_window", values) /\
    cyclic_private_place("cyclic_window", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window", low, high, span, 1), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_window(cyclic_private_cells(x), false, [], [values], [1],
        low, cyclic_private_finite(high), span, at - min(index_set(x)), every)
    else
      cyclic_private_sums(cyclic_private_in(x, values), low, high, span,
        (at - min(index_set(x))) mod every + 1, every)
    endif
  );

/** @group cyclic_runs
  Constrains the number of periods that hold one of \a values to be from \a low to \a high in any
  \a span periods of the ring \a x.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, set of $$U: values, int: low, int: high, int: span
) =
  cyclic_window(x, values, low, high, span, cyclic_private_first("cyclic_window", x), 1);

/** @group cyclic_runs
  Constrains the number of periods that hold one of \a values to be from \a low to \a high in the
  whole ring \a x.
*/
predicate cyclic_window(array[$$T] of var $$V: x, set of $$U: values, int: low, int: high) =
  cyclic_window(x, values, low, high, length(x),
    cyclic_private_first("cyclic_window", x), length(x));

/** @group cyclic_runs
  Constrains the weight of the periods, where \a values[\p i] weighs \a weights[\p i], to be from
  \a low to \a high in each window of \a span periods of the ring \a x that begins in period
  \a at, or a multiple of \a every from it.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$A] of $$V: values, array[$$B] of int: weights, int: low,
  int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_weighing("cyclic_window", values, weights) /\
    cyclic_private_place("cyclic_window", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window", low, high, span, 1), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_window(cyclic_private_cells(x), false, [],
        [{v + 0} | v in values], array1d(weights),
        low, cyclic_private_finite(high), span, at - min(index_set(x)), every)
    else
      cyclic_private_sums(cyclic_private_weighed(array1d(x), array1d(values), array1d(weights)),
        low, high, span, (at - min(index_set(x))) mod every + 1, every)
    endif
  );

/** @group cyclic_runs
  Constrains the weight of the periods, where \a values[\p i] weighs \a weights[\p i], to be from
  \a low to \a high in any \a span periods of the ring \a x.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$A] of $$V: values, array[$$B] of int: weights, int: low,
  int: high, int: span
) =
  cyclic_window(x, values, weights, low, high, span, cyclic_private_first("cyclic_window", x), 1);

/** @group cyclic_runs
  Constrains the weight of the periods, where \a values[\p i] weighs \a weights[\p i], to be from
  \a low to \a high in the whole ring \a x.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$A] of $$V: values, array[$$B] of int: weights, int: low,
  int: high
) =
  cyclic_window(x, values, weights, low, high, length(x),
    cyclic_private_first("cyclic_window", x), length(x));

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are sets of values, to be from \a low to
  \a high in each window of \a span periods of the ring \a x that begins in period \a at, or a
  multiple of \a every from it.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern, int: low, int: high, int: span,
  $$T: at, int: every
) =
  cyclic_window(x, pattern, cyclic_private_first("cyclic_window", x), 1, low, high, span, at,
    every);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are sets of values, to be from \a low to
  \a high in any \a span periods of the ring \a x.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern, int: low, int: high, int: span
) =
  cyclic_window(x, pattern, low, high, span, cyclic_private_first("cyclic_window", x), 1);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are sets of values, to be from \a low to
  \a high in the whole ring \a x.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern, int: low, int: high
) =
  cyclic_window(x, pattern, low, high, length(x) + length(pattern) - 1,
    cyclic_private_first("cyclic_window", x), length(x));

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are values, to be from \a low to \a high
  in each window of \a span periods of the ring \a x that begins in period \a at, or a multiple of
  \a every from it.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$P] of $$V: pattern, int: low, int: high, int: span, $$T: at,
  int: every
) =
  cyclic_window(x, [{step} | step in pattern], low, high, span, at, every);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are values, to be from \a low to \a high
  in any \a span periods of the ring \a x.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$P] of $$V: pattern, int: low, int: high, int: span
) =
  cyclic_window(x, [{step} | step in pattern], low, high, span,
    cyclic_private_first("cyclic_window", x), 1);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are values, to be from \a low to \a high
  in the whole ring \a x.
*/
predicate cyclic_window(array[$$T] of var $$V: x, array[$$P] of $$V: pattern, int: low, int: high) =
  cyclic_window(x, [{step} | step in pattern], low, high, length(x) + length(pattern) - 1,
    cyclic_private_first("cyclic_window", x), length(x));

/** @group cyclic_runs
  Constrains the occurrences of \a pattern that begin in period \a pattern_at, or a multiple of
  \a pattern_every from it, to be from \a low to \a high in each window of \a span periods of the
  ring \a x that begins in period \a at, or a multiple of \a every from it.
*/
predicate cyclic_window(
  array[$$T] of var $$V: x, array[$$P] of set of $$V: pattern, $$T: pattern_at, int: pattern_every,
  int: low, int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_place("cyclic_window", index_set(x), pattern_at, pattern_every) /\
    cyclic_private_steps("cyclic_window", length(pattern)) /\
    cyclic_private_place("cyclic_window", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window", low, high, span, length(pattern)), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_pattern_window(cyclic_private_cells(x), false, [], array1d(pattern),
        pattern_at - min(index_set(x)), pattern_every,
        low, cyclic_private_finite(high), span, at - min(index_set(x)), every)
    else
      cyclic_private_sums(cyclic_private_matches(x, pattern, pattern_at, pattern_every), low, high,
        span - length(pattern) + 1, (at - min(index_set(x))) mod every + 1, every)
    endif
  );

test cyclic_private_some(string: name, set of $$U: values) =
  assert(card(values) > 0, name ++ ": values is {}; give at least one value");

test cyclic_private_limits(string: name, int: low, int: high, int: span, int: least_span) =
  assert(0 <= low /\ low <= high /\ low < infinity,
    name ++ ": low is \(low) and high is \(high); give a finite low from 0 to high",
  assert(least_span <= span /\ span < infinity,
    name ++ ": span is \(span); give a finite number of periods, at least \(least_span)"));

test cyclic_private_weighing(string: name, array[$$A] of $$V: values, array[$$B] of int: weights) =
  assert(length(values) > 0 /\ card({v | v in values}) = length(values),
    name ++ ": values is \(values); give at least one value, and each once",
  assert(length(weights) = length(values) /\ forall(weight in weights)(weight >= 1),
    name ++ ": weights is \(weights); give a positive integer for each of the values"));

% For each period, the weight of its value.
function array[int] of var int: cyclic_private_weighed(
  array[int] of var int: x, array[int] of int: values, array[int] of int: weights
) =
  cyclic_private_weights(cyclic_private_holds(x, values), weights);

function array[int] of var int: cyclic_private_weights(
  array[int, int] of var bool: holds, array[int] of int: weights
) :: promise_total =
  [sum(i in index_set(weights))(weights[i] * holds[i, t]) | t in index_set_2of2(holds)];

% hits[t] is the weight of what begins in the t-th period. A window has `width` such beginnings.
predicate cyclic_private_sums(
  array[int] of var int: hits, int: low, int: high, int: width, int: first, int: every
) =
  cyclic_private_within(hits, low, high, width, first, every);

predicate cyclic_private_sums_reif(
  array[int] of var int: hits, int: low, int: high, int: width, int: first, int: every,
  var bool: holds
) =
  holds <-> cyclic_private_within(hits, low, high, width, first, every);

predicate cyclic_private_within(
  array[int] of var int: hits, int: low, int: high, int: width, int: first, int: every
) =
  let { int: n = length(hits) } in
  forall(t in 1..n where (t - first) mod every = 0)(
    let {
      var int: total = sum(k in 0..min(width, n) - 1)(
        (width div n + bool2int(k < width mod n)) * hits[(t + k - 1) mod n + 1]
      );
    } in
    total >= low /\ if high < infinity then total <= high else true endif
  );

%-----------------------------------------------------------------------------%
% Runs on a line, where nothing joins the last period to the first. `past` is the
% periods before the first, oldest first, with nothing before them. A run that
% the past has made too long may stop at once.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains every on-run of the line \a y of Booleans, or of 0 and 1, to last from \a min_on to
  \a max_on periods, and every off-run from \a min_off to \a max_off. \a past is the periods
  before the line, oldest first. The last run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs(
  array[$$T] of var int: y, array[$$P] of int: past, int: min_on, int: max_on, int: min_off,
  int: max_off, bool: closed_end
) =
  cyclic_private_line_on_off(y, true, [one + 0 | one in past], min_on, max_on, min_off, max_off,
    closed_end);

/** @group cyclic_runs
  Constrains every on-run of the line \a y of Booleans, or of 0 and 1, to last from \a min_on to
  \a max_on periods, and every off-run from \a min_off to \a max_off. \a past is the periods
  before the line, oldest first. The last run may go on, so it has no minimum.
*/
predicate line_runs(
  array[$$T] of var int: y, array[$$P] of int: past, int: min_on, int: max_on, int: min_off,
  int: max_off
) =
  line_runs(y, past, min_on, max_on, min_off, max_off, false);

/** @group cyclic_runs
  Constrains every on-run of the line \a y of Booleans, or of 0 and 1, to last from \a min_on to
  \a max_on periods, and every off-run from \a min_off to \a max_off. The past is unknown, so the
  first run's minimum is waived. The last run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off, bool: closed_end
) =
  cyclic_private_line_on_off(y, false, [], min_on, max_on, min_off, max_off, closed_end);

/** @group cyclic_runs
  Constrains every on-run of the line \a y of Booleans, or of 0 and 1, to last from \a min_on to
  \a max_on periods, and every off-run from \a min_off to \a max_off. The past is unknown, so the
  first run's minimum is waived. The last run may go on, so it has no minimum.
*/
predicate line_runs(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  line_runs(y, min_on, max_on, min_off, max_off, false);

/** @group cyclic_runs
  Constrains every run of the value \p v in the line \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. \a past is the periods before the line, oldest first. The last
  run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs(
  array[$$T] of var $$V: x, array[$$P] of $$V: past, array[$$A] of int: min_length,
  array[$$B] of int: max_length, bool: closed_end
) =
  cyclic_private_line_by_value(x, true, [one + 0 | one in past], min_length, max_length,
    closed_end);

/** @group cyclic_runs
  Constrains every run of the value \p v in the line \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. \a past is the periods before the line, oldest first. The last run
  may go on, so it has no minimum.
*/
predicate line_runs(
  array[$$T] of var $$V: x, array[$$P] of $$V: past, array[$$A] of int: min_length,
  array[$$B] of int: max_length
) =
  line_runs(x, past, min_length, max_length, false);

/** @group cyclic_runs
  Constrains every run of the value \p v in the line \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. The past is unknown, so the first run's minimum is waived. The last
  run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length,
  bool: closed_end
) =
  cyclic_private_line_by_value(x, false, [], min_length, max_length, closed_end);

/** @group cyclic_runs
  Constrains every run of the value \p v in the line \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. The past is unknown, so the first run's minimum is waived. The last
  run may go on, so it has no minimum.
*/
predicate line_runs(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  line_runs(x, min_length, max_length, false);

/** @group cyclic_runs
  Constrains every maximal stretch of the line \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods. \a past is the periods before the line, oldest first.
  The last run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, array[$$P] of $$V: past, set of $$U: values, int: min_length,
  int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, true, [one + 0 | one in past], values, min_length, max_length,
    closed_end);

/** @group cyclic_runs
  Constrains every maximal stretch of the line \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods. \a past is the periods before the line, oldest first.
  The last run may go on, so it has no minimum.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, array[$$P] of $$V: past, set of $$U: values, int: min_length,
  int: max_length
) =
  line_runs_of(x, past, values, min_length, max_length, false);

/** @group cyclic_runs
  Constrains every maximal stretch of the line \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods. The past is unknown, so the first run's minimum is
  waived. The last run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, set of $$U: values, int: min_length, int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, false, [], values, min_length, max_length, closed_end);

/** @group cyclic_runs
  Constrains every maximal stretch of the line \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods. The past is unknown, so the first run's minimum is
  waived. The last run may go on, so it has no minimum.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  line_runs_of(x, values, min_length, max_length, false);

/** @group cyclic_runs
  Constrains a maximal stretch of the line \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. One that
  starts earlier takes the first period's bounds. \a past is the periods before the line, oldest
  first. The last run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, array[$$P] of $$V: past, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, true, [one + 0 | one in past], values, min_length, max_length,
    closed_end);

/** @group cyclic_runs
  Constrains a maximal stretch of the line \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. One that
  starts earlier takes the first period's bounds. \a past is the periods before the line, oldest
  first. The last run may go on, so it has no minimum.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, array[$$P] of $$V: past, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  line_runs_of(x, past, values, min_length, max_length, false);

/** @group cyclic_runs
  Constrains a maximal stretch of the line \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. One that
  starts earlier takes the first period's bounds. The past is unknown, so the first run's minimum
  is waived. The last run's minimum is waived unless \a closed_end is true.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, set of $$U: values, array[$$A] of int: min_length,
  array[$$B] of int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, false, [], values, min_length, max_length, closed_end);

/** @group cyclic_runs
  Constrains a maximal stretch of the line \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. One that
  starts earlier takes the first period's bounds. The past is unknown, so the first run's minimum
  is waived. The last run may go on, so it has no minimum.
*/
predicate line_runs_of(
  array[$$T] of var $$V: x, set of $$U: values, array[$$A] of int: min_length,
  array[$$B] of int: max_length
) =
  line_runs_of(x, values, min_length, max_length, false);

predicate cyclic_private_line_on_off(
  array[$$T] of var int: y, bool: known, array[int] of int: past,
  int: min_on, int: max_on, int: min_off, int: max_off, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs", "y", length(y)) /\
    cyclic_private_bounds("line_runs", "min_on", min_on, "max_on", max_on) /\
    cyclic_private_bounds("line_runs", "min_off", min_off, "max_off", max_off) /\
    forall(one in past)(one in 0..1), "line_runs: past is \(past); give Booleans, or 0 and 1",
    let { array[int] of var bool: on = array1d(cyclic_private_on("line_runs", y)) } in
    if cyclic_private_is_native(on) then
      cyclic_private_whole_line(on, known, past, {1}, [min_on], [max_on], closed_end) /\
      cyclic_private_whole_line(on, known, past, {0}, [min_off], [max_off], closed_end)
    else
      cyclic_private_line(on, known, [one = 1 | one in past], [min_on], [max_on], closed_end) /\
      cyclic_private_line([not one | one in on], known, [one = 0 | one in past],
        [min_off], [max_off], closed_end)
    endif
  );

predicate cyclic_private_line_by_value(
  array[$$T] of var $$V: x, bool: known, array[int] of int: past,
  array[$$A] of int: low, array[$$B] of int: high, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs", "x", length(x)) /\
    cyclic_private_value_bounds("line_runs", x, low, high), "",
    forall(i in 1..length(low))(
      let { int: v = min(index_set(low)) + i - 1 } in
      if cyclic_private_is_native(x) then
        cyclic_private_whole_line(x, known, past, {v}, [array1d(low)[i]], [array1d(high)[i]],
          closed_end)
      else
        cyclic_private_line(cyclic_private_members(array1d(x), {v}), known,
          [one = v | one in past], [array1d(low)[i]], [array1d(high)[i]], closed_end)
      endif
    )
  );

predicate cyclic_private_line_of(
  array[$$T] of var $$V: x, bool: known, array[int] of int: past, set of $$U: values,
  int: low, int: high, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs_of", "x", length(x)) /\
    cyclic_private_bounds("line_runs_of", "min_length", low, "max_length", high), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_line(x, known, past, values, [low], [high], closed_end)
    else
      cyclic_private_line(cyclic_private_in(x, values), known, cyclic_private_in(past, values),
        [low], [high], closed_end)
    endif
  );

predicate cyclic_private_line_of(
  array[$$T] of var $$V: x, bool: known, array[int] of int: past, set of $$U: values,
  array[$$A] of int: low, array[$$B] of int: high, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs_of", "x", length(x)) /\
    cyclic_private_bounds("line_runs_of", "min_length", low, "max_length", high, index_set(x)), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_line(x, known, past, values, low, high, closed_end)
    else
      cyclic_private_line(cyclic_private_in(x, values), known, cyclic_private_in(past, values),
        array1d(low), array1d(high), closed_end)
    endif
  );

% The length of the run with which the past ends.
function int: cyclic_private_age(array[int] of bool: past) =
  length(past) - max([0] ++ [i | i in index_set(past) where not past[i]]);

% A line is a ring with one more period, which is off. Its past and its end are bounds by start.
predicate cyclic_private_line(
  array[int] of var bool: y, bool: known, array[int] of bool: past,
  array[int] of int: least, array[int] of int: most, bool: closed_end
) =
  let {
    int: n = length(y);
    int: age = cyclic_private_age(past);
    array[int] of int: spent = [age] ++ [0 | t in 2..n];
    array[int] of int: high = [
      min(most[min(t, length(most))], n + 1 + spent[t]) - spent[t] | t in 1..n
    ];
    array[int] of int: low = [
      let { int: left = max(1, least[min(t, length(least))] - spent[t]) } in
      if high[t] < 1 then n + 1
      elseif t = 1 /\ not known then 1
      elseif closed_end then left
      else min(left, n + 1 - t)
      endif
      | t in 1..n
    ];
  } in
  if 0 < age /\ age < least[1] then y[1] else true endif /\
  cyclic_private_post("default", y ++ [false], low ++ [1],
    [max(1, one) | one in high] ++ [max(1, high[n])], [1], [infinity]);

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

%-----------------------------------------------------------------------------%
% Patterns on a line. One occurs if all its periods are known and its last is in
% the line, so an unknown past is the same as [].
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains \a pattern, whose steps are sets of values, not to end in the line \a x. It may begin
  in \a past, the periods before the line, oldest first.
*/
predicate line_forbid(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern
) =
  line_forbid(x, past, pattern, cyclic_private_first("line_forbid", x), 1);

/** @group cyclic_runs
  Constrains \a pattern, whose steps are sets of values, not to end in the line \a x if it begins in
  period \a at, or a multiple of \a every from it. It may begin in \a past, the periods before the
  line, oldest first. Give \a every as infinity for that one period alone.
*/
predicate line_forbid(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, $$T: at,
  int: every
) =
  assert(
    cyclic_private_line_place("line_forbid", index_set(x), at, every) /\
    cyclic_private_steps("line_forbid", length(pattern)), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_forbid(cyclic_private_cells(x), true, [one + 0 | one in past],
        array1d(pattern), at - min(index_set(x)), cyclic_private_finite(every))
    else
      cyclic_private_none(cyclic_private_line_matches([one + 0 | one in x],
        [one + 0 | one in past], pattern, at - min(index_set(x)) + 1, every))
    endif
  );

/** @group cyclic_runs
  Constrains \a pattern, whose steps are values, not to end in the line \a x. It may begin in
  \a past, the periods before the line, oldest first.
*/
predicate line_forbid(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern
) =
  line_forbid(x, past, [{step} | step in pattern]);

/** @group cyclic_runs
  Constrains \a pattern, whose steps are values, not to end in the line \a x if it begins in period
  \a at, or a multiple of \a every from it. It may begin in \a past, the periods before the line,
  oldest first. Give \a every as infinity for that one period alone.
*/
predicate line_forbid(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, $$T: at, int: every
) =
  line_forbid(x, past, [{step} | step in pattern], at, every);

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are sets of values, ends in the line \a x. It may begin
  in \a past, the periods before the line, oldest first.
*/
function var int: line_occurrences(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern
) =
  line_occurrences(x, past, pattern, cyclic_private_first("line_occurrences", x), 1);

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are sets of values, ends in the line \a x and begins in
  period \a at, or a multiple of \a every from it. It may begin in \a past, the periods before the
  line, oldest first. Give \a every as infinity for that one period alone.
*/
function var int: line_occurrences(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, $$T: at,
  int: every
) =
  assert(
    cyclic_private_line_place("line_occurrences", index_set(x), at, every) /\
    cyclic_private_steps("line_occurrences", length(pattern)), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_occurrences(cyclic_private_cells(x), true, [one + 0 | one in past],
        array1d(pattern), at - min(index_set(x)), every)
    else
      sum(cyclic_private_line_matches([one + 0 | one in x], [one + 0 | one in past], pattern,
        at - min(index_set(x)) + 1, every))
    endif
  );

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are values, ends in the line \a x. It may begin in
  \a past, the periods before the line, oldest first.
*/
function var int: line_occurrences(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern
) =
  line_occurrences(x, past, [{step} | step in pattern]);

/** @group cyclic_runs
  Returns how often \a pattern, whose steps are values, ends in the line \a x and begins in period
  \a at, or a multiple of \a every from it. It may begin in \a past, the periods before the line,
  oldest first. Give \a every as infinity for that one period alone.
*/
function var int: line_occurrences(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, $$T: at, int: every
) =
  line_occurrences(x, past, [{step} | step in pattern], at, every);

test cyclic_private_line_place(string: name, set of $$T: periods, $$T: at, int: every) =
  assert(cyclic_private_periods(name, "x", card(periods)), "",
  assert(min(periods) <= at /\ at + 0 < infinity,
    name ++ ": at is \(at); give a period from \(min(periods)), the first of x",
  assert(every >= 1,
    name ++ ": every is \(every); give at least 1, or infinity for that one period alone")));

% Here and below, the line's periods count from 1, and the past ends in period 0.
test cyclic_private_is_place(int: t, int: at, int: every) =
  if every = infinity then t = at else (t - at) mod every = 0 endif;

function set of int: cyclic_private_line_places(set of int: periods, int: at, int: every) =
  {t | t in periods where cyclic_private_is_place(t, at, every)};

% For each period, whether an occurrence ends in it.
function array[int] of var bool: cyclic_private_line_matches(
  array[int] of var int: x, array[int] of int: past, array[$$P] of set of $$U: pattern, int: at,
  int: every
) =
  cyclic_private_line_ends(cyclic_private_suits(past ++ x, pattern), length(past), length(x), at,
    every);

% holds[i, before + t] is whether period t suits the i-th step.
function array[int] of var bool: cyclic_private_line_ends(
  array[int, int] of var bool: holds, int: before, int: n, int: at, int: every
) :: promise_total =
  [
    let { int: t = last - card(index_set_1of2(holds)) + 1 } in
    if t > -before /\ cyclic_private_is_place(t, at, every) then
      forall(i in index_set_1of2(holds))(holds[i, before + t + i - 1])
    else false
    endif
    | last in 1..n
  ];

%-----------------------------------------------------------------------------%
% Windows on a line. `past` is the periods before it, oldest first, and counts in
% a window, but is never at fault by itself. `low` applies only to windows that
% lie wholly in `past` and x. Without `span`, the bounds are on what ends in x.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains the number of periods that hold one of \a values to be from \a low to \a high in each
  window of \a span periods of the line \a x that begins in period \a at, or a multiple of \a every
  from it. \a past is the periods before the line, oldest first. The minimum applies only to windows
  that lie wholly in \a past and \a x. Give \a every as infinity for one window alone.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_some("line_window", values) /\
    cyclic_private_line_place("line_window", index_set(x), at, every) /\
    cyclic_private_limits("line_window", low, high, span, 1), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_window(cyclic_private_cells(x), true, [one + 0 | one in past],
        [values], [1], low, cyclic_private_finite(high), span, at - min(index_set(x)),
        cyclic_private_finite(every))
    else
      cyclic_private_line_sums(cyclic_private_in(x, values),
        cyclic_private_in([one + 0 | one in past], values), 1, low, high, span,
        cyclic_private_line_places(2 - span..length(x), at - min(index_set(x)) + 1, every))
    endif
  );

/** @group cyclic_runs
  Constrains the number of periods that hold one of \a values to be from \a low to \a high in any
  \a span periods of the line \a x. \a past is the periods before the line, oldest first. The
  minimum applies only to windows that lie wholly in \a past and \a x.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span
) =
  line_window(x, past, values, low, high, span, cyclic_private_first("line_window", x), 1);

/** @group cyclic_runs
  Constrains the number of periods that hold one of \a values to be from \a low to \a high in the
  whole line \a x. \a past does not count.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high
) =
  line_window(x, past, values, low, high, length(x), cyclic_private_first("line_window", x),
    infinity);

/** @group cyclic_runs
  Constrains the weight of the periods, where \a values[\p i] weighs \a weights[\p i], to be from
  \a low to \a high in each window of \a span periods of the line \a x that begins in period \a at,
  or a multiple of \a every from it. \a past is the periods before the line, oldest first. The
  minimum applies only to windows that lie wholly in \a past and \a x. Give \a every as infinity for
  one window alone.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$A] of $$V: values,
  array[$$B] of int: weights, int: low, int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_weighing("line_window", values, weights) /\
    cyclic_private_line_place("line_window", index_set(x), at, every) /\
    cyclic_private_limits("line_window", low, high, span, 1), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_window(cyclic_private_cells(x), true, [one + 0 | one in past],
        [{v + 0} | v in values], array1d(weights), low, cyclic_private_finite(high), span,
        at - min(index_set(x)), cyclic_private_finite(every))
    else
      cyclic_private_line_sums(
        cyclic_private_weighed(array1d(x), array1d(values), array1d(weights)),
        cyclic_private_weighed([one + 0 | one in past], array1d(values), array1d(weights)),
        1, low, high, span,
        cyclic_private_line_places(2 - span..length(x), at - min(index_set(x)) + 1, every))
    endif
  );

/** @group cyclic_runs
  Constrains the weight of the periods, where \a values[\p i] weighs \a weights[\p i], to be from
  \a low to \a high in any \a span periods of the line \a x. \a past is the periods before the line,
  oldest first. The minimum applies only to windows that lie wholly in \a past and \a x.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$A] of $$V: values,
  array[$$B] of int: weights, int: low, int: high, int: span
) =
  line_window(x, past, values, weights, low, high, span, cyclic_private_first("line_window", x), 1);

/** @group cyclic_runs
  Constrains the weight of the periods, where \a values[\p i] weighs \a weights[\p i], to be from
  \a low to \a high in the whole line \a x. \a past does not count.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$A] of $$V: values,
  array[$$B] of int: weights, int: low, int: high
) =
  line_window(x, past, values, weights, low, high, length(x),
    cyclic_private_first("line_window", x), infinity);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are sets of values, to be from \a low to
  \a high in each window of \a span periods of the line \a x that begins in period \a at, or a
  multiple of \a every from it. \a past is the periods before the line, oldest first. The minimum
  applies only to windows that lie wholly in \a past and \a x. Give \a every as infinity for one
  window alone.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, int: low,
  int: high, int: span, $$T: at, int: every
) =
  line_window(x, past, pattern, cyclic_private_first("line_window", x), 1, low, high, span, at,
    every);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are sets of values, to be from \a low to
  \a high in any \a span periods of the line \a x. \a past is the periods before the line, oldest
  first. The minimum applies only to windows that lie wholly in \a past and \a x.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, int: low,
  int: high, int: span
) =
  line_window(x, past, pattern, low, high, span, cyclic_private_first("line_window", x), 1);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are sets of values, to be from \a low to
  \a high, of all that end in the line \a x. They may begin in \a past, the periods before the line,
  oldest first.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, int: low,
  int: high
) =
  assert(
    cyclic_private_periods("line_window", "x", length(x)) /\
    cyclic_private_steps("line_window", length(pattern)) /\
    cyclic_private_limits("line_window", low, high, 1, 1), "",
    if cyclic_private_is_native(x) then
      cyclic_private_native_pattern_window(cyclic_private_cells(x), true, [one + 0 | one in past],
        array1d(pattern), 0, 1, low, cyclic_private_finite(high), 0, 0, 1)
    else
      cyclic_private_line_sums(
        cyclic_private_line_matches([one + 0 | one in x], [one + 0 | one in past], pattern, 1, 1),
        [], 1, low, high, length(x), {1})
    endif
  );

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are values, to be from \a low to \a high in
  each window of \a span periods of the line \a x that begins in period \a at, or a multiple of
  \a every from it. \a past is the periods before the line, oldest first. The minimum applies only
  to windows that lie wholly in \a past and \a x. Give \a every as infinity for one window alone.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, int: low,
  int: high, int: span, $$T: at, int: every
) =
  line_window(x, past, [{step} | step in pattern], low, high, span, at, every);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are values, to be from \a low to \a high in
  any \a span periods of the line \a x. \a past is the periods before the line, oldest first. The
  minimum applies only to windows that lie wholly in \a past and \a x.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, int: low,
  int: high, int: span
) =
  line_window(x, past, [{step} | step in pattern], low, high, span);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern, whose steps are values, to be from \a low to \a high, of
  all that end in the line \a x. They may begin in \a past, the periods before the line, oldest
  first.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, int: low, int: high
) =
  line_window(x, past, [{step} | step in pattern], low, high);

/** @group cyclic_runs
  Constrains the occurrences of \a pattern that begin in period \a pattern_at, or a multiple of
  \a pattern_every from it, to be from \a low to \a high in each window of \a span periods of the
  line \a x that begins in period \a at, or a multiple of \a every from it. \a past is the periods
  before the line, oldest first. The minimum applies only to windows that lie wholly in \a past and
  \a x. Give \a every as infinity for one window alone.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern,
  $$T: pattern_at, int: pattern_every, int: low, int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_line_place("line_window", index_set(x), pattern_at, pattern_every) /\
    cyclic_private_steps("line_window", length(pattern)) /\
    cyclic_private_line_place("line_window", index_set(x), at, every) /\
    cyclic_private_limits("line_window", low, high, span, length(pattern)), "",
    let {
      array[int] of int: before = [one + 0 | one in past];
      int: first = pattern_at - min(index_set(x)) + 1;
    } in
    if cyclic_private_is_native(x) then
      cyclic_private_native_pattern_window(cyclic_private_cells(x), true, before, array1d(pattern),
        first - 1, cyclic_private_finite(pattern_every), low, cyclic_private_finite(high), span,
        at - min(index_set(x)), cyclic_private_finite(every))
    else
      cyclic_private_line_sums(
        cyclic_private_line_matches([one + 0 | one in x], before, pattern, first, pattern_every),
        cyclic_private_line_matches(before, [], pattern, first + length(past), pattern_every),
        length(pattern), low, high, span,
        cyclic_private_line_places(2 - span..length(x), at - min(index_set(x)) + 1, every))
    endif
  );

% hits[t] is the weight of what ends in period t, and takes `size` periods. `past` is the same.
predicate cyclic_private_line_sums(
  array[int] of var int: hits, array[int] of int: past, int: size, int: low, int: high, int: span,
  set of int: places
) =
  cyclic_private_line_within(hits, past, size, low, high, span, places);

predicate cyclic_private_line_sums_reif(
  array[int] of var int: hits, array[int] of int: past, int: size, int: low, int: high, int: span,
  set of int: places, var bool: holds
) =
  holds <-> cyclic_private_line_within(hits, past, size, low, high, span, places);

predicate cyclic_private_line_within(
  array[int] of var int: hits, array[int] of int: past, int: size, int: low, int: high, int: span,
  set of int: places
) =
  forall(first in places)(
    let {
      int: last = first + span - 1;
      int: first_end = first + size - 1;
      int: spent = sum(t in max(first_end, 1 - length(past))..0)(past[length(past) + t]);
      var int: added = sum(t in max(first_end, 1)..min(last, length(hits)))(hits[t]);
    } in
    if first > -length(past) /\ last <= length(hits) then added >= low - spent else true endif /\
    if high < infinity then added <= max(0, high - spent) else true endif
  );

%-----------------------------------------------------------------------------%
% Windows that may be broken at a price. Each function adds up, over the windows,
% the periods that one holds below `low` or above `high`, which may be infinity.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Returns by how much the number of periods that hold one of \a values is below \a low or above
  \a high, summed over each window of \a span periods of the ring \a x that begins in period \a at,
  or a multiple of \a every from it.
*/
function var int: cyclic_window_deviation(
  array[$$T] of var $$V: x, set of $$U: values, int: low, int: high, int: span, $$T: at,
  int: every
) =
  assert(
    cyclic_private_place("cyclic_window_deviation", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window_deviation", low, high, span, 1) /\
    cyclic_private_some("cyclic_window_deviation", values), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_deviation(cyclic_private_cells(x), false, [], values, low, high, span,
        at - min(index_set(x)), every)
    else
      cyclic_private_ring_deviation(cyclic_private_in(x, values), low, high, span,
        (at - min(index_set(x))) mod every + 1, every)
    endif
  );

/** @group cyclic_runs
  Returns by how much the number of periods that hold one of \a values is below \a low or above
  \a high, summed over all windows of \a span periods of the ring \a x.
*/
function var int: cyclic_window_deviation(
  array[$$T] of var $$V: x, set of $$U: values, int: low, int: high, int: span
) =
  cyclic_window_deviation(x, values, low, high, span,
    cyclic_private_first("cyclic_window_deviation", x), 1);

/** @group cyclic_runs
  Returns by how much the number of periods that hold one of \a values is below \a low or above
  \a high, summed over each window of \a span periods that begins in period \a at, or a multiple of
  \a every from it. A window counts if it lies wholly in \a past and the line \a x, and ends in
  \a x. Give \a every as infinity for one window alone.
*/
function var int: line_window_deviation(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_line_place("line_window_deviation", index_set(x), at, every) /\
    cyclic_private_limits("line_window_deviation", low, high, span, 1) /\
    cyclic_private_some("line_window_deviation", values), "",
    if cyclic_private_is_native(x) then
      cyclic_private_whole_deviation(cyclic_private_cells(x), true, [one + 0 | one in past], values,
        low, high, span, at - min(index_set(x)), every)
    else
      cyclic_private_line_deviation(cyclic_private_in(x, values),
        cyclic_private_in([one + 0 | one in past], values), low, high, span,
        cyclic_private_line_places(max(1 - length(past), 2 - span)..length(x) - span + 1,
          at - min(index_set(x)) + 1, every))
    endif
  );

/** @group cyclic_runs
  Returns by how much the number of periods that hold one of \a values is below \a low or above
  \a high, summed over all windows of \a span periods that lie wholly in \a past and the line \a x,
  and end in \a x.
*/
function var int: line_window_deviation(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span
) =
  line_window_deviation(x, past, values, low, high, span,
    cyclic_private_first("line_window_deviation", x), 1);

function var int: cyclic_private_ring_deviation(
  array[int] of var bool: hits, int: low, int: high, int: span, int: first, int: every
) :: promise_total =
  let { int: n = length(hits) } in
  sum(t in 1..n where (t - first) mod every = 0)(
    cyclic_private_outside(
      sum(k in 0..min(span, n) - 1)(
        (span div n + bool2int(k < span mod n)) * hits[(t + k - 1) mod n + 1]
      ), low, high)
  );

function var int: cyclic_private_line_deviation(
  array[int] of var bool: hits, array[int] of bool: past, int: low, int: high, int: span,
  set of int: places
) :: promise_total =
  sum(first in places)(
    cyclic_private_outside(
      sum(t in first..0)(past[length(past) + t]) +
      sum(t in max(first, 1)..first + span - 1)(hits[t]), low, high)
  );

function var int: cyclic_private_outside(var int: total, int: low, int: high) :: promise_total =
  if low > 0 then max(0, low - total) else 0 endif +
  if high < infinity then max(0, total - high) else 0 endif;

%-----------------------------------------------------------------------------%
% An automaton on a ring.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains the ring \a x to lead some state of \a F through all of its periods and back to that
  state. \a d[\p q, \p v] is the state that follows \p q on the value \p v, or 0 for none, as in
  regular. States count from 1. A value without a column in \a d has no next state.
*/
predicate cyclic_regular(array[$$T] of var $$V: x, array[int, $$U] of int: d, set of int: F) =
  assert(
    cyclic_private_periods("cyclic_regular", "x", length(x)) /\
    cyclic_private_automaton(d, F), "",
    cyclic_private_regular(
      cyclic_private_columns(cyclic_private_holds(array1d(x), [v | v in index_set_2of2(d)])),
      array2d(0..card(index_set_1of2(d)), 0..card(index_set_2of2(d)), [
        if q = 0 \/ c = 0 then 0 else array1d(d)[(q - 1) * card(index_set_2of2(d)) + c] endif
        | q in 0..card(index_set_1of2(d)), c in 0..card(index_set_2of2(d))
      ]), F)
  );

/** @group cyclic_runs
  Constrains the ring \a x to lead some state through all of its periods and back to that state.
  \a d[\p q, \p v] is the state that follows \p q on the value \p v, or 0 for none, as in regular.
*/
predicate cyclic_regular(array[$$T] of var $$V: x, array[int, $$U] of int: d) =
  cyclic_regular(x, d, index_set_1of2(d));

test cyclic_private_automaton(array[int, $$U] of int: d, set of int: F) =
  let { set of int: states = index_set_1of2(d) } in
  assert(length(d) > 0 /\ states = 1..card(states),
    "cyclic_regular: d has rows for the states \(states); give one or more, from 1",
  assert(
    forall(q in states, v in index_set_2of2(d) where d[q, v] < 0 \/ d[q, v] > card(states))(
      assert(false, "cyclic_regular: d[\(q), \(v)] is \(d[q, v]), which is no state; " ++
        "give one of \(states), or 0 for none")
    ), "",
  assert(F subset states, "cyclic_regular: F is \(F); give states of d, in \(states)")));

% For each period, the column of the value that it holds, from 1; 0 if it has none.
function array[int] of var int: cyclic_private_columns(array[int, int] of var bool: holds)
  :: promise_total =
  [sum(c in index_set_1of2(holds))(c * holds[c, t]) | t in index_set_2of2(holds)];

% Here `next` has a row for the state 0, which is never left, and a column 0 that leads to it.
% Several states may come back, so the walk that propagates begins in the first of them. That keeps
% every variable a function of the ring.
predicate cyclic_private_regular(
  array[int] of var int: columns, array[int, int] of int: next, set of int: F
) =
  let {
    int: n = length(columns);
    array[int] of int: firsts = [q | q in F];
    array[int] of var bool: returns = cyclic_private_returns(columns, next, F);
    array[1..n] of var 1..max(index_set_1of2(next)): state;
    array[int] of int: arcs = [
      [q, c, next[q, c]][i]
      | q in index_set_1of2(next), c in index_set_2of2(next) where next[q, c] > 0, i in 1..3
    ];
  } in
  if length(arcs) = 0 then false
  else
    exists(returns) /\
    forall(i in index_set(firsts))(
      state[1] = firsts[i] <-> (returns[i] /\ not exists(j in 1..i - 1)(returns[j]))
    ) /\
    forall(t in 1..n)(
      table([state[t], columns[t], state[t mod n + 1]], array2d(1..length(arcs) div 3, 1..3, arcs))
    )
  endif;

predicate cyclic_private_regular_reif(
  array[int] of var int: columns, array[int, int] of int: next, set of int: F, var bool: holds
) =
  holds <-> exists(returns in cyclic_private_returns(columns, next, F))(returns);

test cyclic_private_regular(array[int] of int: columns, array[int, int] of int: next, set of int: F) =
  exists(q in F)(cyclic_private_reached(columns, next, q, 1, length(columns)) = q);

% For each state of F, whether the ring leads it back to itself.
function array[int] of var bool: cyclic_private_returns(
  array[int] of var int: columns, array[int, int] of int: next, set of int: F
) :: promise_total =
  [cyclic_private_walked(columns, array1d(next), card(index_set_2of2(next)), q) = q | q in F];

% The state to which the ring leads `q`. `flat` is the rows of `next`, each of `width` entries.
function var int: cyclic_private_walked(
  array[int] of var int: columns, array[int] of int: flat, int: width, int: q
) :: promise_total =
  let {
    int: n = length(columns);
    array[0..n] of var 0..length(flat) div width - 1: state;
    constraint state[0] = q;
    constraint forall(t in 1..n)(state[t] = flat[width * state[t - 1] + columns[t] + 1]);
  } in state[n];

% The state to which these periods lead. Halving them keeps the recursion shallow.
function int: cyclic_private_reached(
  array[int] of int: columns, array[int, int] of int: next, int: q, int: first, int: last
) =
  if first = last then next[q, columns[first]]
  else
    let { int: middle = (first + last) div 2 } in
    cyclic_private_reached(columns, next,
      cyclic_private_reached(columns, next, q, first, middle), middle + 1, last)
  endif;

%-----------------------------------------------------------------------------%
% Checks and conversions of arguments. `name` is the predicate that the model
% called.
%-----------------------------------------------------------------------------%

function array[$$T] of var bool: cyclic_private_on(string: name, array[$$T] of var int: y) =
  assert(
    forall(t in index_set(y) where not (has_bounds(y[t]) /\ lb(y[t]) >= 0 /\ ub(y[t]) <= 1))(
      assert(false, name ++ ": y[\(t)] ranges over \(dom(y[t])); " ++
        "declare y as var bool or var 0..1, or give bounds by value")
    ), "",
    array1d(index_set(y), cyclic_private_members(array1d(y), {1}))
  );

test cyclic_private_periods(string: name, string: argument, int: n) =
  assert(n > 0, name ++ ": " ++ argument ++ " is []; give at least one period");

test cyclic_private_bounds(string: name, string: low_name, int: low, string: high_name, int: high) =
  assert(0 <= low /\ low < infinity,
    name ++ ": " ++ low_name ++ " is \(low); give a finite length, or 0 for no minimum",
  assert(low <= high,
    name ++ ": " ++ high_name ++ " is \(high), below " ++ low_name ++ ", which is \(low); " ++
    "raise it, or write infinity for no maximum",
  assert(1 <= high,
    name ++ ": " ++ high_name ++ " is \(high); give at least 1, or infinity for no maximum")));

test cyclic_private_index(
  string: name, string: argument, array[$$A] of int: bound, set of $$T: wanted
) =
  assert(index_set(bound) = wanted,
    name ++ ": " ++ argument ++ " has the index set \(index_set(bound)); give it \(wanted)");

test cyclic_private_bounds(
  string: name, string: low_name, array[$$A] of int: low,
  string: high_name, array[$$B] of int: high, set of $$T: index
) =
  assert(
    cyclic_private_index(name, low_name, low, index) /\
    cyclic_private_index(name, high_name, high, index), "",
    let {
      array[int] of int: lows = array1d(low);
      array[int] of int: highs = array1d(high);
    } in
    forall(i in index_set(lows) where
      lows[i] < 0 \/ lows[i] = infinity \/ highs[i] < lows[i] \/ highs[i] < 1
    )(
      let { string: at = ["[\(one)]" | one in index][i] } in
      cyclic_private_bounds(name, low_name ++ at, lows[i], high_name ++ at, highs[i])
    )
  );

% An array literal is indexed from 1, whatever the values are. MiniZinc has no call for a warning.
function bool: cyclic_private_value_bounds(
  string: name, array[$$T] of var $$V: x, array[$$A] of int: low, array[$$B] of int: high
) =
  cyclic_private_bounds(name, "min_length", low, "max_length", high, index_set(low)) /\
  cyclic_private_aligned(name, array1d(x), index_set(low));

function bool: cyclic_private_aligned(string: name, array[int] of var int: x, set of int: index) =
  if forall(one in x)(is_fixed(one)) \/ not forall(one in x)(has_bounds(one)) then true
  else
    let { set of int: values = lb_array(x)..ub_array(x) } in
    if min(values) < 1 /\ index = 1..card(values) then
      trace("Warning: " ++ name ++ ": min_length and max_length bound the values \(index), but " ++
        "x ranges over \(values); to bound those, write array1d(\(values), [...])\n")
    else true
    endif
  endif;

function $$T: cyclic_private_first(string: name, array[$$T] of var $$V: x) =
  assert(cyclic_private_periods(name, "x", length(x)), "", min(index_set(x)));

test cyclic_private_place(string: name, set of $$T: periods, $$T: at, int: every) =
  assert(cyclic_private_periods(name, "x", card(periods)), "",
  assert(at in periods, name ++ ": at is \(at); give a period of x, in \(periods)",
  assert(every >= 1 /\ card(periods) mod max(1, every) = 0,
    name ++ ": every is \(every); give a divisor of \(card(periods)), the length of x")));

% For each period, from 1, whether it holds one of the values. MiniZinc 2.6 can abort where a set
% shares a type variable with an array, so no set does. The comparison that is never evaluated
% makes a set of another enum a type error all the same.
function array[int] of var bool: cyclic_private_in(array[$$T] of var $$V: x, set of $$U: values) =
  assert(if true then true else fix(x[min(index_set(x))]) = min(values) endif, "",
    cyclic_private_members(array1d(x), values)
  );

% In a disjunction, MiniZinc 2.10 half-reifies what a call's arguments compare, and a period that
% holds a value may then count as one that does not. It never does so in a total function, so all
% comparisons of a schedule are made here.
function array[int] of var bool: cyclic_private_members(
  array[int] of var int: x, set of int: values
) :: promise_total =
  [cyclic_private_member(one, values) | one in x];

% The caller's own comparisons are reified fully once a total function has read them.
function array[int] of var bool: cyclic_private_exact(array[int] of var bool: y)
  :: promise_total =
  [y[t] | t in index_set(y)];

% For each of the values and each period, both from 1, whether the period holds the value.
function array[int, int] of var bool: cyclic_private_holds(
  array[int] of var int: x, array[int] of int: values
) =
  array2d(1..length(values), 1..length(x),
    [holds | v in values, holds in cyclic_private_members(x, {v})]);

test cyclic_private_member(int: value, set of int: values) = value in values;

% Not `in`, which fails on a range in some builds of Gecode. One comparison serves where it can.
predicate cyclic_private_member(var int: value, set of int: values) =
  let {
    % MiniZinc 2.10 cannot intersect a set of Booleans.
    set of int: held =
      if dom(value) subset 0..1 then {v | v in dom(value) where v in values}
      else values intersect dom(value)
      endif;
    array[int] of int: ends = set_to_ranges(held);
    array[int] of int: other_ends = set_to_ranges(dom(value) diff held);
  } in
  if length(ends) = 0 then false
  elseif length(other_ends) = 0 then true
  elseif min(held) = max(held) then value = min(held)
  elseif min(other_ends) = max(other_ends) then value != min(other_ends)
  elseif max(held) < min(other_ends) then value <= max(held)
  elseif min(held) > max(other_ends) then value >= min(held)
  else cyclic_private_ranges_met(value, ends) >= 1
  endif;

% `ends` has the least and the greatest value of each range.
function var int: cyclic_private_ranges_met(var int: value, array[int] of int: ends) =
  sum(i in 1..length(ends) div 2)(
    let { int: low = ends[2 * i - 1]; int: high = ends[2 * i] } in
    if low = high then bool2int(value = low)
    else
      if low > lb(value) then bool2int(value >= low) else 1 endif -
      if high < ub(value) then bool2int(value > high) else 0 endif
    endif
  );

%-----------------------------------------------------------------------------%
% The decompositions of bounded runs on a ring. Arrays are indexed from 1.
%-----------------------------------------------------------------------------%

% A bound for each of n periods, from one or n. A run that starts also ends, so bounds are capped
% at n: as a minimum, n means that no run may start, and as a maximum that any length will do.
function array[int] of int: cyclic_private_capped(array[int] of int: bound, int: n) =
  if length(bound) = 1 then let { int: one = max(1, min(bound[1], n)) } in [one | t in 1..n]
  else [max(1, min(one, n)) | one in bound]
  endif;

% Only MiniZinc's library for MIP solvers sets this option.
test cyclic_private_for_mip() = occurs(mzn_opt_only_range_domains);

% Given a choice, MiniZinc would half-reify a call in a disjunction, and report a ring once for each
% value of the literals that this leaves free. The _reif predicates take that choice away.
predicate cyclic_private_post(
  string: method, array[int] of var bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off
) =
  cyclic_private_runs(method, y, min_on, max_on, min_off, max_off);

predicate cyclic_private_post_reif(
  string: method, array[int] of var bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off, var bool: holds
) =
  holds <-> cyclic_private_runs(method, y, min_on, max_on, min_off, max_off);

predicate cyclic_private_each(
  string: method, array[int, int] of var bool: x, array[int] of int: low, array[int] of int: high
) =
  cyclic_private_values(method, x, low, high);

predicate cyclic_private_each_reif(
  string: method, array[int, int] of var bool: x, array[int] of int: low, array[int] of int: high,
  var bool: holds
) =
  holds <-> cyclic_private_values(method, x, low, high);

% x[v, t] is whether period t holds the v-th value.
predicate cyclic_private_values(
  string: method, array[int, int] of var bool: x, array[int] of int: low, array[int] of int: high
) =
  forall(v in index_set(low))(
    cyclic_private_runs(method, [x[v, t] | t in index_set_2of2(x)],
      [low[v]], [high[v]], [1], [infinity])
  );

predicate cyclic_private_runs(
  string: method, array[int] of var bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off
) =
  let {
    int: n = length(y);
    array[int] of int: low_on = cyclic_private_capped(min_on, n);
    array[int] of int: high_on = cyclic_private_capped(max_on, n);
    array[int] of int: low_off = cyclic_private_capped(min_off, n);
    array[int] of int: high_off = cyclic_private_capped(max_off, n);
    bool: off_is_free = max(low_off) = 1 /\ min(high_off) = n;
  } in
  % Where a finite maximum is too large to bound any other run, it still bans the endless one.
  if max(high_on) = n /\ min(max_on) < infinity then clause([], y) else true endif /\
  if max(high_off) = n /\ min(max_off) < infinity then exists(y) else true endif /\
  if off_is_free /\ max(low_on) = 1 /\ min(high_on) = n then true
  elseif method = "table" then
    cyclic_private_table(y, low_on, high_on) /\
    if off_is_free then true else cyclic_private_table([not on | on in y], low_off, high_off) endif
  elseif method = "linear" \/ (method = "default" /\ cyclic_private_for_mip()) then
    let {
      array[int] of var int: on = [bool2int(one) | one in y];
      array[int] of var int: switches = cyclic_private_switches(on);
    } in
    cyclic_private_windows(on, [switches[t] | t in 1..n], low_on, high_on) /\
    if off_is_free then true
    else
      cyclic_private_windows([1 - one | one in on], [switches[n + t] | t in 1..n],
        low_off, high_off)
    endif
  else
    cyclic_private_clauses(y, true, low_on, high_on) /\
    cyclic_private_clauses(y, false, low_off, high_off)
  endif;

% Whether a run that starts one period later never has to end earlier.
test cyclic_private_monotone(array[int] of int: bound) =
  forall(t in index_set(bound))(bound[t mod length(bound) + 1] >= bound[t] - 1);

% The runs of `value` in y.
predicate cyclic_private_clauses(
  array[int] of var bool: y, bool: value, array[int] of int: low, array[int] of int: high
) =
  let {
    int: n = length(y);
    array[int] of var bool: twice = y ++ y;
    bool: monotone = cyclic_private_monotone(high);
    int: most_high = max(high);
  } in
  forall(t in 1..n where low[t] = n /\ n > 1)(
    if value then clause([twice[t + n - 1]], [y[t]]) else clause([y[t]], [twice[t + n - 1]]) endif
  ) /\
  forall(t in 1..n where low[t] < n, k in t + 1..t + low[t] - 1)(
    if value then clause([twice[t + n - 1], twice[k]], [y[t]])
    else clause([y[t]], [twice[t + n - 1], twice[k]])
    endif
  ) /\
  forall(t in 1..n where high[t] < n)(
    let {
      array[int] of var bool: window = [twice[k] | k in t..t + high[t]];
      % An earlier start may go further, unless this maximum is the largest. That window has no
      % exception, and so bans the endless run.
      array[int] of var bool: began_earlier =
        if monotone \/ high[t] = most_high then [] else [twice[t + n - 1]] endif;
    } in
    if value then clause(began_earlier, window) else clause(window, began_earlier) endif
  );

% The starts of on-runs, then those of off-runs, defined by linear rows alone. The equation makes
% the windows as strong as P. It also keeps MiniZinc 2.6 from eliminating an `on` that would else
% stand in inequalities only, which loses the constraint.
function array[int] of var int: cyclic_private_switches(array[int] of var int: on)
  :: promise_total =
  let {
    array[int] of var int: before = [on[length(on)]] ++ on;
    array[index_set(on)] of var 0..1: start;
    array[index_set(on)] of var 0..1: stop;
    constraint forall(t in index_set(on))(
      start[t] - stop[t] = on[t] - before[t] /\ start[t] <= on[t] /\ stop[t] + on[t] <= 1
    );
  } in start ++ stop;

% Of the starts whose minimum covers a period, at most one occurs, and only if the period is in a
% run. Of those whose maximum covers it, one must then occur.
predicate cyclic_private_windows(
  array[int] of var int: inside, array[int] of var int: start,
  array[int] of int: low, array[int] of int: high
) =
  let {
    int: n = length(inside);
    array[int] of var int: starts = start ++ start;
    array[int] of var int: twice = inside ++ inside;
    array[int] of int: lows = low ++ low;
    array[int] of int: highs = high ++ high;
    int: most_low = max(low);
    int: most_high = max(high);
    bool: bounded = min(high) < n;
    bool: monotone = cyclic_private_monotone(high);
  } in
  forall(t in 1..n where low[t] = n)(start[t] = 0) /\
  forall(t in n + 1..2 * n where most_low > 1)(
    sum([starts[k] | k in t - most_low + 1..t where k + lows[k] > t]) <= twice[t]
  ) /\
  forall(t in n + 1..2 * n where bounded)(
    sum([starts[k] | k in t - most_high + 1..t where k + highs[k] > t]) >= twice[t]
  ) /\
  % Without weak monotonicity, a run could borrow the maximum of an earlier start.
  forall(t in 1..n where high[t] < n /\ not monotone)(
    start[t] + sum([twice[k] | k in t + 1..t + high[t]]) <= high[t]
  );

% The age of the run in each period, where `oldest` means "this or more". Every ring has exactly
% one such labelling, whether or not it obeys any bound.
function array[int] of var int: cyclic_private_ages(array[int] of var bool: inside, int: oldest)
  :: promise_total =
  let {
    array[index_set(inside)] of var 0..oldest: age;
    array[int] of var int: before = [age[length(age)]] ++ age;
    array[int, int] of int: steps = array2d(1..2 * (oldest + 1), 1..3,
      [[was, on, on * min(was + 1, oldest)][i] | was in 0..oldest, on in 0..1, i in 1..3]);
    constraint forall(t in index_set(inside))(
      table([before[t], bool2int(inside[t]), age[t]], steps)
    );
  } in age;

% The bounds say which ages may occur, and which may end a run.
predicate cyclic_private_table(
  array[int] of var bool: inside, array[int] of int: low, array[int] of int: high
) =
  let {
    int: n = length(inside);
    int: oldest = max(low ++ [bound + 2 | bound in high where bound < n]);
    bool: open_ended = max(high) = n;
    array[int] of var int: age = cyclic_private_ages(inside, oldest);
    array[int] of int: lows = low ++ low;
    array[int] of int: highs = high ++ high;
  } in
  forall(t in 1..n)(
    if open_ended then true else age[t] != oldest endif /\
    forall(a in 1..oldest - 1 where a = highs[n + t - a + 1] + 1)(age[t] != a) /\
    forall(a in 1..oldest - 1 where a < lows[n + t - a + 1])(age[t] != a \/ inside[t mod n + 1])
  );

%-----------------------------------------------------------------------------%
% The decompositions' counterparts on fixed arrays.
%-----------------------------------------------------------------------------%

test cyclic_private_obeys(
  array[int] of bool: y, array[int] of int: least, array[int] of int: most
) =
  let {
    int: n = length(y);
    array[int] of int: gaps = [t | t in 1..n where not y[t]];
    array[int] of int: next = [gaps[i] | i in 2..length(gaps)] ++ [gap + n | gap in gaps];
  } in
  if length(gaps) = 0 then min(most) = infinity
  else
    forall(i in index_set(gaps) where next[i] > gaps[i] + 1)(
      let { int: t = gaps[i] mod n + 1; int: k = next[i] - gaps[i] - 1 } in
      least[min(t, length(least))] <= k /\ k <= most[min(t, length(most))]
    )
  endif;

test cyclic_private_post(
  string: method, array[int] of bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off
) =
  cyclic_private_obeys(y, min_on, max_on) /\
  cyclic_private_obeys([not one | one in y], min_off, max_off);

test cyclic_private_each(
  string: method, array[int, int] of bool: x, array[int] of int: low, array[int] of int: high
) =
  forall(v in index_set(low))(
    cyclic_private_obeys([x[v, t] | t in index_set_2of2(x)], [low[v]], [high[v]])
  );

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

%-----------------------------------------------------------------------------%
% cyclic_runs and cyclic_runs_of with the ending _clauses.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of Booleans to last from \a min_on to \a max_on
  periods, and every off-run from \a min_off to \a max_off.

  It posts a clause against each run that is too short, and each that is too long.
*/
predicate cyclic_runs_clauses(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of Booleans that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.

  It posts a clause against each run that is too short, and each that is too long.
*/
predicate cyclic_runs_clauses(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of 0 and 1 to last from \a min_on to \a max_on periods,
  and every off-run from \a min_off to \a max_off.

  It posts a clause against each run that is too short, and each that is too long.
*/
predicate cyclic_runs_clauses(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses",
    cyclic_private_on("cyclic_runs_clauses", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of 0 and 1 that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.

  It posts a clause against each run that is too short, and each that is too long.
*/
predicate cyclic_runs_clauses(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses",
    cyclic_private_on("cyclic_runs_clauses", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every run of the value \p v in the ring \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. A value outside the index set of the bounds is unbounded.

  It posts a clause against each run that is too short, and each that is too long.
*/
predicate cyclic_runs_clauses(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_clauses", "clauses", x, min_length, max_length);

/** @group cyclic_runs
  Constrains every maximal stretch of the ring \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods.

  It posts a clause against each run that is too short, and each that is too long.
*/
predicate cyclic_runs_of_clauses(
  array[$$T] of var $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_clauses", "clauses", x, values, min_length, max_length);

/** @group cyclic_runs
  Constrains a maximal stretch of the ring \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. The
  bounds have the index set of \a x.

  It posts a clause against each run that is too short, and each that is too long.
*/
predicate cyclic_runs_of_clauses(
  array[$$T] of var $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_clauses", "clauses", x, values, min_length, max_length);

%-----------------------------------------------------------------------------%
% cyclic_runs and cyclic_runs_of with the ending _linear.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of Booleans to last from \a min_on to \a max_on
  periods, and every off-run from \a min_off to \a max_off.

  It posts linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer.
*/
predicate cyclic_runs_linear(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of Booleans that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.

  It posts linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer.
*/
predicate cyclic_runs_linear(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of 0 and 1 to last from \a min_on to \a max_on periods,
  and every off-run from \a min_off to \a max_off.

  It posts linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer.
*/
predicate cyclic_runs_linear(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear",
    cyclic_private_on("cyclic_runs_linear", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of 0 and 1 that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.

  It posts linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer.
*/
predicate cyclic_runs_linear(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear",
    cyclic_private_on("cyclic_runs_linear", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every run of the value \p v in the ring \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. A value outside the index set of the bounds is unbounded.

  It posts linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer.
*/
predicate cyclic_runs_linear(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_linear", "linear", x, min_length, max_length);

/** @group cyclic_runs
  Constrains every maximal stretch of the ring \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods.

  It posts linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer.
*/
predicate cyclic_runs_of_linear(
  array[$$T] of var $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_linear", "linear", x, values, min_length, max_length);

/** @group cyclic_runs
  Constrains a maximal stretch of the ring \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. The
  bounds have the index set of \a x.

  It posts linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer.
*/
predicate cyclic_runs_of_linear(
  array[$$T] of var $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_linear", "linear", x, values, min_length, max_length);

%-----------------------------------------------------------------------------%
% cyclic_runs and cyclic_runs_of with the ending _table.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of Booleans to last from \a min_on to \a max_on
  periods, and every off-run from \a min_off to \a max_off.

  It posts an automaton whose state is the run's age, with a table on each transition.
*/
predicate cyclic_runs_table(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of Booleans that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.

  It posts an automaton whose state is the run's age, with a table on each transition.
*/
predicate cyclic_runs_table(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of 0 and 1 to last from \a min_on to \a max_on periods,
  and every off-run from \a min_off to \a max_off.

  It posts an automaton whose state is the run's age, with a table on each transition.
*/
predicate cyclic_runs_table(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table",
    cyclic_private_on("cyclic_runs_table", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of 0 and 1 that starts in period \p t to last from
  \a min_on[\p t] to \a max_on[\p t] periods, and an off-run from \a min_off[\p t] to
  \a max_off[\p t]. The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.

  It posts an automaton whose state is the run's age, with a table on each transition.
*/
predicate cyclic_runs_table(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table",
    cyclic_private_on("cyclic_runs_table", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every run of the value \p v in the ring \a x to last from \a min_length[\p v] to
  \a max_length[\p v] periods. A value outside the index set of the bounds is unbounded.

  It posts an automaton whose state is the run's age, with a table on each transition.
*/
predicate cyclic_runs_table(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_table", "table", x, min_length, max_length);

/** @group cyclic_runs
  Constrains every maximal stretch of the ring \a x whose values are all in \a values to last from
  \a min_length to \a max_length periods.

  It posts an automaton whose state is the run's age, with a table on each transition.
*/
predicate cyclic_runs_of_table(
  array[$$T] of var $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_table", "table", x, values, min_length, max_length);

/** @group cyclic_runs
  Constrains a maximal stretch of the ring \a x whose values are all in \a values, and which
  starts in period \p t, to last from \a min_length[\p t] to \a max_length[\p t] periods. The
  bounds have the index set of \a x.

  It posts an automaton whose state is the run's age, with a table on each transition.
*/
predicate cyclic_runs_of_table(
  array[$$T] of var $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_table", "table", x, values, min_length, max_length);

%-----------------------------------------------------------------------------%
% The same on fixed arrays.
%-----------------------------------------------------------------------------%

test cyclic_runs(
  array[$$T] of bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs(
  array[$$T] of bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs(
  array[$$T] of int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default",
    cyclic_private_on("cyclic_runs", y), min_on, max_on, min_off, max_off);
test cyclic_runs(
  array[$$T] of int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default",
    cyclic_private_on("cyclic_runs", y), min_on, max_on, min_off, max_off);
test cyclic_runs(
  array[$$T] of $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs", "default", x, min_length, max_length);
test cyclic_runs_of(
  array[$$T] of $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of", "default", x, values, min_length, max_length);
test cyclic_runs_of(
  array[$$T] of $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of", "default", x, values, min_length, max_length);
test cyclic_private_on_off(
  string: name, string: method, array[$$T] of bool: y,
  int: min_on, int: max_on, int: min_off, int: max_off
) =
  assert(
    cyclic_private_periods(name, "y", length(y)) /\
    cyclic_private_bounds(name, "min_on", min_on, "max_on", max_on) /\
    cyclic_private_bounds(name, "min_off", min_off, "max_off", max_off), "",
    cyclic_private_post(method, cyclic_private_exact([y[t] | t in index_set(y)]),
        [min_on], [max_on], [min_off], [max_off])
  );
test cyclic_private_on_off(
  string: name, string: method, array[$$T] of bool: y,
  array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  assert(
    cyclic_private_periods(name, "y", length(y)) /\
    cyclic_private_bounds(name, "min_on", min_on, "max_on", max_on, index_set(y)) /\
    cyclic_private_bounds(name, "min_off", min_off, "max_off", max_off, index_set(y)), "",
    cyclic_private_post(method, cyclic_private_exact([y[t] | t in index_set(y)]),
        array1d(min_on), array1d(max_on), array1d(min_off), array1d(max_off))
  );
test cyclic_private_by_value(
  string: name, string: method, array[$$T] of $$V: x,
  array[$$A] of int: low, array[$$B] of int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_value_bounds(name, x, low, high), "",
    cyclic_private_each(method, cyclic_private_holds(array1d(x), [v | v in index_set(low)]),
        array1d(low), array1d(high))
  );
test cyclic_private_of(
  string: name, string: method, array[$$T] of $$V: x, set of $$U: values, int: low, int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_bounds(name, "min_length", low, "max_length", high), "",
    cyclic_private_post(method, cyclic_private_in(x, values), [low], [high], [1], [infinity])
  );
test cyclic_private_of(
  string: name, string: method, array[$$T] of $$V: x, set of $$U: values,
  array[$$A] of int: low, array[$$B] of int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_bounds(name, "min_length", low, "max_length", high, index_set(x)), "",
    cyclic_private_post(method, cyclic_private_in(x, values),
        array1d(low), array1d(high), [1], [infinity])
  );
function array[$$T] of bool: cyclic_starts(array[$$T] of bool: y) =
  assert(length(y) > 0, "cyclic_starts: y is []; a ring needs at least one period",
    array1d(index_set(y),
      cyclic_private_starts([y[t] | t in index_set(y)]))
  );
function array[$$T] of bool: cyclic_starts(array[$$T] of int: y) =
  cyclic_starts(cyclic_private_on("cyclic_starts", y));
function int: cyclic_run_count(array[$$T] of bool: y) =
  assert(length(y) > 0, "cyclic_run_count: y is []; a ring needs at least one period",
    sum(cyclic_starts(y))
  );
function int: cyclic_run_count(array[$$T] of int: y) =
  cyclic_run_count(cyclic_private_on("cyclic_run_count", y));
function int: cyclic_run_count(array[$$T] of $$V: x, set of $$U: values) =
  assert(cyclic_private_periods("cyclic_run_count", "x", length(x)), "",
    sum(cyclic_private_starts(cyclic_private_in(x, values)))
  );
function int: cyclic_length_cost(array[$$T] of bool: y, array[int] of int: costs) =
  assert(cyclic_private_ring_costs(length(y), costs), "",
    cyclic_private_priced([y[t] | t in index_set(y)], costs)
  );
function int: cyclic_length_cost(array[$$T] of int: y, array[int] of int: costs) =
  cyclic_length_cost(cyclic_private_on("cyclic_length_cost", y), costs);
function int: cyclic_length_cost(
  array[$$T] of $$V: x, set of $$U: values, array[int] of int: costs
) =
  assert(cyclic_private_ring_costs(length(x), costs), "",
    cyclic_private_priced(cyclic_private_in(x, values), costs)
  );
function array[int] of bool: cyclic_private_starts(array[int] of bool: y) =
  let { array[int] of bool: before = [y[length(y)]] ++ y } in
  [y[t] /\ not before[t] | t in index_set(y)];
test cyclic_forbid(array[$$T] of $$V: x, array[$$P] of $$V: pattern) =
  assert(cyclic_private_periods("cyclic_forbid", "x", length(x)) /\ length(pattern) > 0,
    "cyclic_forbid: pattern is []; give at least one value",
    cyclic_private_forbid(array1d(x), array1d(pattern))
  );
test cyclic_forbid(array[$$T] of $$V: x, array[$$P] of set of $$V: pattern) =
  cyclic_forbid(x, pattern, cyclic_private_first("cyclic_forbid", x), 1);
test cyclic_forbid(
  array[$$T] of $$V: x, array[$$P] of set of $$V: pattern, $$T: at, int: every
) =
  assert(
    cyclic_private_place("cyclic_forbid", index_set(x), at, every) /\
    cyclic_private_steps("cyclic_forbid", length(pattern)), "",
    cyclic_private_none(cyclic_private_matches(x, pattern, at, every))
  );
test cyclic_forbid(array[$$T] of $$V: x, array[$$P] of $$V: pattern, $$T: at, int: every) =
  cyclic_forbid(x, [{step} | step in pattern], at, every);
function int: cyclic_occurrences(array[$$T] of $$V: x, array[$$P] of set of $$V: pattern) =
  cyclic_occurrences(x, pattern, cyclic_private_first("cyclic_occurrences", x), 1);
function int: cyclic_occurrences(array[$$T] of $$V: x, array[$$P] of $$V: pattern) =
  cyclic_occurrences(x, [{step} | step in pattern]);
function int: cyclic_occurrences(
  array[$$T] of $$V: x, array[$$P] of set of $$V: pattern, $$T: at, int: every
) =
  assert(
    cyclic_private_place("cyclic_occurrences", index_set(x), at, every) /\
    cyclic_private_steps("cyclic_occurrences", length(pattern)), "",
    sum(cyclic_private_matches(x, pattern, at, every))
  );
function int: cyclic_occurrences(
  array[$$T] of $$V: x, array[$$P] of $$V: pattern, $$T: at, int: every
) =
  cyclic_occurrences(x, [{step} | step in pattern], at, every);
function array[int] of bool: cyclic_private_matches(
  array[$$T] of $$V: x, array[$$P] of set of $$V: pattern, $$T: at, int: every
) =
  cyclic_private_begins(
    cyclic_private_suits(x, pattern), (at - min(index_set(x))) mod every + 1, every);
function array[int, int] of bool: cyclic_private_suits(
  array[$$T] of $$V: x, array[$$P] of set of $$U: pattern
) =
  array2d(1..length(pattern), 1..length(x),
    [suits | step in pattern, suits in cyclic_private_in(x, step)]);
test cyclic_private_forbid(array[int] of $$V: x, array[int] of $$V: pattern) =
  cyclic_private_absent(x, pattern);
test cyclic_private_absent(array[int] of $$V: x, array[int] of $$V: pattern) =
  forall(t in index_set(x))(
    clause([], [x[(t + i - 2) mod length(x) + 1] = pattern[i] | i in index_set(pattern)])
  );
function array[int] of bool: cyclic_private_begins(
  array[int, int] of bool: holds, int: first, int: every
) =
  let { int: n = card(index_set_2of2(holds)) } in [
    if (t - first) mod every != 0 then false
    else forall(i in index_set_1of2(holds))(holds[i, (t + i - 2) mod n + 1])
    endif
    | t in 1..n
  ];
test cyclic_private_none(array[int] of bool: found) = forall(one in found)(not one);
test cyclic_window(
  array[$$T] of $$V: x, set of $$U: values, int: low, int: high, int: span, $$T: at,
  int: every
) =
  assert(
    cyclic_private_some("cyclic_window", values) /\
    cyclic_private_place("cyclic_window", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window", low, high, span, 1), "",
    cyclic_private_sums(cyclic_private_in(x, values), low, high, span,
        (at - min(index_set(x))) mod every + 1, every)
  );
test cyclic_window(
  array[$$T] of $$V: x, set of $$U: values, int: low, int: high, int: span
) =
  cyclic_window(x, values, low, high, span, cyclic_private_first("cyclic_window", x), 1);
test cyclic_window(array[$$T] of $$V: x, set of $$U: values, int: low, int: high) =
  cyclic_window(x, values, low, high, length(x),
    cyclic_private_first("cyclic_window", x), length(x));
test cyclic_window(
  array[$$T] of $$V: x, array[$$A] of $$V: values, array[$$B] of int: weights, int: low,
  int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_weighing("cyclic_window", values, weights) /\
    cyclic_private_place("cyclic_window", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window", low, high, span, 1), "",
    cyclic_private_sums(cyclic_private_weighed(array1d(x), array1d(values), array1d(weights)),
        low, high, span, (at - min(index_set(x))) mod every + 1, every)
  );
test cyclic_window(
  array[$$T] of $$V: x, array[$$A] of $$V: values, array[$$B] of int: weights, int: low,
  int: high, int: span
) =
  cyclic_window(x, values, weights, low, high, span, cyclic_private_first("cyclic_window", x), 1);
test cyclic_window(
  array[$$T] of $$V: x, array[$$A] of $$V: values, array[$$B] of int: weights, int: low,
  int: high
) =
  cyclic_window(x, values, weights, low, high, length(x),
    cyclic_private_first("cyclic_window", x), length(x));
test cyclic_window(
  array[$$T] of $$V: x, array[$$P] of set of $$V: pattern, int: low, int: high, int: span,
  $$T: at, int: every
) =
  cyclic_window(x, pattern, cyclic_private_first("cyclic_window", x), 1, low, high, span, at,
    every);
test cyclic_window(
  array[$$T] of $$V: x, array[$$P] of set of $$V: pattern, int: low, int: high, int: span
) =
  cyclic_window(x, pattern, low, high, span, cyclic_private_first("cyclic_window", x), 1);
test cyclic_window(
  array[$$T] of $$V: x, array[$$P] of set of $$V: pattern, int: low, int: high
) =
  cyclic_window(x, pattern, low, high, length(x) + length(pattern) - 1,
    cyclic_private_first("cyclic_window", x), length(x));
test cyclic_window(
  array[$$T] of $$V: x, array[$$P] of $$V: pattern, int: low, int: high, int: span, $$T: at,
  int: every
) =
  cyclic_window(x, [{step} | step in pattern], low, high, span, at, every);
test cyclic_window(
  array[$$T] of $$V: x, array[$$P] of $$V: pattern, int: low, int: high, int: span
) =
  cyclic_window(x, [{step} | step in pattern], low, high, span,
    cyclic_private_first("cyclic_window", x), 1);
test cyclic_window(array[$$T] of $$V: x, array[$$P] of $$V: pattern, int: low, int: high) =
  cyclic_window(x, [{step} | step in pattern], low, high, length(x) + length(pattern) - 1,
    cyclic_private_first("cyclic_window", x), length(x));
test cyclic_window(
  array[$$T] of $$V: x, array[$$P] of set of $$V: pattern, $$T: pattern_at, int: pattern_every,
  int: low, int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_place("cyclic_window", index_set(x), pattern_at, pattern_every) /\
    cyclic_private_steps("cyclic_window", length(pattern)) /\
    cyclic_private_place("cyclic_window", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window", low, high, span, length(pattern)), "",
    cyclic_private_sums(cyclic_private_matches(x, pattern, pattern_at, pattern_every), low, high,
        span - length(pattern) + 1, (at - min(index_set(x))) mod every + 1, every)
  );
function array[int] of int: cyclic_private_weighed(
  array[int] of int: x, array[int] of int: values, array[int] of int: weights
) =
  cyclic_private_weights(cyclic_private_holds(x, values), weights);
function array[int] of int: cyclic_private_weights(
  array[int, int] of bool: holds, array[int] of int: weights
) =
  [sum(i in index_set(weights))(weights[i] * holds[i, t]) | t in index_set_2of2(holds)];
test cyclic_private_sums(
  array[int] of int: hits, int: low, int: high, int: width, int: first, int: every
) =
  cyclic_private_within(hits, low, high, width, first, every);
test cyclic_private_within(
  array[int] of int: hits, int: low, int: high, int: width, int: first, int: every
) =
  let { int: n = length(hits) } in
  forall(t in 1..n where (t - first) mod every = 0)(
    let {
      int: total = sum(k in 0..min(width, n) - 1)(
        (width div n + bool2int(k < width mod n)) * hits[(t + k - 1) mod n + 1]
      );
    } in
    total >= low /\ if high < infinity then total <= high else true endif
  );
test line_runs(
  array[$$T] of int: y, array[$$P] of int: past, int: min_on, int: max_on, int: min_off,
  int: max_off, bool: closed_end
) =
  cyclic_private_line_on_off(y, true, [one + 0 | one in past], min_on, max_on, min_off, max_off,
    closed_end);
test line_runs(
  array[$$T] of int: y, array[$$P] of int: past, int: min_on, int: max_on, int: min_off,
  int: max_off
) =
  line_runs(y, past, min_on, max_on, min_off, max_off, false);
test line_runs(
  array[$$T] of int: y, int: min_on, int: max_on, int: min_off, int: max_off, bool: closed_end
) =
  cyclic_private_line_on_off(y, false, [], min_on, max_on, min_off, max_off, closed_end);
test line_runs(
  array[$$T] of int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  line_runs(y, min_on, max_on, min_off, max_off, false);
test line_runs(
  array[$$T] of $$V: x, array[$$P] of $$V: past, array[$$A] of int: min_length,
  array[$$B] of int: max_length, bool: closed_end
) =
  cyclic_private_line_by_value(x, true, [one + 0 | one in past], min_length, max_length,
    closed_end);
test line_runs(
  array[$$T] of $$V: x, array[$$P] of $$V: past, array[$$A] of int: min_length,
  array[$$B] of int: max_length
) =
  line_runs(x, past, min_length, max_length, false);
test line_runs(
  array[$$T] of $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length,
  bool: closed_end
) =
  cyclic_private_line_by_value(x, false, [], min_length, max_length, closed_end);
test line_runs(
  array[$$T] of $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  line_runs(x, min_length, max_length, false);
test line_runs_of(
  array[$$T] of $$V: x, array[$$P] of $$V: past, set of $$U: values, int: min_length,
  int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, true, [one + 0 | one in past], values, min_length, max_length,
    closed_end);
test line_runs_of(
  array[$$T] of $$V: x, array[$$P] of $$V: past, set of $$U: values, int: min_length,
  int: max_length
) =
  line_runs_of(x, past, values, min_length, max_length, false);
test line_runs_of(
  array[$$T] of $$V: x, set of $$U: values, int: min_length, int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, false, [], values, min_length, max_length, closed_end);
test line_runs_of(
  array[$$T] of $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  line_runs_of(x, values, min_length, max_length, false);
test line_runs_of(
  array[$$T] of $$V: x, array[$$P] of $$V: past, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, true, [one + 0 | one in past], values, min_length, max_length,
    closed_end);
test line_runs_of(
  array[$$T] of $$V: x, array[$$P] of $$V: past, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  line_runs_of(x, past, values, min_length, max_length, false);
test line_runs_of(
  array[$$T] of $$V: x, set of $$U: values, array[$$A] of int: min_length,
  array[$$B] of int: max_length, bool: closed_end
) =
  cyclic_private_line_of(x, false, [], values, min_length, max_length, closed_end);
test line_runs_of(
  array[$$T] of $$V: x, set of $$U: values, array[$$A] of int: min_length,
  array[$$B] of int: max_length
) =
  line_runs_of(x, values, min_length, max_length, false);
test cyclic_private_line_on_off(
  array[$$T] of int: y, bool: known, array[int] of int: past,
  int: min_on, int: max_on, int: min_off, int: max_off, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs", "y", length(y)) /\
    cyclic_private_bounds("line_runs", "min_on", min_on, "max_on", max_on) /\
    cyclic_private_bounds("line_runs", "min_off", min_off, "max_off", max_off) /\
    forall(one in past)(one in 0..1), "line_runs: past is \(past); give Booleans, or 0 and 1",
    let { array[int] of bool: on = array1d(cyclic_private_on("line_runs", y)) } in
    cyclic_private_line(on, known, [one = 1 | one in past], [min_on], [max_on], closed_end) /\
      cyclic_private_line([not one | one in on], known, [one = 0 | one in past],
        [min_off], [max_off], closed_end)
  );
test cyclic_private_line_by_value(
  array[$$T] of $$V: x, bool: known, array[int] of int: past,
  array[$$A] of int: low, array[$$B] of int: high, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs", "x", length(x)) /\
    cyclic_private_value_bounds("line_runs", x, low, high), "",
    forall(i in 1..length(low))(
      let { int: v = min(index_set(low)) + i - 1 } in
      cyclic_private_line(cyclic_private_members(array1d(x), {v}), known,
          [one = v | one in past], [array1d(low)[i]], [array1d(high)[i]], closed_end)
    )
  );
test cyclic_private_line_of(
  array[$$T] of $$V: x, bool: known, array[int] of int: past, set of $$U: values,
  int: low, int: high, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs_of", "x", length(x)) /\
    cyclic_private_bounds("line_runs_of", "min_length", low, "max_length", high), "",
    cyclic_private_line(cyclic_private_in(x, values), known, cyclic_private_in(past, values),
        [low], [high], closed_end)
  );
test cyclic_private_line_of(
  array[$$T] of $$V: x, bool: known, array[int] of int: past, set of $$U: values,
  array[$$A] of int: low, array[$$B] of int: high, bool: closed_end
) =
  assert(
    cyclic_private_periods("line_runs_of", "x", length(x)) /\
    cyclic_private_bounds("line_runs_of", "min_length", low, "max_length", high, index_set(x)), "",
    cyclic_private_line(cyclic_private_in(x, values), known, cyclic_private_in(past, values),
        array1d(low), array1d(high), closed_end)
  );
test cyclic_private_line(
  array[int] of bool: y, bool: known, array[int] of bool: past,
  array[int] of int: least, array[int] of int: most, bool: closed_end
) =
  let {
    int: n = length(y);
    int: age = cyclic_private_age(past);
    array[int] of int: spent = [age] ++ [0 | t in 2..n];
    array[int] of int: high = [
      min(most[min(t, length(most))], n + 1 + spent[t]) - spent[t] | t in 1..n
    ];
    array[int] of int: low = [
      let { int: left = max(1, least[min(t, length(least))] - spent[t]) } in
      if high[t] < 1 then n + 1
      elseif t = 1 /\ not known then 1
      elseif closed_end then left
      else min(left, n + 1 - t)
      endif
      | t in 1..n
    ];
  } in
  if 0 < age /\ age < least[1] then y[1] else true endif /\
  cyclic_private_post("default", y ++ [false], low ++ [1],
    [max(1, one) | one in high] ++ [max(1, high[n])], [1], [infinity]);
function int: line_run_count(array[$$T] of int: y, array[$$Q] of $$W: past) =
  assert(
    cyclic_private_periods("line_run_count", "y", length(y)) /\
    forall(one in past)(one + 0 in 0..1),
    "line_run_count: past is \(past); give Booleans, or 0 and 1",
    line_run_count(cyclic_private_on("line_run_count", y), past, {1})
  );
function int: line_run_count(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, set of $$U: values
) =
  assert(cyclic_private_periods("line_run_count", "x", length(x)), "",
    sum(cyclic_private_line_starts(cyclic_private_in(x, values),
        cyclic_private_age(cyclic_private_in([one + 0 | one in past], values)) > 0))
  );
function int: line_length_cost(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, set of $$U: values, array[int] of int: costs
) =
  assert(
    cyclic_private_periods("line_length_cost", "x", length(x)) /\
    cyclic_private_costs("line_length_cost", costs), "",
    cyclic_private_line_priced(cyclic_private_in(x, values),
        cyclic_private_age(cyclic_private_in([one + 0 | one in past], values)), costs)
  );
function array[int] of bool: cyclic_private_line_starts(array[int] of bool: y, bool: was_on) =
  let { array[int] of bool: before = [was_on] ++ y } in
  [y[t] /\ not before[t] | t in index_set(y)];
test line_forbid(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern
) =
  line_forbid(x, past, pattern, cyclic_private_first("line_forbid", x), 1);
test line_forbid(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, $$T: at,
  int: every
) =
  assert(
    cyclic_private_line_place("line_forbid", index_set(x), at, every) /\
    cyclic_private_steps("line_forbid", length(pattern)), "",
    cyclic_private_none(cyclic_private_line_matches([one + 0 | one in x],
        [one + 0 | one in past], pattern, at - min(index_set(x)) + 1, every))
  );
test line_forbid(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern
) =
  line_forbid(x, past, [{step} | step in pattern]);
test line_forbid(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, $$T: at, int: every
) =
  line_forbid(x, past, [{step} | step in pattern], at, every);
function int: line_occurrences(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern
) =
  line_occurrences(x, past, pattern, cyclic_private_first("line_occurrences", x), 1);
function int: line_occurrences(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, $$T: at,
  int: every
) =
  assert(
    cyclic_private_line_place("line_occurrences", index_set(x), at, every) /\
    cyclic_private_steps("line_occurrences", length(pattern)), "",
    sum(cyclic_private_line_matches([one + 0 | one in x], [one + 0 | one in past], pattern,
        at - min(index_set(x)) + 1, every))
  );
function int: line_occurrences(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern
) =
  line_occurrences(x, past, [{step} | step in pattern]);
function int: line_occurrences(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, $$T: at, int: every
) =
  line_occurrences(x, past, [{step} | step in pattern], at, every);
function array[int] of bool: cyclic_private_line_matches(
  array[int] of int: x, array[int] of int: past, array[$$P] of set of $$U: pattern, int: at,
  int: every
) =
  cyclic_private_line_ends(cyclic_private_suits(past ++ x, pattern), length(past), length(x), at,
    every);
function array[int] of bool: cyclic_private_line_ends(
  array[int, int] of bool: holds, int: before, int: n, int: at, int: every
) =
  [
    let { int: t = last - card(index_set_1of2(holds)) + 1 } in
    if t > -before /\ cyclic_private_is_place(t, at, every) then
      forall(i in index_set_1of2(holds))(holds[i, before + t + i - 1])
    else false
    endif
    | last in 1..n
  ];
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_some("line_window", values) /\
    cyclic_private_line_place("line_window", index_set(x), at, every) /\
    cyclic_private_limits("line_window", low, high, span, 1), "",
    cyclic_private_line_sums(cyclic_private_in(x, values),
        cyclic_private_in([one + 0 | one in past], values), 1, low, high, span,
        cyclic_private_line_places(2 - span..length(x), at - min(index_set(x)) + 1, every))
  );
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span
) =
  line_window(x, past, values, low, high, span, cyclic_private_first("line_window", x), 1);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high
) =
  line_window(x, past, values, low, high, length(x), cyclic_private_first("line_window", x),
    infinity);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$A] of $$V: values,
  array[$$B] of int: weights, int: low, int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_weighing("line_window", values, weights) /\
    cyclic_private_line_place("line_window", index_set(x), at, every) /\
    cyclic_private_limits("line_window", low, high, span, 1), "",
    cyclic_private_line_sums(
        cyclic_private_weighed(array1d(x), array1d(values), array1d(weights)),
        cyclic_private_weighed([one + 0 | one in past], array1d(values), array1d(weights)),
        1, low, high, span,
        cyclic_private_line_places(2 - span..length(x), at - min(index_set(x)) + 1, every))
  );
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$A] of $$V: values,
  array[$$B] of int: weights, int: low, int: high, int: span
) =
  line_window(x, past, values, weights, low, high, span, cyclic_private_first("line_window", x), 1);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$A] of $$V: values,
  array[$$B] of int: weights, int: low, int: high
) =
  line_window(x, past, values, weights, low, high, length(x),
    cyclic_private_first("line_window", x), infinity);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, int: low,
  int: high, int: span, $$T: at, int: every
) =
  line_window(x, past, pattern, cyclic_private_first("line_window", x), 1, low, high, span, at,
    every);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, int: low,
  int: high, int: span
) =
  line_window(x, past, pattern, low, high, span, cyclic_private_first("line_window", x), 1);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, int: low,
  int: high
) =
  assert(
    cyclic_private_periods("line_window", "x", length(x)) /\
    cyclic_private_steps("line_window", length(pattern)) /\
    cyclic_private_limits("line_window", low, high, 1, 1), "",
    cyclic_private_line_sums(
        cyclic_private_line_matches([one + 0 | one in x], [one + 0 | one in past], pattern, 1, 1),
        [], 1, low, high, length(x), {1})
  );
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, int: low,
  int: high, int: span, $$T: at, int: every
) =
  line_window(x, past, [{step} | step in pattern], low, high, span, at, every);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, int: low,
  int: high, int: span
) =
  line_window(x, past, [{step} | step in pattern], low, high, span);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of $$V: pattern, int: low, int: high
) =
  line_window(x, past, [{step} | step in pattern], low, high);
test line_window(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern,
  $$T: pattern_at, int: pattern_every, int: low, int: high, int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_line_place("line_window", index_set(x), pattern_at, pattern_every) /\
    cyclic_private_steps("line_window", length(pattern)) /\
    cyclic_private_line_place("line_window", index_set(x), at, every) /\
    cyclic_private_limits("line_window", low, high, span, length(pattern)), "",
    let {
      array[int] of int: before = [one + 0 | one in past];
      int: first = pattern_at - min(index_set(x)) + 1;
    } in
    cyclic_private_line_sums(
        cyclic_private_line_matches([one + 0 | one in x], before, pattern, first, pattern_every),
        cyclic_private_line_matches(before, [], pattern, first + length(past), pattern_every),
        length(pattern), low, high, span,
        cyclic_private_line_places(2 - span..length(x), at - min(index_set(x)) + 1, every))
  );
test cyclic_private_line_sums(
  array[int] of int: hits, array[int] of int: past, int: size, int: low, int: high, int: span,
  set of int: places
) =
  cyclic_private_line_within(hits, past, size, low, high, span, places);
test cyclic_private_line_within(
  array[int] of int: hits, array[int] of int: past, int: size, int: low, int: high, int: span,
  set of int: places
) =
  forall(first in places)(
    let {
      int: last = first + span - 1;
      int: first_end = first + size - 1;
      int: spent = sum(t in max(first_end, 1 - length(past))..0)(past[length(past) + t]);
      int: added = sum(t in max(first_end, 1)..min(last, length(hits)))(hits[t]);
    } in
    if first > -length(past) /\ last <= length(hits) then added >= low - spent else true endif /\
    if high < infinity then added <= max(0, high - spent) else true endif
  );
function int: cyclic_window_deviation(
  array[$$T] of $$V: x, set of $$U: values, int: low, int: high, int: span, $$T: at,
  int: every
) =
  assert(
    cyclic_private_place("cyclic_window_deviation", index_set(x), at, every) /\
    cyclic_private_limits("cyclic_window_deviation", low, high, span, 1) /\
    cyclic_private_some("cyclic_window_deviation", values), "",
    cyclic_private_ring_deviation(cyclic_private_in(x, values), low, high, span,
        (at - min(index_set(x))) mod every + 1, every)
  );
function int: cyclic_window_deviation(
  array[$$T] of $$V: x, set of $$U: values, int: low, int: high, int: span
) =
  cyclic_window_deviation(x, values, low, high, span,
    cyclic_private_first("cyclic_window_deviation", x), 1);
function int: line_window_deviation(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_line_place("line_window_deviation", index_set(x), at, every) /\
    cyclic_private_limits("line_window_deviation", low, high, span, 1) /\
    cyclic_private_some("line_window_deviation", values), "",
    cyclic_private_line_deviation(cyclic_private_in(x, values),
        cyclic_private_in([one + 0 | one in past], values), low, high, span,
        cyclic_private_line_places(max(1 - length(past), 2 - span)..length(x) - span + 1,
          at - min(index_set(x)) + 1, every))
  );
function int: line_window_deviation(
  array[$$T] of $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span
) =
  line_window_deviation(x, past, values, low, high, span,
    cyclic_private_first("line_window_deviation", x), 1);
function int: cyclic_private_ring_deviation(
  array[int] of bool: hits, int: low, int: high, int: span, int: first, int: every
) =
  let { int: n = length(hits) } in
  sum(t in 1..n where (t - first) mod every = 0)(
    cyclic_private_outside(
      sum(k in 0..min(span, n) - 1)(
        (span div n + bool2int(k < span mod n)) * hits[(t + k - 1) mod n + 1]
      ), low, high)
  );
function int: cyclic_private_line_deviation(
  array[int] of bool: hits, array[int] of bool: past, int: low, int: high, int: span,
  set of int: places
) =
  sum(first in places)(
    cyclic_private_outside(
      sum(t in first..0)(past[length(past) + t]) +
      sum(t in max(first, 1)..first + span - 1)(hits[t]), low, high)
  );
function int: cyclic_private_outside(int: total, int: low, int: high) =
  if low > 0 then max(0, low - total) else 0 endif +
  if high < infinity then max(0, total - high) else 0 endif;
test cyclic_regular(array[$$T] of $$V: x, array[int, $$U] of int: d, set of int: F) =
  assert(
    cyclic_private_periods("cyclic_regular", "x", length(x)) /\
    cyclic_private_automaton(d, F), "",
    cyclic_private_regular(
      cyclic_private_columns(cyclic_private_holds(array1d(x), [v | v in index_set_2of2(d)])),
      array2d(0..card(index_set_1of2(d)), 0..card(index_set_2of2(d)), [
        if q = 0 \/ c = 0 then 0 else array1d(d)[(q - 1) * card(index_set_2of2(d)) + c] endif
        | q in 0..card(index_set_1of2(d)), c in 0..card(index_set_2of2(d))
      ]), F)
  );
test cyclic_regular(array[$$T] of $$V: x, array[int, $$U] of int: d) =
  cyclic_regular(x, d, index_set_1of2(d));
function array[int] of int: cyclic_private_columns(array[int, int] of bool: holds) =
  [sum(c in index_set_1of2(holds))(c * holds[c, t]) | t in index_set_2of2(holds)];
function array[$$T] of bool: cyclic_private_on(string: name, array[$$T] of int: y) =
  assert(
    forall(t in index_set(y) where not (has_bounds(y[t]) /\ lb(y[t]) >= 0 /\ ub(y[t]) <= 1))(
      assert(false, name ++ ": y[\(t)] ranges over \(dom(y[t])); " ++
        "declare y as bool or 0..1, or give bounds by value")
    ), "",
    array1d(index_set(y), cyclic_private_members(array1d(y), {1}))
  );
function bool: cyclic_private_value_bounds(
  string: name, array[$$T] of $$V: x, array[$$A] of int: low, array[$$B] of int: high
) =
  cyclic_private_bounds(name, "min_length", low, "max_length", high, index_set(low)) /\
  cyclic_private_aligned(name, array1d(x), index_set(low));
function bool: cyclic_private_aligned(string: name, array[int] of int: x, set of int: index) =
  if forall(one in x)(is_fixed(one)) \/ not forall(one in x)(has_bounds(one)) then true
  else
    let { set of int: values = lb_array(x)..ub_array(x) } in
    if min(values) < 1 /\ index = 1..card(values) then
      trace("Warning: " ++ name ++ ": min_length and max_length bound the values \(index), but " ++
        "x ranges over \(values); to bound those, write array1d(\(values), [...])\n")
    else true
    endif
  endif;
function $$T: cyclic_private_first(string: name, array[$$T] of $$V: x) =
  assert(cyclic_private_periods(name, "x", length(x)), "", min(index_set(x)));
function array[int] of bool: cyclic_private_in(array[$$T] of $$V: x, set of $$U: values) =
  assert(if true then true else fix(x[min(index_set(x))]) = min(values) endif, "",
    cyclic_private_members(array1d(x), values)
  );
function array[int] of bool: cyclic_private_members(
  array[int] of int: x, set of int: values
) =
  [cyclic_private_member(one, values) | one in x];
function array[int] of bool: cyclic_private_exact(array[int] of bool: y) =
  [y[t] | t in index_set(y)];
function array[int, int] of bool: cyclic_private_holds(
  array[int] of int: x, array[int] of int: values
) =
  array2d(1..length(values), 1..length(x),
    [holds | v in values, holds in cyclic_private_members(x, {v})]);
test cyclic_runs_clauses(
  array[$$T] of bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs_clauses(
  array[$$T] of bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs_clauses(
  array[$$T] of int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses",
    cyclic_private_on("cyclic_runs_clauses", y), min_on, max_on, min_off, max_off);
test cyclic_runs_clauses(
  array[$$T] of int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses",
    cyclic_private_on("cyclic_runs_clauses", y), min_on, max_on, min_off, max_off);
test cyclic_runs_clauses(
  array[$$T] of $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_clauses", "clauses", x, min_length, max_length);
test cyclic_runs_of_clauses(
  array[$$T] of $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_clauses", "clauses", x, values, min_length, max_length);
test cyclic_runs_of_clauses(
  array[$$T] of $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_clauses", "clauses", x, values, min_length, max_length);
test cyclic_runs_linear(
  array[$$T] of bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs_linear(
  array[$$T] of bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs_linear(
  array[$$T] of int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear",
    cyclic_private_on("cyclic_runs_linear", y), min_on, max_on, min_off, max_off);
test cyclic_runs_linear(
  array[$$T] of int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear",
    cyclic_private_on("cyclic_runs_linear", y), min_on, max_on, min_off, max_off);
test cyclic_runs_linear(
  array[$$T] of $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_linear", "linear", x, min_length, max_length);
test cyclic_runs_of_linear(
  array[$$T] of $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_linear", "linear", x, values, min_length, max_length);
test cyclic_runs_of_linear(
  array[$$T] of $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_linear", "linear", x, values, min_length, max_length);
test cyclic_runs_table(
  array[$$T] of bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs_table(
  array[$$T] of bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", y,
    min_on, max_on, min_off, max_off);
test cyclic_runs_table(
  array[$$T] of int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table",
    cyclic_private_on("cyclic_runs_table", y), min_on, max_on, min_off, max_off);
test cyclic_runs_table(
  array[$$T] of int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table",
    cyclic_private_on("cyclic_runs_table", y), min_on, max_on, min_off, max_off);
test cyclic_runs_table(
  array[$$T] of $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_table", "table", x, min_length, max_length);
test cyclic_runs_of_table(
  array[$$T] of $$V: x, set of $$U: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_table", "table", x, values, min_length, max_length);
test cyclic_runs_of_table(
  array[$$T] of $$V: x, set of $$U: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_table", "table", x, values, min_length, max_length);
