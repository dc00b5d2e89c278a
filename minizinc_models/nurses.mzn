% Nurses on a line of days that begins on a Monday, and follows on from the days they last worked.
% It meets the demand with the fewest single days off and overlong blocks of work.
%
%   minizinc --solver chuffed --free-search nurses.mzn nurses.dzn

include "cyclic_runs.mzn";

enum Nurse;
enum Shift = {Off, Day, Night};
set of Shift: Work = {Day, Night};
int: days;
array[Work] of int: needed;
array[Nurse, int] of Shift: past;  % The days before the first, oldest first.

array[Nurse, 1..days] of var Shift: roster :: output;

constraint forall(shift in Work, day in 1..days)(
  sum(nurse in Nurse)(roster[nurse, day] = shift) = needed[shift]
);
constraint forall(nurse in Nurse)(
  let {
    array[int] of var Shift: x = roster[nurse, ..];
    array[int] of Shift: before = past[nurse, ..];
  } in
  line_runs(x, before, [1, 1, 2], [3, 5, 3]) /\    % Off, Day and Night, in that order.
  line_runs_of(x, before, Work, 2, 5) /\
  line_forbid(x, before, [{Night}, {Day}]) /\
  line_forbid(x, before, [Work, {Off}], 6, 7) /\   % Who works on a Saturday works on the Sunday.
  line_window(x, before, {Night}, 0, 3, 7) /\      % At most 3 nights in any 7 days.
  line_window(x, before, Work, 3, 5, 7, 1, 7)      % 3 to 5 shifts in each calendar week.
);

var int: penalty :: output = sum(nurse in Nurse)(
  line_length_cost(roster[nurse, ..], past[nurse, ..], {Off}, [2]) +
  line_length_cost(roster[nurse, ..], past[nurse, ..], Work, [0, 0, 0, 0, 1])
);
solve minimize penalty;

array[Shift] of string: letter = ["-", "D", "N"];
output [
  concat(day in 1..days)(letter[fix(roster[nurse, day])]) ++ " \(nurse)\n" | nurse in Nurse
] ++ ["penalty \(penalty)\n"];
