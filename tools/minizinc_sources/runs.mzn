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
