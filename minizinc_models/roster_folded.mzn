% The roster of roster.mzn, folded: it counts the runs that begin on each weekday instead of naming
% the workers. The counts are a connected circulation, whose Euler tour is the roster. The model's
% size does not depend on the number of workers.
%
%   minizinc --solver highs roster_folded.mzn roster.dzn

include "roster_data.mzn";

% A node is a moment before day d. In a block of work that has lasted w days, a run of shift s is
% about to begin or has just ended. Or the block has ended, with shift s. Or two or more days off,
% after which the shift before no longer matters, are about to begin or have just ended.
int: longest_block = min(max_work, n);
int: per_kind = week_length * nb_shifts * (longest_block + 1);
function int: begins(int: d, SHIFT: s, int: w) =
  (w * nb_shifts + s - 1) * week_length + day(d);
function int: ended(int: d, SHIFT: s, int: w) = per_kind + begins(d, s, w);
function int: rests(int: d, SHIFT: s) = ended(d, s, 0);
function int: leaves(int: d) = 2 * per_kind + day(d);
function int: returns(int: d) = week_length + leaves(d);

test allowed(SHIFT: before, SHIFT: after, int: days_off) =
  not exists(i in 1..nb_forbidden)(
    forbidden_before[i] = before /\ forbidden_after[i] = after /\
    bool2int(forbidden_daysoff[i]) = days_off
  );
function set of int: lengths(SHIFT: s) =
  shift_block_min[s]..min(shift_block_max[s], if allowed(s, s, 0) then n else 1 endif);

% The ages of a block at which a run of s can begin, and end.
array[SHIFT] of set of int: age_before = [
  {0} union {w | before in SHIFT where before != s /\ allowed(before, s, 0),
                 w in shift_block_min[before]..longest_block - shift_block_min[s]}
  | s in SHIFT
];
array[SHIFT] of set of int: age_after =
  [{w + k | w in age_before[s], k in lengths(s) where w + k <= longest_block} | s in SHIFT];

% An arc is five numbers: its tail, its head, and the value, first day and length of its run.
array[int] of int: listed = [ number | d in DAY, number in
  [ one | s in SHIFT, w in age_before[s], k in lengths(s) where w + k <= longest_block,
    one in [begins(d, s, w), ended(d + k, s, w + k), s, d, k] ] ++
  [ one | s, next in SHIFT where s != next /\ allowed(s, next, 0),
    w in age_after[s] intersect age_before[next],
    one in [ended(d, s, w), begins(d, next, w), OFF, d, 0] ] ++
  [ one | s in SHIFT, w in age_after[s] where w >= min_work,
    one in [ended(d, s, w), rests(d, s), OFF, d, 0] ] ++
  [ one | s, next in SHIFT where min_daysoff = 1 /\ allowed(s, next, 1),
    one in [rests(d, s), begins(d + 1, next, 0), OFF, d, 1] ] ++
  [ one | s in SHIFT, one in [rests(d, s), leaves(d), OFF, d, 0] ] ++
  [ one | k in max(2, min_daysoff)..min(max_daysoff, n),
    one in [leaves(d), returns(d + k), OFF, d, k] ] ++
  [ one | s in SHIFT, one in [returns(d), begins(d, s, 0), OFF, d, 0] ]
];
set of int: ARC = 1..length(listed) div 5;
function array[ARC] of int: field(int: i) = [listed[5 * (a - 1) + i] | a in ARC];
array[ARC] of int: tail = field(1);
array[ARC] of int: head = field(2);
array[ARC] of int: value = field(3);
array[ARC] of int: first = field(4);
array[ARC] of int: days = field(5);

set of int: NODE = 1..2 * per_kind + 2 * week_length;
array[DAY] of set of ARC: from_day = [{a | a in ARC where day(tail[a]) = d} | d in DAY];
array[DAY] of set of ARC: to_day = [{a | a in ARC where day(head[a]) = d} | d in DAY];
array[NODE] of set of ARC: leaving = [{a | a in from_day[day(v)] where tail[a] = v} | v in NODE];
array[NODE] of set of ARC: entering = [{a | a in to_day[day(v)] where head[a] = v} | v in NODE];

% How often the run of an arc falls on weekday d.
function int: covers(ARC: a, DAY: d) =
  (days[a] + week_length - day(d - first[a] + 1)) div week_length;

array[ARC] of var 0..nb_workers: flow;
constraint forall(v in NODE)(sum(a in entering[v])(flow[a]) = sum(a in leaving[v])(flow[a]));
constraint forall(v in VALUE, d in DAY)(
  sum(a in ARC where value[a] = v)(covers(a, d) * flow[a]) = demand[v, d]
);

% Connectivity: from every node in use, the arcs marked `last` lead to one root.
set of int: REST = {rests(d, s) | d in DAY, s in SHIFT};
array[ARC] of var bool: last;
array[NODE] of var 0..card(REST): distance;
array[NODE] of var bool: root;
constraint sum(root) = 1 /\ forall(v in NODE diff REST)(not root[v]);
constraint forall(a in ARC)(
  last[a] -> flow[a] >= 1 /\ distance[tail[a]] >= distance[head[a]] + bool2int(tail[a] in REST)
);
constraint forall(v in NODE)(
  let { var int: exits = sum(a in leaving[v])(last[a]) + root[v] } in
  exits <= 1 /\ forall(a in leaving[v])(flow[a] <= nb_workers * exits)
);

solve satisfy;

% A walk from the root that leaves each node by its `last` arc only when no other is left uses
% every arc as often as its flow.
function array[int] of int: tour(int: v, array[ARC] of int: left, array[ARC] of bool: is_last) =
  let {
    array[int] of int: open =
      [a | a in leaving[v] where left[a] > bool2int(is_last[a])] ++
      [a | a in leaving[v] where left[a] > 0];
  } in
  if length(open) = 0 then []
  else
    let { int: a = open[1] } in
    [value[a] | k in 1..days[a]] ++ tour(head[a], [left[b] - bool2int(b = a) | b in ARC], is_last)
  endif;

output
  let {
    int: origin = min([v | v in NODE where fix(root[v])]);
    array[int] of int: ring = tour(origin, fix(flow), fix(last));
  } in [
    let { int: v = ring[(t - day(origin) + n) mod n + 1] } in
    if v = OFF then "-" else shift_name[v] endif ++ if day(t) = week_length then "\n" else " " endif
    | t in 1..n
  ];
