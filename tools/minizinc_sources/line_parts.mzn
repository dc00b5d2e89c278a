%-----------------------------------------------------------------------------%
% Patterns, windows and costs on a line. The past is never at fault; what the
% line adds to it can be. For these, an unknown past is the same as []. MiniZinc
% 2.10 can crash where [] shares a type variable with Booleans, so `past` has
% its own.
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
  Constrains \a pattern, whose steps are sets of values, not to end in the line \a x if it begins
  in period \a at, or a multiple of \a every from it. It may begin in \a past, the periods before
  the line, oldest first. Give \a every as infinity for that one period alone.
*/
predicate line_forbid(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, array[$$P] of set of $$V: pattern, $$T: at,
  int: every
) =
  assert(cyclic_private_line_place("line_forbid", index_set(x), at, every) /\ length(pattern) > 0,
    "line_forbid: pattern is []; give at least one step",
    cyclic_private_none(cyclic_private_line_begins(
      cyclic_private_suits([one + 0 | one in past] ++ [one + 0 | one in x], pattern), length(past),
      cyclic_private_line_places(
        max(1 - length(past), 2 - length(pattern))..length(x) - length(pattern) + 1,
        at - min(index_set(x)) + 1, every)))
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
  Constrains the number of periods that hold one of \a values to be from \a low to \a high in each
  window of \a span periods of the line \a x that begins in period \a at, or a multiple of
  \a every from it. \a past is the periods before the line, oldest first. The minimum applies only
  to windows that lie wholly in \a past and \a x. Give \a every as infinity for one window alone.
*/
predicate line_window(
  array[$$T] of var $$V: x, array[$$Q] of $$W: past, set of $$U: values, int: low, int: high,
  int: span, $$T: at, int: every
) =
  assert(
    cyclic_private_line_place("line_window", index_set(x), at, every) /\
    cyclic_private_limits("line_window", low, high, span, 1), "",
    cyclic_private_line_sums(
      cyclic_private_counted("line_window", x, values),
      cyclic_private_in([one + 0 | one in past], values), low, high, span,
      cyclic_private_line_places(2 - span..length(x), at - min(index_set(x)) + 1, every))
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
    cyclic_private_line_priced(cyclic_private_in(x, values),
      cyclic_private_age(cyclic_private_in([one + 0 | one in past], values)), costs)
  );

test cyclic_private_line_place(string: name, set of $$T: periods, $$T: at, int: every) =
  assert(cyclic_private_periods(name, "x", card(periods)), "",
  assert(min(periods) <= at /\ at + 0 < infinity,
    name ++ ": at is \(at); give a period from \(min(periods)), the first of x",
  assert(every >= 1,
    name ++ ": every is \(every); give at least 1, or infinity for that one period alone")));

% Here and below, the line's periods count from 1, and the past ends in period 0.
function set of int: cyclic_private_line_places(set of int: periods, int: at, int: every) =
  if every = infinity then periods intersect {at}
  else {t | t in periods where (t - at) mod every = 0}
  endif;

% Whether the pattern begins in each of the places. holds[i, before + t] is whether period t suits
% its i-th step.
function array[int] of var bool: cyclic_private_line_begins(
  array[int, int] of var bool: holds, int: before, set of int: places
) :: promise_total =
  [forall(i in index_set_1of2(holds))(holds[i, before + t + i - 1]) | t in places];

predicate cyclic_private_line_sums(
  array[int] of var int: hits, array[int] of bool: past, int: low, int: high, int: span,
  set of int: places
) =
  cyclic_private_line_within(hits, past, low, high, span, places);

predicate cyclic_private_line_sums_reif(
  array[int] of var int: hits, array[int] of bool: past, int: low, int: high, int: span,
  set of int: places, var bool: holds
) =
  holds <-> cyclic_private_line_within(hits, past, low, high, span, places);

predicate cyclic_private_line_within(
  array[int] of var int: hits, array[int] of bool: past, int: low, int: high, int: span,
  set of int: places
) =
  forall(first in places)(
    let {
      int: last = first + span - 1;
      int: spent = sum(t in max(first, 1 - length(past))..0)(past[length(past) + t]);
      var int: added = sum(t in max(first, 1)..min(last, length(hits)))(hits[t]);
    } in
    if first > -length(past) /\ last <= length(hits) then added >= low - spent else true endif /\
    if high < infinity then added <= max(0, high - spent) else true endif
  );

% The past ends with a run of `age` periods.
function var int: cyclic_private_line_priced(
  array[int] of var bool: y, int: age, array[int] of int: costs
) :: promise_total =
  let { array[int] of var bool: padded = [false] ++ [true | t in 1..age] ++ y ++ [false] } in
  sum(k in index_set(costs) where costs[k] != 0, t in 1..length(padded) - k - 1)(
    costs[k] * (not padded[t] /\ forall(i in t + 1..t + k)(padded[i]) /\ not padded[t + k + 1])
  );
