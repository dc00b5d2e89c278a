% MiniZinc turns a cumulative into this, or its strict form, where no two tasks fit side by side.
include "fzn_cumulative.mzn";

predicate fzn_disjunctive(array[int] of var int: starts, array[int] of var int: durations) =
  fzn_cumulative(array1d(starts), array1d(durations), [1 | start in starts], 1);
