% So that a model needs no -I on this solver.
include "../cyclic_rows.mzn";
