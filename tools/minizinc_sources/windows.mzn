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
