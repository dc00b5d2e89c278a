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
