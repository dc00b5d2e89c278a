% A machine on a daily ring: run it for enough hours, when power is cheapest, with few starts.
%
%   minizinc machine.mzn machine.dzn

include "cyclic_runs.mzn";

set of int: HOUR = 0..23;
array[HOUR] of int: price;
int: hours_needed;
int: start_cost;
int: min_on;
int: max_on;
int: min_off;

array[HOUR] of var bool: on :: output;
constraint cyclic_runs(on, min_on, max_on, min_off, infinity);
constraint sum(on) >= hours_needed;

var int: cost :: output = sum(h in HOUR)(price[h] * on[h]) + start_cost * cyclic_run_count(on);
solve minimize cost;

output [if fix(on[h]) then "#" else "." endif | h in HOUR] ++ ["\ncost \(cost)\n"];
