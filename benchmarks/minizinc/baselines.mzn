% The two ways in which a MiniZinc modeller bounds cyclic runs by hand.
include "regular.mzn";

predicate by_forall(array[int] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off) =
  let { int: n = length(y); array[int] of var bool: r = y ++ y } in
  forall(t in 1..n)(
    forall(k in 2..min_on)(r[t] \/ not r[t + 1] \/ r[t + k]) /\
    forall(k in 2..min_off)(not r[t] \/ r[t + 1] \/ not r[t + k]) /\
    exists(k in 0..max_on)(not r[t + k]) /\
    exists(k in 0..max_off)(r[t + k])
  );

% The ring is unrolled just far enough that every run appears whole after a change. The first run,
% which may be cut short, is free. States: 1 at the start, 2 and 3 in that first run, then the ages.
predicate by_regular(array[int] of var bool: y, int: min_on, int: max_on, int: min_off, int: max_off) =
  let {
    int: n = length(y);
    int: on = 3;
    int: off = 3 + max_on;
    array[int] of int: next =
      [2, 3, 2, on + 1, off + 1, 3] ++
      [s | a in 1..max_on, s in [(a >= min_on) * (off + 1), (a < max_on) * (on + a + 1)]] ++
      [s | a in 1..max_off, s in [(a < max_off) * (off + a + 1), (a >= min_off) * (on + 1)]];
    int: states = length(next) div 2;
  } in
  regular([y[t mod n + 1] + 1 | t in 0..n + max(max_on, max_off)],
    states, 2, array2d(1..states, 1..2, next), 1, 4..states);
