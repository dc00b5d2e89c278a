/***
  @groupdef cyclic_runs Bounded runs on a ring

  A schedule is a ring of periods that repeats for ever. A run is a maximal
  stretch of one value, and may cross from the last period to the first. These
  predicates bound the length of every run.

  A maximum of \a infinity is no maximum. A ring that never changes is one
  endless run: it meets every minimum and breaks every finite maximum. It has
  no start.

  Schedules may have any index set. Every predicate may be negated or reified,
  and every variable that it introduces is a function of the schedule.

  This file is part of cpcyclic (MIT licence) and needs no other file of it.
  Names that begin with cyclic_private_ may change.
*/

include "table.mzn";

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of Booleans to last from \a min_on to
  \a max_on periods, and every off-run from \a min_off to \a max_off.
*/
predicate cyclic_runs(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of Booleans that starts in period \p t to
  last from \a min_on[\p t] to \a max_on[\p t] periods, and an off-run likewise.
  The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.
*/
predicate cyclic_runs(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every on-run of the ring \a y of 0 and 1 to last from \a min_on to
  \a max_on periods, and every off-run from \a min_off to \a max_off.
*/
predicate cyclic_runs(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", cyclic_private_on("cyclic_runs", y),
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains an on-run of the ring \a y of 0 and 1 that starts in period \p t to
  last from \a min_on[\p t] to \a max_on[\p t] periods, and an off-run likewise.
  The bounds have the index set of \a y, and may vary in any manner. An endless
  run is allowed only if all of its maxima are infinity.
*/
predicate cyclic_runs(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs", "default", cyclic_private_on("cyclic_runs", y),
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs
  Constrains every run of the value \p v in the ring \a x to last from
  \a min_length[\p v] to \a max_length[\p v] periods. A value outside the index set
  of the bounds is unbounded.
*/
predicate cyclic_runs(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs", "default", x, min_length, max_length);

/** @group cyclic_runs
  Constrains every maximal stretch of the ring \a x whose values are all in
  \a values to last from \a min_length to \a max_length periods.
*/
predicate cyclic_runs_of(
  array[$$T] of var $$V: x, set of $$V: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of", "default", x, values, min_length, max_length);

/** @group cyclic_runs
  Constrains a maximal stretch of the ring \a x whose values are all in \a values,
  and which starts in period \p t, to last from \a min_length[\p t] to
  \a max_length[\p t] periods. The bounds have the index set of \a x.
*/
predicate cyclic_runs_of(
  array[$$T] of var $$V: x, set of $$V: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of", "default", x, values, min_length, max_length);

/** @group cyclic_runs
  Constrains \a pattern not to occur in consecutive periods of the ring \a x,
  across the seam either. A pattern longer than the ring goes round it again.
*/
predicate cyclic_forbid(array[$$T] of var $$V: x, array[$$P] of $$V: pattern) =
  assert(cyclic_private_periods("cyclic_forbid", "x", length(x)) /\ length(pattern) > 0,
    "cyclic_forbid: pattern is []; give at least one value",
    cyclic_private_forbid(array1d(x), array1d(pattern))
  );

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

%-----------------------------------------------------------------------------%
% The same predicates as clauses: one against each run that is too short and
% each window that is too long. The plain names use this on CP solvers.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs cyclic_runs on a ring of Booleans, as clauses. */
predicate cyclic_runs_clauses(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of Booleans, with bounds by start, as clauses. */
predicate cyclic_runs_clauses(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of 0 and 1, as clauses. */
predicate cyclic_runs_clauses(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses",
    cyclic_private_on("cyclic_runs_clauses", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of 0 and 1, with bounds by start, as clauses. */
predicate cyclic_runs_clauses(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_clauses", "clauses",
    cyclic_private_on("cyclic_runs_clauses", y), min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs with bounds by value, as clauses. */
predicate cyclic_runs_clauses(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_clauses", "clauses", x, min_length, max_length);

/** @group cyclic_runs cyclic_runs_of with constant bounds, as clauses. */
predicate cyclic_runs_of_clauses(
  array[$$T] of var $$V: x, set of $$V: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_clauses", "clauses", x, values, min_length, max_length);

/** @group cyclic_runs cyclic_runs_of with bounds by start, as clauses. */
predicate cyclic_runs_of_clauses(
  array[$$T] of var $$V: x, set of $$V: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_clauses", "clauses", x, values, min_length, max_length);

%-----------------------------------------------------------------------------%
% The same predicates as linear rows over the starts of runs: the formulation P
% of Kalinowski, Liden and Waterer. The plain names use this on MIP solvers.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs cyclic_runs on a ring of Booleans, as linear rows. */
predicate cyclic_runs_linear(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of Booleans, with bounds by start, as linear rows. */
predicate cyclic_runs_linear(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of 0 and 1, as linear rows. */
predicate cyclic_runs_linear(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", cyclic_private_on("cyclic_runs_linear", y),
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of 0 and 1, with bounds by start, as linear rows. */
predicate cyclic_runs_linear(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_linear", "linear", cyclic_private_on("cyclic_runs_linear", y),
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs with bounds by value, as linear rows. */
predicate cyclic_runs_linear(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_linear", "linear", x, min_length, max_length);

/** @group cyclic_runs cyclic_runs_of with constant bounds, as linear rows. */
predicate cyclic_runs_of_linear(
  array[$$T] of var $$V: x, set of $$V: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_linear", "linear", x, values, min_length, max_length);

/** @group cyclic_runs cyclic_runs_of with bounds by start, as linear rows. */
predicate cyclic_runs_of_linear(
  array[$$T] of var $$V: x, set of $$V: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_linear", "linear", x, values, min_length, max_length);

%-----------------------------------------------------------------------------%
% The same predicates as an automaton whose state is the age of the current run,
% with a table constraint on each transition.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs cyclic_runs on a ring of Booleans, as tables. */
predicate cyclic_runs_table(
  array[$$T] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of Booleans, with bounds by start, as tables. */
predicate cyclic_runs_table(
  array[$$T] of var bool: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", y,
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of 0 and 1, as tables. */
predicate cyclic_runs_table(
  array[$$T] of var int: y, int: min_on, int: max_on, int: min_off, int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", cyclic_private_on("cyclic_runs_table", y),
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs on a ring of 0 and 1, with bounds by start, as tables. */
predicate cyclic_runs_table(
  array[$$T] of var int: y, array[$$A] of int: min_on, array[$$B] of int: max_on,
  array[$$C] of int: min_off, array[$$D] of int: max_off
) =
  cyclic_private_on_off("cyclic_runs_table", "table", cyclic_private_on("cyclic_runs_table", y),
    min_on, max_on, min_off, max_off);

/** @group cyclic_runs cyclic_runs with bounds by value, as tables. */
predicate cyclic_runs_table(
  array[$$T] of var $$V: x, array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_by_value("cyclic_runs_table", "table", x, min_length, max_length);

/** @group cyclic_runs cyclic_runs_of with constant bounds, as tables. */
predicate cyclic_runs_of_table(
  array[$$T] of var $$V: x, set of $$V: values, int: min_length, int: max_length
) =
  cyclic_private_of("cyclic_runs_of_table", "table", x, values, min_length, max_length);

/** @group cyclic_runs cyclic_runs_of with bounds by start, as tables. */
predicate cyclic_runs_of_table(
  array[$$T] of var $$V: x, set of $$V: values,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  cyclic_private_of("cyclic_runs_of_table", "table", x, values, min_length, max_length);

%-----------------------------------------------------------------------------%
% Arguments. `name` is the predicate that the model called.
%-----------------------------------------------------------------------------%

function array[$$T] of var bool: cyclic_private_on(string: name, array[$$T] of var int: y) =
  assert(
    forall(t in index_set(y) where not (has_bounds(y[t]) /\ lb(y[t]) >= 0 /\ ub(y[t]) <= 1))(
      assert(false, name ++ ": y[\(t)] ranges over \(dom(y[t])); " ++
        "declare y as var bool or var 0..1, or give bounds by value")
    ), "",
    array1d(index_set(y), [y[t] = 1 | t in index_set(y)])
  );

test cyclic_private_periods(string: name, string: argument, int: n) =
  assert(n > 0, name ++ ": " ++ argument ++ " is []; a ring needs at least one period");

test cyclic_private_bounds(string: name, string: low_name, int: low, string: high_name, int: high) =
  assert(1 <= low /\ low < infinity,
    name ++ ": " ++ low_name ++ " is \(low); give a finite length of at least 1",
  assert(low <= high,
    name ++ ": " ++ high_name ++ " is \(high), below " ++ low_name ++ ", which is \(low); " ++
    "raise it, or write infinity for no maximum"));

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
    forall(i in index_set(lows) where lows[i] < 1 \/ lows[i] > highs[i] \/ lows[i] = infinity)(
      let { string: at = ["[\(one)]" | one in index][i] } in
      cyclic_private_bounds(name, low_name ++ at, lows[i], high_name ++ at, highs[i])
    )
  );

predicate cyclic_private_on_off(
  string: name, string: method, array[$$T] of var bool: y,
  int: min_on, int: max_on, int: min_off, int: max_off
) =
  assert(
    cyclic_private_periods(name, "y", length(y)) /\
    cyclic_private_bounds(name, "min_on", min_on, "max_on", max_on) /\
    cyclic_private_bounds(name, "min_off", min_off, "max_off", max_off), "",
    cyclic_private_post(method, [y[t] | t in index_set(y)],
      [min_on], [max_on], [min_off], [max_off])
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
    cyclic_private_post(method, [y[t] | t in index_set(y)],
      array1d(min_on), array1d(max_on), array1d(min_off), array1d(max_off))
  );

predicate cyclic_private_by_value(
  string: name, string: method, array[$$T] of var $$V: x,
  array[$$A] of int: low, array[$$B] of int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_bounds(name, "min_length", low, "max_length", high, index_set(low)), "",
    cyclic_private_each(method,
      array2d(1..length(low), 1..length(x), [x[t] = v | v in index_set(low), t in index_set(x)]),
      array1d(low), array1d(high))
  );

predicate cyclic_private_of(
  string: name, string: method, array[$$T] of var $$V: x, set of $$V: values, int: low, int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_bounds(name, "min_length", low, "max_length", high), "",
    cyclic_private_post(method, [x[t] in values | t in index_set(x)],
      [low], [high], [1], [infinity])
  );

predicate cyclic_private_of(
  string: name, string: method, array[$$T] of var $$V: x, set of $$V: values,
  array[$$A] of int: low, array[$$B] of int: high
) =
  assert(
    cyclic_private_periods(name, "x", length(x)) /\
    cyclic_private_bounds(name, "min_length", low, "max_length", high, index_set(x)), "",
    cyclic_private_post(method, [x[t] in values | t in index_set(x)],
      array1d(low), array1d(high), [1], [infinity])
  );

%-----------------------------------------------------------------------------%
% Decompositions. From here on, arrays are indexed from 1.
%-----------------------------------------------------------------------------%

% A bound for each of n periods, from one or n. A run that starts also ends, so bounds are capped
% at n: as a minimum, n means that no run may start, and as a maximum that any length will do.
function array[int] of int: cyclic_private_capped(array[int] of int: bound, int: n) =
  if length(bound) = 1 then let { int: one = min(bound[1], n) } in [one | t in 1..n]
  else [min(one, n) | one in bound]
  endif;

% Only MiniZinc's library for MIP solvers sets this option.
test cyclic_private_for_mip() = occurs(mzn_opt_only_range_domains);

% Given a choice, MiniZinc would half-reify a call in a disjunction, and report a ring once for each
% value of the literals that this leaves free. The three _reif predicates take that choice away.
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

function array[int] of var bool: cyclic_private_starts(array[int] of var bool: y)
  :: promise_total =
  let { array[int] of var bool: before = [y[length(y)]] ++ y } in
  [y[t] /\ not before[t] | t in index_set(y)];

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
