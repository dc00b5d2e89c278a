include "fzn_table_int.mzn";

predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: rows) =
  cpcyclic_table([bool2int(one) | one in x], [bool2int(one) | one in rows]);
