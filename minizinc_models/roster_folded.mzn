% The roster of roster.mzn, folded: it counts the workers on each weekday instead of naming them, so
% the model's size does not depend on their number.
%
%   minizinc --solver highs roster_folded.mzn roster.dzn
%   minizinc --solver highs roster_folded.mzn roster.dzn -D "most_free_weekends = true"

include "cyclic_rows.mzn";
include "roster_data.mzn";

opt bool: most_free_weekends;

array[int, int] of set of VALUE: forbidden = array2d(1..nb_forbidden, 1..3, [
  let { set of VALUE: after = {forbidden_after[i]} } in
  if step = 1 then {forbidden_before[i]}
  elseif forbidden_daysoff[i] then [{OFF}, after][step - 1]
  else [after, {}][step - 1]
  endif
  | i in 1..nb_forbidden, step in 1..3
]);

array[int] of var int: plan = cyclic_rotation_plan(
  array2d(DAY, VALUE, [demand[v, d] | d in DAY, v in VALUE]), nb_workers,
  shortest, longest, SHIFT, min_work, max_work, forbidden
);

solve maximize
  if most_free_weekends default false then cyclic_rotation_stretches(plan, {OFF}, 6, 2)
  else 0
  endif;

output
  let { array[int, int] of int: rows = cyclic_rotation_rows(fix(plan), VALUE) } in [
    if rows[i, d] = OFF then "-" else shift_name[rows[i, d]] endif ++
    if d = week_length then "\n" else " " endif
    | i in 1..nb_workers, d in DAY
  ];
