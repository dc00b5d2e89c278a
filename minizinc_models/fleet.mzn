% Identical machines cover a demand that repeats, at the least cost.
%
%   minizinc --solver coin-bc fleet.mzn fleet.dzn

include "cyclic_rows.mzn";

int: machines;
array[int] of int: demand;
array[index_set(demand)] of int: price;

array[index_set(demand)] of var 0..machines: on;
array[int] of var int: plan = cyclic_fleet_plan(on, machines, 4, 8, 8, 16);
constraint forall(t in index_set(demand))(on[t] >= demand[t]);

var int: cost = sum(t in index_set(demand))(price[t] * on[t]);
solve minimize cost;

output
  let { array[int, int] of bool: rows = cyclic_fleet_rows(fix(plan)) } in [
    concat(t in index_set_2of2(rows))(if rows[i, t] then "#" else "." endif) ++ "\n"
    | i in 1..machines
  ] ++ ["cost \(cost)\n"];
