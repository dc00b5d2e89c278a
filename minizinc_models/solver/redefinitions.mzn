% MiniZinc reads this file for every model that the solver cpcyclic gets.

% Set variables become Booleans.
include "nosets.mzn";

% Tells cyclic_runs.mzn, wherever it was found, that its calls are taken whole.
test cyclic_private_solver_takes(int: version) = version = 1;
