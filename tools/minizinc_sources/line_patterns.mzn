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
