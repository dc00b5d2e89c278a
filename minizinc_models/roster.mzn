% A rotating roster: a row for each worker, and the rows read in order are one ring.
% It takes the data files of the MiniZinc Challenge's rotating workforce problem as they are.
%
%   minizinc --solver chuffed --free-search roster.mzn roster.dzn

include "cyclic_runs.mzn";
include "roster_data.mzn";

array[1..n] of var VALUE: x;

constraint cyclic_runs(x, shortest, longest);
constraint cyclic_runs_of(x, SHIFT, min_work, max_work);
constraint forall(i in 1..nb_forbidden)(
  cyclic_forbid(x, [forbidden_before[i]] ++ [OFF | j in 1..1 where forbidden_daysoff[i]] ++
    [forbidden_after[i]])
);
constraint forall(v in VALUE, d in DAY)(
  sum(t in 1..n where day(t) = d)(x[t] = v) = demand[v, d]
);

% All below is implied. It lets a solver reason about weekdays instead of single workers.

% How many workers go from one value on the day before to another on this day.
array[DAY, VALUE, VALUE] of var 0..nb_workers: moves;
constraint forall(d in DAY, v in VALUE)(
  sum(moves[d, .., v]) = demand[v, d] /\ sum(moves[d, v, ..]) = demand[v, day(d - 1)]
);
constraint forall(d in DAY, u, v in VALUE)(
  moves[d, u, v] = sum(t in 1..n where day(t) = d)(x[(t + n - 2) mod n + 1] = u /\ x[t] = v)
);
constraint forall(i in 1..nb_forbidden where not forbidden_daysoff[i], d in DAY)(
  moves[d, forbidden_before[i], forbidden_after[i]] = 0
);

% Runs that began within a minimum are still under way, and all under way began within a maximum.
predicate tallies(set of VALUE: group, int: least, int: most) =
  let {
    array[DAY] of var 0..nb_workers: starts =
      [sum(u in VALUE diff group, v in group)(moves[d, u, v]) | d in DAY];
  } in
  forall(d in DAY)(
    let { int: under_way = sum(v in group)(demand[v, d]) } in
    sum(k in 0..min(least, n) - 1)(starts[day(d - k)]) <= under_way /\
    sum(k in 0..min(most, n) - 1)(starts[day(d - k)]) >= under_way
  );
constraint forall(v in VALUE)(tallies({v}, shortest[v], longest[v]));
constraint tallies(SHIFT, min_work, max_work);

solve satisfy;

output [
  if fix(x[t]) = OFF then "-" else shift_name[fix(x[t])] endif ++
  if day(t) = week_length then "\n" else " " endif
  | t in 1..n
];
