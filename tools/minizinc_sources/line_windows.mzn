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
