include "fzn_regular_set.mzn";

predicate fzn_regular(
  array[int] of var int: x, int: states, int: symbols, array[int, int] of int: next, int: first,
  set of int: accepting
) =
  cpcyclic_regular(array1d(x), 1..symbols, array1d(next), first, accepting);
