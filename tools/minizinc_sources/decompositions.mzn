%-----------------------------------------------------------------------------%
% The decompositions of bounded runs on a ring. Arrays are indexed from 1.
%-----------------------------------------------------------------------------%

% A bound for each of n periods, from one or n. A run that starts also ends, so bounds are capped
% at n: as a minimum, n means that no run may start, and as a maximum that any length will do.
function array[int] of int: cyclic_private_capped(array[int] of int: bound, int: n) =
  if length(bound) = 1 then let { int: one = max(1, min(bound[1], n)) } in [one | t in 1..n]
  else [max(1, min(one, n)) | one in bound]
  endif;

% Only MiniZinc's library for MIP solvers sets this option.
test cyclic_private_for_mip() = occurs(mzn_opt_only_range_domains);

% Given a choice, MiniZinc would half-reify a call in a disjunction, and report a ring once for each
% value of the literals that this leaves free. The _reif predicates take that choice away.
predicate cyclic_private_post(
  string: method, array[int] of var bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off
) =
  cyclic_private_runs(method, y, min_on, max_on, min_off, max_off);

predicate cyclic_private_post_reif(
  string: method, array[int] of var bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off, var bool: holds
) =
  holds <-> cyclic_private_runs(method, y, min_on, max_on, min_off, max_off);

predicate cyclic_private_each(
  string: method, array[int, int] of var bool: x, array[int] of int: low, array[int] of int: high
) =
  cyclic_private_values(method, x, low, high);

predicate cyclic_private_each_reif(
  string: method, array[int, int] of var bool: x, array[int] of int: low, array[int] of int: high,
  var bool: holds
) =
  holds <-> cyclic_private_values(method, x, low, high);

% x[v, t] is whether period t holds the v-th value.
predicate cyclic_private_values(
  string: method, array[int, int] of var bool: x, array[int] of int: low, array[int] of int: high
) =
  forall(v in index_set(low))(
    cyclic_private_runs(method, [x[v, t] | t in index_set_2of2(x)],
      [low[v]], [high[v]], [1], [infinity])
  );

predicate cyclic_private_runs(
  string: method, array[int] of var bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off
) =
  let {
    int: n = length(y);
    array[int] of int: low_on = cyclic_private_capped(min_on, n);
    array[int] of int: high_on = cyclic_private_capped(max_on, n);
    array[int] of int: low_off = cyclic_private_capped(min_off, n);
    array[int] of int: high_off = cyclic_private_capped(max_off, n);
    bool: off_is_free = max(low_off) = 1 /\ min(high_off) = n;
  } in
  % Where a finite maximum is too large to bound any other run, it still bans the endless one.
  if max(high_on) = n /\ min(max_on) < infinity then clause([], y) else true endif /\
  if max(high_off) = n /\ min(max_off) < infinity then exists(y) else true endif /\
  if off_is_free /\ max(low_on) = 1 /\ min(high_on) = n then true
  elseif method = "table" then
    cyclic_private_table(y, low_on, high_on) /\
    if off_is_free then true else cyclic_private_table([not on | on in y], low_off, high_off) endif
  elseif method = "linear" \/ (method = "default" /\ cyclic_private_for_mip()) then
    let {
      array[int] of var int: on = [bool2int(one) | one in y];
      array[int] of var int: switches = cyclic_private_switches(on);
    } in
    cyclic_private_windows(on, [switches[t] | t in 1..n], low_on, high_on) /\
    if off_is_free then true
    else
      cyclic_private_windows([1 - one | one in on], [switches[n + t] | t in 1..n],
        low_off, high_off)
    endif
  else
    cyclic_private_clauses(y, true, low_on, high_on) /\
    cyclic_private_clauses(y, false, low_off, high_off)
  endif;

% Whether a run that starts one period later never has to end earlier.
test cyclic_private_monotone(array[int] of int: bound) =
  forall(t in index_set(bound))(bound[t mod length(bound) + 1] >= bound[t] - 1);

% The runs of `value` in y.
predicate cyclic_private_clauses(
  array[int] of var bool: y, bool: value, array[int] of int: low, array[int] of int: high
) =
  let {
    int: n = length(y);
    array[int] of var bool: twice = y ++ y;
    bool: monotone = cyclic_private_monotone(high);
    int: most_high = max(high);
  } in
  forall(t in 1..n where low[t] = n /\ n > 1)(
    if value then clause([twice[t + n - 1]], [y[t]]) else clause([y[t]], [twice[t + n - 1]]) endif
  ) /\
  forall(t in 1..n where low[t] < n, k in t + 1..t + low[t] - 1)(
    if value then clause([twice[t + n - 1], twice[k]], [y[t]])
    else clause([y[t]], [twice[t + n - 1], twice[k]])
    endif
  ) /\
  forall(t in 1..n where high[t] < n)(
    let {
      array[int] of var bool: window = [twice[k] | k in t..t + high[t]];
      % An earlier start may go further, unless this maximum is the largest. That window has no
      % exception, and so bans the endless run.
      array[int] of var bool: began_earlier =
        if monotone \/ high[t] = most_high then [] else [twice[t + n - 1]] endif;
    } in
    if value then clause(began_earlier, window) else clause(window, began_earlier) endif
  );

% The starts of on-runs, then those of off-runs, defined by linear rows alone. The equation makes
% the windows as strong as P. It also keeps MiniZinc 2.6 from eliminating an `on` that would else
% stand in inequalities only, which loses the constraint.
function array[int] of var int: cyclic_private_switches(array[int] of var int: on)
  :: promise_total =
  let {
    array[int] of var int: before = [on[length(on)]] ++ on;
    array[index_set(on)] of var 0..1: start;
    array[index_set(on)] of var 0..1: stop;
    constraint forall(t in index_set(on))(
      start[t] - stop[t] = on[t] - before[t] /\ start[t] <= on[t] /\ stop[t] + on[t] <= 1
    );
  } in start ++ stop;

% Of the starts whose minimum covers a period, at most one occurs, and only if the period is in a
% run. Of those whose maximum covers it, one must then occur.
predicate cyclic_private_windows(
  array[int] of var int: inside, array[int] of var int: start,
  array[int] of int: low, array[int] of int: high
) =
  let {
    int: n = length(inside);
    array[int] of var int: starts = start ++ start;
    array[int] of var int: twice = inside ++ inside;
    array[int] of int: lows = low ++ low;
    array[int] of int: highs = high ++ high;
    int: most_low = max(low);
    int: most_high = max(high);
    bool: bounded = min(high) < n;
    bool: monotone = cyclic_private_monotone(high);
  } in
  forall(t in 1..n where low[t] = n)(start[t] = 0) /\
  forall(t in n + 1..2 * n where most_low > 1)(
    sum([starts[k] | k in t - most_low + 1..t where k + lows[k] > t]) <= twice[t]
  ) /\
  forall(t in n + 1..2 * n where bounded)(
    sum([starts[k] | k in t - most_high + 1..t where k + highs[k] > t]) >= twice[t]
  ) /\
  % Without weak monotonicity, a run could borrow the maximum of an earlier start.
  forall(t in 1..n where high[t] < n /\ not monotone)(
    start[t] + sum([twice[k] | k in t + 1..t + high[t]]) <= high[t]
  );

% The age of the run in each period, where `oldest` means "this or more". Every ring has exactly
% one such labelling, whether or not it obeys any bound.
function array[int] of var int: cyclic_private_ages(array[int] of var bool: inside, int: oldest)
  :: promise_total =
  let {
    array[index_set(inside)] of var 0..oldest: age;
    array[int] of var int: before = [age[length(age)]] ++ age;
    array[int, int] of int: steps = array2d(1..2 * (oldest + 1), 1..3,
      [[was, on, on * min(was + 1, oldest)][i] | was in 0..oldest, on in 0..1, i in 1..3]);
    constraint forall(t in index_set(inside))(
      table([before[t], bool2int(inside[t]), age[t]], steps)
    );
  } in age;

% The bounds say which ages may occur, and which may end a run.
predicate cyclic_private_table(
  array[int] of var bool: inside, array[int] of int: low, array[int] of int: high
) =
  let {
    int: n = length(inside);
    int: oldest = max(low ++ [bound + 2 | bound in high where bound < n]);
    bool: open_ended = max(high) = n;
    array[int] of var int: age = cyclic_private_ages(inside, oldest);
    array[int] of int: lows = low ++ low;
    array[int] of int: highs = high ++ high;
  } in
  forall(t in 1..n)(
    if open_ended then true else age[t] != oldest endif /\
    forall(a in 1..oldest - 1 where a = highs[n + t - a + 1] + 1)(age[t] != a) /\
    forall(a in 1..oldest - 1 where a < lows[n + t - a + 1])(age[t] != a \/ inside[t mod n + 1])
  );

%-----------------------------------------------------------------------------%
% The decompositions' counterparts on fixed arrays.
%-----------------------------------------------------------------------------%

test cyclic_private_obeys(
  array[int] of bool: y, array[int] of int: least, array[int] of int: most
) =
  let {
    int: n = length(y);
    array[int] of int: gaps = [t | t in 1..n where not y[t]];
    array[int] of int: next = [gaps[i] | i in 2..length(gaps)] ++ [gap + n | gap in gaps];
  } in
  if length(gaps) = 0 then min(most) = infinity
  else
    forall(i in index_set(gaps) where next[i] > gaps[i] + 1)(
      let { int: t = gaps[i] mod n + 1; int: k = next[i] - gaps[i] - 1 } in
      least[min(t, length(least))] <= k /\ k <= most[min(t, length(most))]
    )
  endif;

test cyclic_private_post(
  string: method, array[int] of bool: y,
  array[int] of int: min_on, array[int] of int: max_on,
  array[int] of int: min_off, array[int] of int: max_off
) =
  cyclic_private_obeys(y, min_on, max_on) /\
  cyclic_private_obeys([not one | one in y], min_off, max_off);

test cyclic_private_each(
  string: method, array[int, int] of bool: x, array[int] of int: low, array[int] of int: high
) =
  forall(v in index_set(low))(
    cyclic_private_obeys([x[v, t] | t in index_set_2of2(x)], [low[v]], [high[v]])
  );
