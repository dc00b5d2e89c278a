% A rotating roster with weekly rules. It reads the files of the MiniZinc Challenge of 2022.
%
%   minizinc --solver highs roster_weekly.mzn roster_weekly.dzn

include "cyclic_rows.mzn";

enum Weekday = {Mon, Tue, Wed, Thu, Fri, Sat, Sun};
enum Shift = {Day, Evening, Night};

int: employees;
array[Weekday, Shift] of int: requirements;

% No rule tells days from evenings, so they are one value until the output.
enum Duty = {Off, Light, Dark};
array[Weekday, Duty] of int: demand = array2d(Weekday, Duty, [
  let { int: at_work = sum(shift in Shift)(requirements[d, shift]) } in
  [employees - at_work, at_work - requirements[d, Night], requirements[d, Night]][i]
  | d in Weekday, i in 1..3
]);

array[int] of var int: plan = cyclic_rotation_plan(
  demand, employees,
  [1, 1, 1], [infinity, 5, 3], {Light, Dark}, 1, 5,
  % A day off before and after nights.
  [| {Light}, {Dark} | {Dark}, {Light} |],
  % Two days off in a row in each week, and one free weekend in any three.
  [| {Off}, {Off} | {Off}, {Off} |], [Mon..Sat, {Sat}], [1, 3]
);

output
  let {
    array[int, int] of Duty: rows = cyclic_rotation_rows(fix(plan), Duty);
    array[int] of int: days = [requirements[d, Day] | d in Weekday];
  } in [
    if rows[i, d] = Off then "-"
    elseif rows[i, d] = Dark then "N"
    elseif sum(j in 1..i)(rows[j, d] = Light) <= days[d] then "D"
    else "E"
    endif ++ if d = 7 then "\n" else " " endif
    | i in 1..employees, d in 1..7
  ];
