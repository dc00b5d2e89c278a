%-----------------------------------------------------------------------------%
% Checks and conversions of arguments. `name` is the predicate that the model
% called.
%-----------------------------------------------------------------------------%

function array[$$T] of var bool: cyclic_private_on(string: name, array[$$T] of var int: y) =
  assert(
    forall(t in index_set(y) where not (has_bounds(y[t]) /\ lb(y[t]) >= 0 /\ ub(y[t]) <= 1))(
      assert(false, name ++ ": y[\(t)] ranges over \(dom(y[t])); " ++
        "declare y as var bool or var 0..1, or give bounds by value")
    ), "",
    array1d(index_set(y), cyclic_private_members(array1d(y), {1}))
  );

test cyclic_private_periods(string: name, string: argument, int: n) =
  assert(n > 0, name ++ ": " ++ argument ++ " is []; give at least one period");

test cyclic_private_bounds(string: name, string: low_name, int: low, string: high_name, int: high) =
  assert(0 <= low /\ low < infinity,
    name ++ ": " ++ low_name ++ " is \(low); give a finite length, or 0 for no minimum",
  assert(low <= high,
    name ++ ": " ++ high_name ++ " is \(high), below " ++ low_name ++ ", which is \(low); " ++
    "raise it, or write infinity for no maximum",
  assert(1 <= high,
    name ++ ": " ++ high_name ++ " is \(high); give at least 1, or infinity for no maximum")));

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
    forall(i in index_set(lows) where
      lows[i] < 0 \/ lows[i] = infinity \/ highs[i] < lows[i] \/ highs[i] < 1
    )(
      let { string: at = ["[\(one)]" | one in index][i] } in
      cyclic_private_bounds(name, low_name ++ at, lows[i], high_name ++ at, highs[i])
    )
  );

% An array literal is indexed from 1, whatever the values are. MiniZinc has no call for a warning.
function bool: cyclic_private_value_bounds(
  string: name, array[$$T] of var $$V: x, array[$$A] of int: low, array[$$B] of int: high
) =
  cyclic_private_bounds(name, "min_length", low, "max_length", high, index_set(low)) /\
  cyclic_private_aligned(name, array1d(x), index_set(low));

function bool: cyclic_private_aligned(string: name, array[int] of var int: x, set of int: index) =
  if forall(one in x)(is_fixed(one)) \/ not forall(one in x)(has_bounds(one)) then true
  else
    let { set of int: values = lb_array(x)..ub_array(x) } in
    if min(values) < 1 /\ index = 1..card(values) then
      trace("Warning: " ++ name ++ ": min_length and max_length bound the values \(index), but " ++
        "x ranges over \(values); to bound those, write array1d(\(values), [...])\n")
    else true
    endif
  endif;

function $$T: cyclic_private_first(string: name, array[$$T] of var $$V: x) =
  assert(cyclic_private_periods(name, "x", length(x)), "", min(index_set(x)));

test cyclic_private_place(string: name, set of $$T: periods, $$T: at, int: every) =
  assert(cyclic_private_periods(name, "x", card(periods)), "",
  assert(at in periods, name ++ ": at is \(at); give a period of x, in \(periods)",
  assert(every >= 1 /\ card(periods) mod max(1, every) = 0,
    name ++ ": every is \(every); give a divisor of \(card(periods)), the length of x")));

% For each period, from 1, whether it holds one of the values. MiniZinc 2.6 can abort where a set
% shares a type variable with an array, so no set does. The comparison that is never evaluated
% makes a set of another enum a type error all the same.
function array[int] of var bool: cyclic_private_in(array[$$T] of var $$V: x, set of $$U: values) =
  assert(if true then true else fix(x[min(index_set(x))]) = min(values) endif, "",
    cyclic_private_members(array1d(x), values)
  );

% In a disjunction, MiniZinc 2.10 half-reifies what a call's arguments compare, and a period that
% holds a value may then count as one that does not. It never does so in a total function, so all
% comparisons of a schedule are made here.
function array[int] of var bool: cyclic_private_members(
  array[int] of var int: x, set of int: values
) :: promise_total =
  [cyclic_private_member(one, values) | one in x];

% The caller's own comparisons are reified fully once a total function has read them.
function array[int] of var bool: cyclic_private_exact(array[int] of var bool: y)
  :: promise_total =
  [y[t] | t in index_set(y)];

% For each of the values and each period, both from 1, whether the period holds the value.
function array[int, int] of var bool: cyclic_private_holds(
  array[int] of var int: x, array[int] of int: values
) =
  array2d(1..length(values), 1..length(x),
    [holds | v in values, holds in cyclic_private_members(x, {v})]);

test cyclic_private_member(int: value, set of int: values) = value in values;

% Not `in`, which fails on a range in some builds of Gecode. One comparison serves where it can.
predicate cyclic_private_member(var int: value, set of int: values) =
  let {
    % MiniZinc 2.10 cannot intersect a set of Booleans.
    set of int: held =
      if dom(value) subset 0..1 then {v | v in dom(value) where v in values}
      else values intersect dom(value)
      endif;
    array[int] of int: ends = set_to_ranges(held);
    array[int] of int: other_ends = set_to_ranges(dom(value) diff held);
  } in
  if length(ends) = 0 then false
  elseif length(other_ends) = 0 then true
  elseif min(held) = max(held) then value = min(held)
  elseif min(other_ends) = max(other_ends) then value != min(other_ends)
  elseif max(held) < min(other_ends) then value <= max(held)
  elseif min(held) > max(other_ends) then value >= min(held)
  else cyclic_private_ranges_met(value, ends) >= 1
  endif;

% `ends` has the least and the greatest value of each range.
function var int: cyclic_private_ranges_met(var int: value, array[int] of int: ends) =
  sum(i in 1..length(ends) div 2)(
    let { int: low = ends[2 * i - 1]; int: high = ends[2 * i] } in
    if low = high then bool2int(value = low)
    else
      if low > lb(value) then bool2int(value >= low) else 1 endif -
      if high < ub(value) then bool2int(value > high) else 0 endif
    endif
  );
