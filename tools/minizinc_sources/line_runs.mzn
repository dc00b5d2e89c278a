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
