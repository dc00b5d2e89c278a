% The hard rules of ward.mzn as an automaton, with its wishes and cover. It takes the same data.
include "regular.mzn";

int: people;
int: days;
array[1..days, 2..4] of int: need;
array[int, 1..4] of int: wishes;  % Person, day, shift, weight.

array[1..people, 1..days] of var 1..4: x;  % Off, early, late, night.
array[1..days, 2..4] of var 0..people: short;

% Shifts only move forward within a block of work, so a state needs the shift, the days of the
% block, and its nights. State 1 is the beginning.
function int: off(int: k) = 1 + k;
function int: early(int: k) = 6 + k;
function int: late(int: k) = 12 + k;
function int: night(int: k, int: nights) = 18 + 4 * (k - 1) + nights;
int: states = night(6, 4);

function array[int] of int: after_work(int: k, int: shift, int: nights) =
  [off(1)] ++
  if k = 6 then [0, 0, 0]
  else [
    if shift <= 2 then early(k + 1) else 0 endif,
    if shift <= 3 then late(k + 1) else 0 endif,
    if nights < 4 then night(k + 1, nights + 1) else 0 endif
  ] endif;

array[1..states, 1..4] of int: next = array2d(1..states, 1..4,
  [q | k in 0..5, q in [if k < 5 then off(k + 1) else 0 endif, early(1), late(1), night(1, 1)]] ++
  [q | shift in 2..3, k in 1..6, q in after_work(k, shift, 0)] ++
  [q | k in 1..6, nights in 1..4, q in after_work(k, 4, nights)]);

constraint forall(p in 1..people)(
  regular(x[p, ..], states, 4, next, 1, 1..states) /\
  sum(d in 1..days)(x[p, d] = 1) in 2 * days div 7..3 * days div 7
);
constraint forall(d in 1..days, s in 2..4)(
  sum(p in 1..people)(x[p, d] = s) + short[d, s] >= need[d, s]
);

var int: unmet = sum(i in index_set_1of2(wishes))(
  wishes[i, 4] * (x[wishes[i, 1], wishes[i, 2]] != wishes[i, 3])
);
var int: single_days = sum(p in 1..people, d in 2..days - 1)(
  x[p, d] != x[p, d - 1] /\ x[p, d] != x[p, d + 1]
);
var int: objective = 40 * sum(short) + unmet + 10 * single_days;
solve minimize objective;
output ["objective = \(objective);\n"];
