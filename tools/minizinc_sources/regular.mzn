%-----------------------------------------------------------------------------%
% An automaton on a ring.
%-----------------------------------------------------------------------------%

/** @group cyclic_runs
  Constrains the ring \a x to lead some state of \a F through all of its periods and back to that
  state. \a d[\p q, \p v] is the state that follows \p q on the value \p v, or 0 for none, as in
  regular. States count from 1. A value without a column in \a d has no next state.
*/
predicate cyclic_regular(array[$$T] of var $$V: x, array[int, $$U] of int: d, set of int: F) =
  assert(
    cyclic_private_periods("cyclic_regular", "x", length(x)) /\
    cyclic_private_automaton(d, F), "",
    cyclic_private_regular(
      cyclic_private_columns(cyclic_private_holds(array1d(x), [v | v in index_set_2of2(d)])),
      array2d(0..card(index_set_1of2(d)), 0..card(index_set_2of2(d)), [
        if q = 0 \/ c = 0 then 0 else array1d(d)[(q - 1) * card(index_set_2of2(d)) + c] endif
        | q in 0..card(index_set_1of2(d)), c in 0..card(index_set_2of2(d))
      ]), F)
  );

/** @group cyclic_runs
  Constrains the ring \a x to lead some state through all of its periods and back to that state.
  \a d[\p q, \p v] is the state that follows \p q on the value \p v, or 0 for none, as in regular.
*/
predicate cyclic_regular(array[$$T] of var $$V: x, array[int, $$U] of int: d) =
  cyclic_regular(x, d, index_set_1of2(d));

test cyclic_private_automaton(array[int, $$U] of int: d, set of int: F) =
  let { set of int: states = index_set_1of2(d) } in
  assert(length(d) > 0 /\ states = 1..card(states),
    "cyclic_regular: d has rows for the states \(states); give one or more, from 1",
  assert(
    forall(q in states, v in index_set_2of2(d) where d[q, v] < 0 \/ d[q, v] > card(states))(
      assert(false, "cyclic_regular: d[\(q), \(v)] is \(d[q, v]), which is no state; " ++
        "give one of \(states), or 0 for none")
    ), "",
  assert(F subset states, "cyclic_regular: F is \(F); give states of d, in \(states)")));

% For each period, the column of the value that it holds, from 1; 0 if it has none.
function array[int] of var int: cyclic_private_columns(array[int, int] of var bool: holds)
  :: promise_total =
  [sum(c in index_set_1of2(holds))(c * holds[c, t]) | t in index_set_2of2(holds)];

% Here `next` has a row for the state 0, which is never left, and a column 0 that leads to it.
% Several states may come back, so the walk that propagates begins in the first of them. That keeps
% every variable a function of the ring.
predicate cyclic_private_regular(
  array[int] of var int: columns, array[int, int] of int: next, set of int: F
) =
  let {
    int: n = length(columns);
    array[int] of int: firsts = [q | q in F];
    array[int] of var bool: returns = cyclic_private_returns(columns, next, F);
    array[1..n] of var 1..max(index_set_1of2(next)): state;
    array[int] of int: arcs = [
      [q, c, next[q, c]][i]
      | q in index_set_1of2(next), c in index_set_2of2(next) where next[q, c] > 0, i in 1..3
    ];
  } in
  if length(arcs) = 0 then false
  else
    exists(returns) /\
    forall(i in index_set(firsts))(
      state[1] = firsts[i] <-> (returns[i] /\ not exists(j in 1..i - 1)(returns[j]))
    ) /\
    forall(t in 1..n)(
      table([state[t], columns[t], state[t mod n + 1]], array2d(1..length(arcs) div 3, 1..3, arcs))
    )
  endif;

predicate cyclic_private_regular_reif(
  array[int] of var int: columns, array[int, int] of int: next, set of int: F, var bool: holds
) =
  holds <-> exists(returns in cyclic_private_returns(columns, next, F))(returns);

test cyclic_private_regular(array[int] of int: columns, array[int, int] of int: next, set of int: F) =
  exists(q in F)(cyclic_private_reached(columns, next, q, 1, length(columns)) = q);

% For each state of F, whether the ring leads it back to itself.
function array[int] of var bool: cyclic_private_returns(
  array[int] of var int: columns, array[int, int] of int: next, set of int: F
) :: promise_total =
  [cyclic_private_walked(columns, array1d(next), card(index_set_2of2(next)), q) = q | q in F];

% The state to which the ring leads `q`. `flat` is the rows of `next`, each of `width` entries.
function var int: cyclic_private_walked(
  array[int] of var int: columns, array[int] of int: flat, int: width, int: q
) :: promise_total =
  let {
    int: n = length(columns);
    array[0..n] of var 0..length(flat) div width - 1: state;
    constraint state[0] = q;
    constraint forall(t in 1..n)(state[t] = flat[width * state[t - 1] + columns[t] + 1]);
  } in state[n];

% The state to which these periods lead. Halving them keeps the recursion shallow.
function int: cyclic_private_reached(
  array[int] of int: columns, array[int, int] of int: next, int: q, int: first, int: last
) =
  if first = last then next[q, columns[first]]
  else
    let { int: middle = (first + last) div 2 } in
    cyclic_private_reached(columns, next,
      cyclic_private_reached(columns, next, q, first, middle), middle + 1, last)
  endif;
