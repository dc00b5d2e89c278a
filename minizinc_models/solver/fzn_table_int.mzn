predicate cpcyclic_table(array[int] of var int: x, array[int] of int: rows);

predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: rows) =
  cpcyclic_table(array1d(x), array1d(rows));
