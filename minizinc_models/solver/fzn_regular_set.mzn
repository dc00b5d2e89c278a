% `next` has a row for each state from 1, with a column for each of the symbols.
predicate cpcyclic_regular(
  array[int] of var int: x, set of int: symbols, array[int] of int: next, int: first,
  set of int: accepting
);

predicate fzn_regular_set(
  array[int] of var int: x, int: states, set of int: symbols, array[int, int] of int: next,
  int: first, set of int: accepting
) =
  cpcyclic_regular(array1d(x), symbols, array1d(next), first, accepting);

% Its former name, which MiniZinc still declares.
predicate fzn_regular(
  array[int] of var int: x, int: states, set of int: symbols, array[int, int] of int: next,
  int: first, set of int: accepting
) =
  fzn_regular_set(x, states, symbols, next, first, accepting);
