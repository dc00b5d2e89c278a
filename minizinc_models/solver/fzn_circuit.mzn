% The nodes are numbered from `first`.
predicate cpcyclic_circuit(array[int] of var int: successors, int: first);

predicate fzn_circuit(array[int] of var int: successors) =
  if length(successors) = 0 then true
  else cpcyclic_circuit(array1d(successors), min(index_set(successors)))
  endif;
