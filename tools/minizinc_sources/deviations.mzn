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
