/***
  @groupdef cyclic_rows Rotations and fleets

  Rows of a schedule that are counted rather than named, so that the size of the
  model does not depend on their number. Use a MIP solver: HiGHS for rotations,
  and COIN-BC for fleets.

  A run is a maximal stretch of one value. A minimum of 0 is no minimum, and a
  maximum of \a infinity is no maximum. A ring that never changes is one endless
  run: it meets every minimum and breaks every finite maximum.

  Each predicate has a function with the ending _plan. That posts the same
  constraint and returns a plan, from which other functions count runs and spell
  out the rows. What a plan holds is private. These constraints introduce free
  variables, so they cannot be negated.

  This file is part of cpcyclic (MIT licence) and needs no other file of it.
  Names that begin with cyclic_rows_private_ may change.
*/

%-----------------------------------------------------------------------------%
% Rotations: the rows, read one after another, are one ring.
%-----------------------------------------------------------------------------%

/** @group cyclic_rows
  Constrains \a counts[\p t, \p v] to be how many of the \a rows rows of some rotation hold the
  value \p v in column \p t. A run of \p v lasts from \a min_length[\p v] to \a max_length[\p v]
  periods.
*/
predicate cyclic_rotation(
  array[$$T, $$V] of var int: counts, var int: rows,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) =
  let {
    array[int] of var int: plan = cyclic_rotation_plan(counts, rows, min_length, max_length);
  } in length(plan) > 0;

/** @group cyclic_rows
  Constrains \a counts[\p t, \p v] to be how many of the \a rows rows of some rotation hold the
  value \p v in column \p t. A run of \p v lasts from \a min_length[\p v] to \a max_length[\p v]
  periods. A stretch of values in \a group, which may be {}, lasts from \a min_group to
  \a max_group. Each row of \a forbidden is a pattern that may not occur. Its steps are sets of
  values, and a short pattern is filled up with {}.
*/
predicate cyclic_rotation(
  array[$$T, $$V] of var int: counts, var int: rows,
  array[$$A] of int: min_length, array[$$B] of int: max_length,
  set of $$V: group, int: min_group, int: max_group, array[$$P, $$S] of set of $$F: forbidden
) =
  let {
    array[int] of var int: plan = cyclic_rotation_plan(
      counts, rows, min_length, max_length, group, min_group, max_group, forbidden);
  } in length(plan) > 0;

/** @group cyclic_rows
  Constrains \a counts to be the totals of a rotation of \a rows rows, with rules by the row. Runs
  last from \a min_length to \a max_length by value, stretches of \a group last from \a min_group to
  \a max_group, and no row of \a forbidden occurs. The pattern in row \p i of \a required must begin
  in one of \a columns[\p i], in at least one of any \a within[\p i] consecutive rows.
*/
predicate cyclic_rotation(
  array[$$T, $$V] of var int: counts, var int: rows,
  array[$$A] of int: min_length, array[$$B] of int: max_length,
  set of $$V: group, int: min_group, int: max_group, array[$$P, $$S] of set of $$F: forbidden,
  array[$$Q, $$R] of set of $$G: required, array[$$C] of set of $$T: columns,
  array[$$W] of int: within
) =
  let {
    array[int] of var int: plan = cyclic_rotation_plan(counts, rows, min_length, max_length,
      group, min_group, max_group, forbidden, required, columns, within);
  } in length(plan) > 0;

/** @group cyclic_rows
  Returns the plan of a rotation of \a rows rows, of which \a counts[\p t, \p v] hold \p v in column
  \p t. A run of \p v lasts from \a min_length[\p v] to \a max_length[\p v] periods.
*/
function array[int] of var int: cyclic_rotation_plan(
  array[$$T, $$V] of var int: counts, var int: rows,
  array[$$A] of int: min_length, array[$$B] of int: max_length
) :: no_cse =
  let { array[int, int] of set of int: no_patterns = array2d(1..0, 1..1, [1..0 | i in 1..0]) } in
  cyclic_rows_private_checked(counts, rows, min_length, max_length, 1..0, 1, 1,
    no_patterns, no_patterns, [1..0 | i in 1..0], [0 | i in 1..0]);

/** @group cyclic_rows
  Returns the plan of a rotation of \a rows rows with the totals \a counts. Runs last from
  \a min_length to \a max_length by value, stretches of \a group last from \a min_group to
  \a max_group, and no row of \a forbidden occurs.
*/
function array[int] of var int: cyclic_rotation_plan(
  array[$$T, $$V] of var int: counts, var int: rows,
  array[$$A] of int: min_length, array[$$B] of int: max_length,
  set of $$V: group, int: min_group, int: max_group, array[$$P, $$S] of set of $$F: forbidden
) :: no_cse =
  cyclic_rows_private_checked(counts, rows, min_length, max_length,
    cyclic_rows_private_from_1("group", group, index_set_2of2(counts)), min_group, max_group,
    cyclic_rows_private_patterns("forbidden", array1d(forbidden), card(index_set_2of2(forbidden)),
      index_set_2of2(counts)),
    array2d(1..0, 1..1, [1..0 | i in 1..0]), [1..0 | i in 1..0], [0 | i in 1..0]);

/** @group cyclic_rows
  Returns the plan of a rotation of \a rows rows with the totals \a counts. Runs last from
  \a min_length to \a max_length by value, stretches of \a group last from \a min_group to
  \a max_group, and no row of \a forbidden occurs. The pattern in row \p i of \a required must begin
  in one of \a columns[\p i], in at least one of any \a within[\p i] consecutive rows.
*/
function array[int] of var int: cyclic_rotation_plan(
  array[$$T, $$V] of var int: counts, var int: rows,
  array[$$A] of int: min_length, array[$$B] of int: max_length,
  set of $$V: group, int: min_group, int: max_group, array[$$P, $$S] of set of $$F: forbidden,
  array[$$Q, $$R] of set of $$G: required, array[$$C] of set of $$T: columns,
  array[$$W] of int: within
) :: no_cse =
  cyclic_rows_private_checked(counts, rows, min_length, max_length,
    cyclic_rows_private_from_1("group", group, index_set_2of2(counts)), min_group, max_group,
    cyclic_rows_private_patterns("forbidden", array1d(forbidden), card(index_set_2of2(forbidden)),
      index_set_2of2(counts)),
    cyclic_rows_private_patterns("required", array1d(required), card(index_set_2of2(required)),
      index_set_2of2(counts)),
    [cyclic_rows_private_from_1("columns", some, index_set_1of2(counts)) | some in columns],
    array1d(within));

/** @group cyclic_rows
  Returns how many runs of \a values in \a plan begin in column \a t and last exactly \a k periods.
  \a values is one value or the group. Without a maximum, \a k may be up to its minimum, or 2.
*/
function var int: cyclic_rotation_runs(
  array[int] of var int: plan, set of $$V: values, $$T: t, int: k
) =
  sum(i in cyclic_rows_private_aged(
    "cyclic_rotation_runs", cyclic_rows_private_least(plan), values, t, k, true))(plan[i]);

function int: cyclic_rotation_runs(
  array[int] of int: plan, set of $$V: values, $$T: t, int: k
) =
  sum(i in cyclic_rows_private_aged("cyclic_rotation_runs", plan, values, t, k, true))(
    plan[i]
  );

/** @group cyclic_rows
  Returns how many rows of \a plan hold \a values in all \a k periods from column \a t, such as
  Saturday and Sunday. \a values is one value or the group. Without a maximum, \a k may be up to its
  minimum, or 2.
*/
function var int: cyclic_rotation_stretches(
  array[int] of var int: plan, set of $$V: values, $$T: t, int: k
) =
  sum(i in cyclic_rows_private_aged(
    "cyclic_rotation_stretches", cyclic_rows_private_least(plan), values, t, k, false))(plan[i]);

function int: cyclic_rotation_stretches(
  array[int] of int: plan, set of $$V: values, $$T: t, int: k
) =
  sum(i in cyclic_rows_private_aged("cyclic_rotation_stretches", plan, values, t, k, false))(
    plan[i]
  );

/** @group cyclic_rows
  Returns the rows of a fixed \a plan, by row and column, both from 1. \a values is the set of all
  values, such as the enum.
*/
function array[int, int] of $$V: cyclic_rotation_rows(array[int] of int: plan, set of $$V: values) =
  assert(cyclic_rows_private_is("cyclic_rotation_rows", plan, "rotation"), "",
  assert(card(values) = plan[2],
    "cyclic_rotation_rows: values is \(values); give all the values that counts has",
    array2d(1..plan[3], 1..plan[1],
      [set2array(values)[v] | v in cyclic_rows_private_tour(plan)])
  ));

%-----------------------------------------------------------------------------%
% Fleets: each member is on or off, on a ring of its own.
%-----------------------------------------------------------------------------%

/** @group cyclic_rows
  Constrains \a on[\p t] to be how many of \a size members are on in period \p t, where each
  member's on-runs last from \a min_on to \a max_on periods, and its off-runs from \a min_off to
  \a max_off.
*/
predicate cyclic_fleet(
  array[$$T] of var int: on, var int: size, int: min_on, int: max_on, int: min_off, int: max_off
) =
  let {
    array[int] of var int: plan = cyclic_fleet_plan(on, size, min_on, max_on, min_off, max_off);
  } in length(plan) > 0;

/** @group cyclic_rows
  Returns the plan of a fleet of \a size members, of which \a on[\p t] are on in period \p t. Each
  member's on-runs last from \a min_on to \a max_on periods, and its off-runs from \a min_off to
  \a max_off.
*/
function array[int] of var int: cyclic_fleet_plan(
  array[$$T] of var int: on, var int: size, int: min_on, int: max_on, int: min_off, int: max_off
) :: no_cse =
  assert(
    cyclic_rows_private_size("cyclic_fleet", "size", size) /\
    cyclic_rows_private_bounds("cyclic_fleet", "min_on", min_on, "max_on", max_on) /\
    cyclic_rows_private_bounds("cyclic_fleet", "min_off", min_off, "max_off", max_off) /\
    length(on) > 0, "cyclic_fleet: on is []; give at least one period",
    cyclic_rows_private_fleet(array1d(on), size, [max(1, min_on), max(1, min_off)],
      [max_on, max_off], min(index_set(on)) + 0)
  );

/** @group cyclic_rows Returns how many members of \a plan begin an on-run in period \a t. */
function var int: cyclic_fleet_starts(array[int] of var int: plan, $$T: t) =
  sum(i in cyclic_rows_private_starting(cyclic_rows_private_least(plan), t))(plan[i]);

function int: cyclic_fleet_starts(array[int] of int: plan, $$T: t) =
  sum(i in cyclic_rows_private_starting(plan, t))(plan[i]);

/** @group cyclic_rows Returns whether each member of a fixed \a plan is on in each period. */
function array[int, int] of bool: cyclic_fleet_rows(array[int] of int: plan) =
  let {
    int: n = assert(cyclic_rows_private_is("cyclic_fleet_rows", plan, "fleet"), "", plan[1]);
    array[int] of bool: cells =
      [true | i in 1..n * plan[3]] ++ [false | i in 1..n * plan[4]] ++
      cyclic_rows_private_members(plan, 5) ++ cyclic_rows_private_members(plan, 2 * n + 6);
  } in array2d(1..length(cells) div n, 1..n, cells);

%-----------------------------------------------------------------------------%
% Arguments. `name` is the predicate that the model called. Here and below,
% no_cse keeps two calls with equal arguments from sharing their free variables.
%-----------------------------------------------------------------------------%

test cyclic_rows_private_size(string: name, string: argument, var int: size) =
  assert(has_bounds(size) /\ lb(size) >= 0,
    name ++ ": " ++ argument ++ " ranges over \(dom(size)); give it finite bounds, from 0 up");

test cyclic_rows_private_bounds(
  string: name, string: low_name, int: low, string: high_name, int: high
) =
  assert(0 <= low /\ low < infinity,
    name ++ ": " ++ low_name ++ " is \(low); give a finite length, or 0 for no minimum",
  assert(low <= high,
    name ++ ": " ++ high_name ++ " is \(high), below " ++ low_name ++ ", which is \(low); " ++
    "raise it, or write infinity for no maximum",
  assert(1 <= high,
    name ++ ": " ++ high_name ++ " is \(high); give at least 1, or infinity for no maximum")));

% A plan ends in a mark of its kind, "rotation" or "fleet". No count is negative.
function int: cyclic_rows_private_mark(string: kind) = if kind = "rotation" then -1 else -2 endif;

test cyclic_rows_private_is(string: name, array[int] of int: plan, string: kind) =
  let {
    int: mark = if length(plan) > 0 then plan[max(index_set(plan))] else 0 endif;
    string: found =
      if mark = cyclic_rows_private_mark("rotation") then "a rotation's"
      elseif mark = cyclic_rows_private_mark("fleet") then "a fleet's"
      else "some other array"
      endif;
  } in
  assert(mark = cyclic_rows_private_mark(kind),
    name ++ ": plan is " ++ found ++ "; give what cyclic_" ++ kind ++ "_plan returned");

% The plan's fixed entries as they are, and a lower bound in place of each variable.
function array[int] of int: cyclic_rows_private_least(array[int] of var int: plan) =
  [lb(entry) | entry in plan];

% The positions of `some` in `all`.
function set of int: cyclic_rows_private_from_1(
  string: argument, set of int: some, set of int: all
) =
  assert(some subset all,
    "cyclic_rotation: " ++ argument ++ " holds \(some); give members of \(all), as counts has",
    {one - min(all) + 1 | one in some}
  );

function array[int, int] of set of int: cyclic_rows_private_patterns(
  string: argument, array[int] of set of int: given, int: columns, set of int: values
) =
  let {
    int: width = max(1, columns);
    array[int] of set of int: steps =
      [cyclic_rows_private_from_1(argument, step, values) | step in given];
  } in
  assert(forall(i in index_set(steps))(
      if (i - 1) mod width = 0 then card(steps[i]) > 0
      else card(steps[i - 1]) > 0 \/ card(steps[i]) = 0
      endif
    ), "cyclic_rotation: " ++ argument ++ " has an empty step; write {} only after a pattern's end",
    array2d(1..length(steps) div width, 1..width, steps)
  );

function array[int] of var int: cyclic_rows_private_checked(
  array[$$T, $$V] of var int: counts, var int: rows,
  array[$$A] of int: min_length, array[$$B] of int: max_length,
  set of int: group, int: min_group, int: max_group, array[int, int] of set of int: forbidden,
  array[int, int] of set of int: required, array[int] of set of int: columns,
  array[int] of int: within
) :: no_cse =
  let {
    int: n = card(index_set_1of2(counts));
    int: values = card(index_set_2of2(counts));
    array[int] of int: lows = array1d(min_length);
    array[int] of int: highs = array1d(max_length);
  } in
  assert(length(counts) > 0, "cyclic_rotation: counts is empty; give a column and a value",
  assert(cyclic_rows_private_size("cyclic_rotation", "rows", rows) /\
    cyclic_rows_private_bounds("cyclic_rotation", "min_group", min_group, "max_group", max_group) /\
    index_set(min_length) = index_set_2of2(counts) /\ index_set(max_length) = index_set(min_length),
    "cyclic_rotation: min_length and max_length have the index sets \(index_set(min_length)) " ++
    "and \(index_set(max_length)); give both \(index_set_2of2(counts))",
  assert(forall(v in 1..values)(
      let { string: at = ["[\(one)]" | one in index_set_2of2(counts)][v] } in
      cyclic_rows_private_bounds(
        "cyclic_rotation", "min_length" ++ at, lows[v], "max_length" ++ at, highs[v])
    ) /\ index_set_1of2(required) = index_set(columns) /\ length(within) = length(columns) /\
    forall(some in within)(some >= 1 /\ some < infinity),
    "cyclic_rotation: within is \(within); give columns and a number of rows from 1 " ++
    "for each pattern of required",
  assert(forall(i in index_set(columns), t in columns[i], k in index_set_2of2(required))(
      t + k - 1 <= n \/ card(required[i, k]) = 0
    ), "cyclic_rotation: columns lets a required pattern end after its row; give earlier columns",
    cyclic_rows_private_rotation(
      array2d(1..n, 1..values, array1d(counts)), rows,
      [max(1, low) | low in lows ++ [min_group]], highs ++ [max_group],
      group, forbidden, required, columns, within,
      min(index_set_1of2(counts)) + 0, min(index_set_2of2(counts)) + 0)
  ))));

%-----------------------------------------------------------------------------%
% A rotation is a connected circulation on the rule's automaton, laid over the
% columns. Its Euler tour is the roster. Values and columns count from 1, and
% arrays of bounds have the group's after those of the values.
%-----------------------------------------------------------------------------%

% The patterns' automaton. A state is the set of steps up to which the latest periods match.
function set of int: cyclic_rows_private_read(
  array[int] of set of int: steps, int: width, set of int: state, int: v
) =
  {i | i in index_set(steps) where v in steps[i] /\ ((i - 1) mod width = 0 \/ i - 1 in state)};

test cyclic_rows_private_found(array[int] of set of int: steps, int: width, set of int: state) =
  exists(i in state)(if i mod width = 0 then true else card(steps[i + 1]) = 0 endif);

function array[int] of set of int: cyclic_rows_private_matchings(
  array[int] of set of int: steps, int: width, int: values, array[int] of set of int: known
) =
  let {
    array[int] of set of int: read =
      [cyclic_rows_private_read(steps, width, state, v) | state in known, v in 1..values];
    array[int] of set of int: new = [
      read[i] | i in index_set(read) where not cyclic_rows_private_found(steps, width, read[i]) /\
        forall(state in known)(state != read[i]) /\ forall(j in 1..i - 1)(read[j] != read[i])
    ];
  } in
  if length(new) = 0 then known
  else cyclic_rows_private_matchings(steps, width, values, known ++ new)
  endif;

% The required patterns' automaton. A state is the column, from 0, and a digit for each pattern: the
% rows since it last occurred, and a bit for each step. -1 breaks the rule.
function int: cyclic_rows_private_weekly(
  array[int, int] of set of int: required, array[int] of set of int: columns,
  array[int] of int: within, int: n, int: state, int: v
) =
  let {
    int: t = state mod n + 1;
    int: width = card(index_set_2of2(required));
    int: base = (max(within) + 1) * pow(2, width);
    array[int] of int: digits = [
      let {
        int: was = cyclic_rows_private_digit(state div n, base, i - 1);
        set of int: matched = {
          k | k in 1..width where v in required[i, k] /\
            if k = 1 then t in columns[i] else cyclic_rows_private_digit(was, 2, k - 2) = 1 endif
        };
        int: size = sum(k in 1..width)(card(required[i, k]) > 0);
        int: since = if size in matched then 0 else was div pow(2, width) endif;
      } in
      if t < n then since * pow(2, width) + sum(k in matched where since > 0)(pow(2, k - 1))
      elseif since < within[i] then (since + 1) * pow(2, width)
      else -1
      endif
      | i in index_set(within)
    ];
  } in
  if min(digits) < 0 then -1
  else t mod n + n * sum(i in index_set(digits))(digits[i] * pow(base, i - 1))
  endif;

function set of int: cyclic_rows_private_weeks(
  array[int, int] of set of int: required, array[int] of set of int: columns,
  array[int] of int: within, int: n, int: values, set of int: known, set of int: latest
) =
  let {
    set of int: new = {
      cyclic_rows_private_weekly(required, columns, within, n, state, v)
      | state in latest, v in 1..values
    } diff (known union {-1});
  } in
  if card(new) = 0 then known
  else cyclic_rows_private_weeks(required, columns, within, n, values, known union new, new)
  endif;

% A state is four digits: that of both patterns' automata, the age of the group's run, the age of
% the value's run, and the value. Where a run is open-ended, its oldest age means "this or more".
function int: cyclic_rows_private_digit(int: state, int: base, int: place) =
  state div pow(base, place) mod base;

% The next age of a run of the i-th bounds; -1 where that breaks them.
function int: cyclic_rows_private_older(array[int, int] of int: ages, int: i, int: age, bool: on) =
  if not on then (if age = 0 \/ age >= ages[i, 1] then 0 else -1 endif)
  elseif age < ages[i, 2] then age + 1
  elseif ages[i, 3] = 1 then age
  else -1
  endif;

% The state after reading v; 0 where that breaks the rule.
function int: cyclic_rows_private_step(
  array[int, int] of int: ages, set of int: group, array[int, int] of int: matching, int: base,
  int: state, int: v
) =
  let {
    int: last = state mod base;
    int: age = cyclic_rows_private_older(ages, last, state div base mod base, v = last);
    int: block = cyclic_rows_private_older(
      ages, max(index_set_1of2(ages)), cyclic_rows_private_digit(state, base, 2), v in group);
    int: matched = matching[state div pow(base, 3), v];
  } in
  if age < 0 \/ block < 0 \/ matched = 0 then 0
  else ((matched * base + block) * base + max(1, age)) * base + v
  endif;

function set of int: cyclic_rows_private_reached(
  array[int, int] of int: ages, set of int: group, array[int, int] of int: matching, int: base,
  set of int: known, set of int: latest
) =
  let {
    set of int: new = {
      cyclic_rows_private_step(ages, group, matching, base, state, v)
      | state in latest, v in index_set_2of2(matching)
    } diff (known union {0});
  } in
  assert(card(known) <= 10000,
    "cyclic_rotation: the rule has more than 10000 states; use shorter bounds, or infinity",
    if card(new) = 0 then known
    else cyclic_rows_private_reached(ages, group, matching, base, known union new, new)
    endif
  );

% The arcs that are left once states with no way in or no way out are gone.
function set of int: cyclic_rows_private_alive(
  array[int] of int: tails, array[int] of int: heads, set of int: arcs
) =
  let {
    set of int: passed = {tails[a] | a in arcs} intersect {heads[a] | a in arcs};
    set of int: kept = {a | a in arcs where tails[a] in passed /\ heads[a] in passed};
  } in
  if kept = arcs then arcs else cyclic_rows_private_alive(tails, heads, kept) endif;

% A plan is: 1 the columns, 2 the values, 3 the rows, 4 the first column, 5 the first value, 6 the
% base and 7 the arcs; for each bound its oldest age if it is open-ended, or 0; which values are in
% the group; the arcs' tails; their heads; the flow, by column and arc; and the mark.
function array[int] of var int: cyclic_rows_private_rotation(
  array[int, int] of var int: counts, var int: rows,
  array[int] of int: lows, array[int] of int: highs, set of int: group,
  array[int, int] of set of int: forbidden, array[int, int] of set of int: required,
  array[int] of set of int: columns, array[int] of int: within, int: first_t, int: first_v
) :: no_cse =
  let {
    array[int] of set of int: steps = array1d(forbidden);
    int: width = max(1, card(index_set_2of2(forbidden)));
    bool: by_row = length(within) > 0;
    int: n = card(index_set_1of2(counts));
    int: values = length(lows) - 1;
    int: most = ub(rows);
    % For each bound: the youngest age that may end a run, the oldest, and whether it is open-ended.
    % An open-ended run has one age more than its minimum, or 2, so that those lengths are exact.
    array[int, int] of int: ages = array2d(index_set(lows), 1..3, [
      let { int: low = min(lows[i], n * most + 1); bool: open = highs[i] > max(2, n * most) } in
      [low, if open then max(2, low) + 1 else highs[i] endif, bool2int(open)][k]
      | i in index_set(lows), k in 1..3
    ]);
    array[int] of set of int: matchings =
      cyclic_rows_private_matchings(steps, width, values, [1..0]);
    int: many = length(matchings);
    array[int] of int: unbanned = [
      let { set of int: read = cyclic_rows_private_read(steps, width, state, v) } in
      sum(q in 1..many where matchings[q] = read)(q)
      | state in matchings, v in 1..values
    ];
    array[int] of int: weeks = set2array(
      if by_row then cyclic_rows_private_weeks(required, columns, within, n, values, {0}, {0})
      else {0}
      endif);
    array[int] of int: on_time = [
      let {
        int: next =
          if by_row then cyclic_rows_private_weekly(required, columns, within, n, state, v)
          else 0
          endif;
      } in sum(w in index_set(weeks) where weeks[w] = next)(w)
      | state in weeks, v in 1..values
    ];
    array[int, int] of int: matching = array2d(1..length(weeks) * many, 1..values, [
      let { int: a = on_time[(w - 1) * values + v]; int: b = unbanned[(q - 1) * values + v] } in
      if a * b = 0 then 0 else (a - 1) * many + b endif
      | w in index_set(weeks), q in 1..many, v in 1..values
    ]);
    int: base = 1 + max([values] ++ [ages[i, 2] | i in index_set(lows)]);
    % Every ring passes a state in which its runs have just begun, or are endless.
    array[int] of set of int: fresh =
      [{1} union {ages[i, 2] | k in 1..ages[i, 3]} | i in index_set(lows)];
    set of int: seeds = {
      ((matching[q, v] * base + block) * base + age) * base + v
      | q in index_set_1of2(matching), v in 1..values where matching[q, v] > 0,
        age in fresh[v], block in if v in group then fresh[values + 1] else {0} endif
    };
    set of int: states = cyclic_rows_private_reached(ages, group, matching, base, seeds, seeds);
    array[int] of int: sources = [state | state in states, v in 1..values];
    array[int] of int: targets = [
      cyclic_rows_private_step(ages, group, matching, base, state, v)
      | state in states, v in 1..values
    ];
    set of int: alive = cyclic_rows_private_alive(sources, targets, index_set(sources));
    array[int] of int: tails = [sources[a] | a in alive];
    array[int] of int: heads = [targets[a] | a in alive];
    set of int: ARC = index_set(tails);
    % With rules by the row, a state knows its column, and its arcs are in that column alone.
    array[int] of set of int: places = [
      if by_row then {weeks[(tail div pow(base, 3) - 1) div many + 1] mod n + 1} else 1..n endif
      | tail in tails
    ];
    array[int, int] of var int: flow = cyclic_rows_private_flow(n, places, most);
    % Every cycle passes a hub: a rest that has just begun, or a run that may be endless. One
    % row is connected as it is.
    set of int: hubs = {
      state | state in heads where most > 1 /\ state div base mod base in fresh[state mod base] /\
        (not (state mod base in group) \/
          ages[values + 1, 3] * cyclic_rows_private_digit(state, base, 2) = ages[values + 1, 2])
    };
    constraint forall(t in 1..n)(sum(v in 1..values)(counts[t, v]) = rows);
    constraint forall(v in 1..values)(
      let { set of int: reading = {a | a in ARC where heads[a] mod base = v} } in
      forall(t in 1..n)(counts[t, v] = sum(a in reading)(flow[t, a]))
    );
    % A finite maximum that is too large to bound any other run still bans the endless one.
    constraint forall(i in index_set(lows) where ages[i, 3] = 1 /\ highs[i] < infinity)(
      let { set of int: inside = if i <= values then {i} else group endif } in
      most * sum(t in 1..n, v in 1..values where not (v in inside))(counts[t, v]) >= rows
    );
    constraint cyclic_rows_private_connected(flow, tails, heads, places, hubs, most);
  } in
  [n, values, rows, first_t, first_v, base, length(tails)] ++
  [ages[i, 2] * ages[i, 3] | i in index_set(lows)] ++
  [bool2int(v in group) | v in 1..values] ++ tails ++ heads ++ array1d(flow) ++
  [cyclic_rows_private_mark("rotation")];

function array[int, int] of var int: cyclic_rows_private_flow(
  int: n, array[int] of set of int: places, int: most
) :: no_cse =
  array2d(1..n, index_set(places), [
    if t in some then let { var 0..most: one } in one else 0 endif | t in 1..n, some in places
  ]);

% Flow is conserved, and the first hub in use sends a unit of a second commodity to each other one.
predicate cyclic_rows_private_connected(
  array[int, int] of var int: flow, array[int] of int: tails, array[int] of int: heads,
  array[int] of set of int: places, set of int: hubs, int: most
) =
  let {
    int: n = card(index_set_1of2(flow));
    set of int: ARC = index_set(tails);
    set of int: nodes = {tails[a] * n + t - 1 | a in ARC where tails[a] in hubs, t in places[a]};
    int: many = card(nodes);
    array[int, int] of var int: sent = cyclic_rows_private_flow(n, places, many);
    array[1..many] of var 0..1: used;
    array[0..many] of var 0..1: begun;
  } in
  begun[0] = 0 /\
  forall(h in 1..many)(
    begun[h] >= begun[h - 1] /\ begun[h] >= used[h] /\ begun[h] <= begun[h - 1] + used[h]
  ) /\
  forall(a in ARC, t in places[a])(sent[t, a] <= many * flow[t, a]) /\
  forall(state in {one | one in heads})(
    let {
      set of int: into = {a | a in ARC where heads[a] = state};
      set of int: out = {a | a in ARC where tails[a] = state};
    } in
    forall(t in places[min(out)])(
      let {
        int: before = (t + n - 2) mod n + 1;
        var int: passing = sum(a in out)(flow[t, a]);
        var int: kept = sum(a in into)(sent[before, a]) - sum(a in out)(sent[t, a]);
      } in
      passing = sum(a in into)(flow[before, a]) /\
      if state in hubs then
        let { int: h = sum(node in nodes)(node < state * n + t) } in
        used[h] <= passing /\ passing <= most * used[h] /\
        kept >= used[h] - many * (begun[h] - begun[h - 1])
      else kept = 0
      endif
    )
  );

% The entries of the plan that count the rows whose run of `values` is k periods old after k periods
% from column t: exactly and then ends, or at least.
function array[int] of int: cyclic_rows_private_aged(
  string: name, array[int] of int: plan, set of int: values, int: t, int: k, bool: exactly
) =
  let {
    int: n = assert(cyclic_rows_private_is(name, plan, "rotation"), "", plan[1]);
    int: many = plan[2];
    int: first_t = plan[4];
    int: base = plan[6];
    int: arcs = plan[7];
    int: header = 8 + 2 * many;
    set of int: inside = {v - plan[5] + 1 | v in values};
    bool: single = card(inside) = 1 /\ inside subset 1..many;
    set of int: group = {v | v in 1..many where plan[8 + many + v] = 1};
  } in
  assert(single \/ (inside = group /\ card(group) > 0),
    name ++ ": values is \(values); give a set of one value, or the rotation's group",
  assert(t in first_t..first_t + n - 1 /\ k >= 1,
    name ++ ": t is \(t) and k is \(k); give a column in \(first_t..first_t + n - 1), and k from 1",
    let {
      int: oldest = plan[7 + if single then min(inside) else many + 1 endif];
      int: column = (t - first_t + k) mod n;
    } in
    assert(oldest = 0 \/ k < oldest,
      name ++ ": k is \(k), but those runs have no maximum; give k up to \(oldest - 1), " ++
      "or give them a maximum within all the rows",
      [
        header + (2 + column) * arcs + a | a in 1..arcs where
        let {
          int: tail = plan[header + a];
          int: age = cyclic_rows_private_digit(tail, base, if single then 1 else 2 endif);
        } in
        tail mod base in inside /\
        if exactly then age = k /\ not (plan[header + arcs + a] mod base in inside)
        else age >= k
        endif
      ]
    )
  ));

% For each node, the arc by which a walk leaves it last: those form a tree towards the root.
function array[int] of int: cyclic_rows_private_last_exits(
  array[int] of set of int: leaving, array[int] of int: heads, array[int] of int: known
) =
  let {
    array[int] of int: more = [
      if known[v] > 0 then known[v] else max([0] ++ [a | a in leaving[v] where known[heads[a]] > 0])
      endif
      | v in index_set(known)
    ];
  } in
  if more = known then known else cyclic_rows_private_last_exits(leaving, heads, more) endif;

% `steps` steps of the walk. A walk is its node, how often it has left each node, and its arcs.
function array[int] of int: cyclic_rows_private_walk(
  array[int] of int: exits, array[int] of int: offsets, array[int] of int: heads,
  array[int] of int: from, int: steps
) =
  let { int: size = length(offsets) + 1 } in
  if steps = 1 then
    let { int: v = from[1]; int: a = exits[offsets[v] + from[v + 1] + 1] } in
    [heads[a]] ++ [from[i] + bool2int(i = v + 1) | i in 2..size] ++ [a]
  else
    let {
      array[int] of int: early = cyclic_rows_private_walk(exits, offsets, heads, from, steps div 2);
      array[int] of int: late =
        cyclic_rows_private_walk(exits, offsets, heads, early, steps - steps div 2);
    } in
    [late[i] | i in 1..size] ++ [early[i] | i in size + 1..length(early)] ++
    [late[i] | i in size + 1..length(late)]
  endif;

% A walk that leaves each node by its last exit only when no other is left uses all the flow.
function array[int] of int: cyclic_rows_private_tour(array[int] of int: plan) =
  if plan[3] = 0 then [0 | i in 1..0]
  else
    let {
      int: n = plan[1];
      int: arcs = plan[7];
      int: header = 8 + 2 * plan[2];
      int: flows = header + 2 * arcs;
      array[int] of int: used = [i | i in 0..n * arcs - 1 where plan[flows + i + 1] > 0];
      array[int] of int: from = [plan[header + i mod arcs + 1] * n + i div arcs | i in used];
      array[int] of int: to =
        [plan[header + arcs + i mod arcs + 1] * n + (i div arcs + 1) mod n | i in used];
      array[int] of int: nodes = [from[1]] ++ [v | v in {one | one in from} where v != from[1]];
      array[int] of int: heads = [sum(v in index_set(nodes) where nodes[v] = one)(v) | one in to];
      array[int] of set of int: leaving =
        [{a | a in index_set(used) where from[a] = v} | v in nodes];
      array[int] of int: last =
        cyclic_rows_private_last_exits(leaving, heads, [bool2int(v = from[1]) | v in nodes]);
      array[int] of int: times = [plan[flows + i + 1] | i in used];
      array[int] of int: visits = [sum(a in some)(times[a]) | some in leaving];
      array[int] of int: exits = [
        a | v in index_set(nodes), a in [b | b in leaving[v] where b != last[v]] ++ [last[v]],
        k in 1..times[a]
      ];
      array[int] of int: walk = cyclic_rows_private_walk(
        exits, [sum(u in 1..v - 1)(visits[u]) | v in index_set(nodes)], heads,
        [1] ++ [0 | v in nodes], n * plan[3]);
    } in
    [to[walk[i]] div n mod plan[6] | i in length(nodes) + 2..length(walk)]
  endif;

%-----------------------------------------------------------------------------%
% A fleet is tallies of starts. Members may as well stop in the order in which
% they started, so sums over the starts are all that the tallies must obey, and
% a member of a squad of m takes every m-th run. It comes back to its own first
% run if all have the same number of runs. Members can trade runs until those
% numbers differ by at most 1, so two squads are enough: one even, one odd.
%-----------------------------------------------------------------------------%

% A plan is n, the first period, the members always on and always off, two squads, and the mark.
function array[int] of var int: cyclic_rows_private_fleet(
  array[int] of var int: on, var int: size, array[int] of int: lows, array[int] of int: highs,
  int: first
) :: no_cse =
  let {
    int: n = length(on);
    int: most = ub(size);
    int: longest = sum(high in highs)(min(high, n));
    set of int: runs = (n + longest - 1) div longest..n div sum(lows);
    var 0..most * bool2int(highs[1] = infinity): always_on;
    var 0..most * bool2int(highs[2] = infinity): always_off;
    array[int] of var int: even =
      cyclic_rows_private_squad(n, most, lows, highs, [k | k in runs where k mod 2 = 0]);
    array[int] of var int: odd =
      cyclic_rows_private_squad(n, most, lows, highs, [k | k in runs where k mod 2 = 1]);
    constraint always_on + always_off + even[1] + odd[1] = size;
    constraint forall(t in 1..n)(on[t] = always_on + even[1 + t] + odd[1 + t]);
  } in [n, first, always_on, always_off] ++ even ++ odd ++ [cyclic_rows_private_mark("fleet")];

% The entries of the plan that count the members who start in period t.
function array[int] of int: cyclic_rows_private_starting(array[int] of int: plan, int: t) =
  assert(cyclic_rows_private_is("cyclic_fleet_starts", plan, "fleet"), "",
    let { int: n = plan[1]; int: first = plan[2] } in
    assert(t in first..first + n - 1,
      "cyclic_fleet_starts: t is \(t); give a period in \(first..first + n - 1)",
      [5 + squad * (2 * n + 1) + n + t - first + 1 | squad in 0..1]
    )
  );

% A squad is its size, and by period those who are on and those who start.
function array[int] of var int: cyclic_rows_private_squad(
  int: n, int: most, array[int] of int: lows, array[int] of int: highs, array[int] of int: runs
) :: no_cse =
  if length(runs) = 0 then [0 | i in 0..2 * n]
  else
    let {
      var 0..most: size;
      array[1..n] of var 0..most: on;
      array[1..n] of var 0..most: starts;
      array[1..n] of var 0..most: stops;
      array[index_set(runs)] of var 0..most: sizes;
      array[index_set(runs)] of var 0..1: chosen;
      constraint sum(chosen) = 1 /\ forall(i in index_set(runs))(sizes[i] <= most * chosen[i]);
      constraint sum(sizes) = size /\ sum(i in index_set(runs))(runs[i] * sizes[i]) = sum(starts);
      constraint forall(t in 1..n)(on[t] - on[(t + n - 2) mod n + 1] = starts[t] - stops[t]);
      constraint cyclic_rows_private_tallies(on, starts, lows[1], highs[1]);
      constraint cyclic_rows_private_tallies([size - one | one in on], stops, lows[2], highs[2]);
    } in [size] ++ on ++ starts
  endif;

% Runs that began within a minimum are still under way, and all under way began within a maximum.
predicate cyclic_rows_private_tallies(
  array[int] of var int: inside, array[int] of var int: starts, int: low, int: high
) =
  let { int: n = length(inside); array[int] of var int: twice = starts ++ starts } in
  forall(t in 1..n)(
    sum(k in 0..low - 1)(twice[n + t - k]) <= inside[t] /\
    if high < n - 1 then sum(k in 0..high - 1)(twice[n + t - k]) >= inside[t] else true endif
  );

% The members that are on in a period are those that started last.
function array[int] of bool: cyclic_rows_private_members(array[int] of int: plan, int: squad) =
  let {
    int: n = plan[1];
    int: size = plan[squad];
    array[int] of int: started = [sum(k in 1..t)(plan[squad + n + k]) | t in 1..n];
  } in
  [(started[t] + member) mod size < plan[squad + t] | member in 1..size, t in 1..n];
