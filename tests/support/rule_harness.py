"""Rules to try, and their whole solution sets by the plain checker. It loads no solver."""

from itertools import product

from hypothesis import strategies as st

from cpcyclic import Line, Pattern, Repeat, Rule, Starts, Window


def accepted(rule, n, values=None, line=None):
    """The schedules that the plain checker accepts, sorted."""
    return [one for one in product(values or rule.values, repeat=n) if rule.accepts(one, line=line)]


def starts_of(ring, group, line=None):
    before = ring[-1:] if line is None else group[:1] if line.past is None else line.past[-1:]
    earlier = [*(before or [None]), *ring]
    return [int(now in group and then not in group) for then, now in zip(earlier, ring)]


def small_on_off_rules(n):
    """Every on/off rule with constant bounds that means something of its own on `n` periods."""
    pairs = [(low, high) for low in range(1, n + 1) for high in [*range(low, n + 1), None]]
    return [Rule(on=on, off=off) for on, off in product(pairs, repeat=2)]


@st.composite
def bounds(draw, n, by_start=True):
    """A pair (min, max): absent, short, past the ring, or varying by start in any manner."""
    past = draw(st.integers(0, 2)) == 2
    short = st.sampled_from([1, 1, 1, 2, 2, 3] + [n, n + 1] * past)
    slack = st.sampled_from([1, 0, 2, 0, 3] + [n, 10**9] * past)

    def varying(entries):
        return st.lists(entries, min_size=n, max_size=n) if by_start else entries

    low = draw(st.none() | short | varying(short))
    lows = low if isinstance(low, list) else [low or 1] * n
    extra = draw(st.none() | slack | varying(slack | st.none() if past else slack))
    if isinstance(extra, list):
        return low, [None if more is None else least + more for least, more in zip(lows, extra)]
    return low, None if extra is None else max(lows) + extra


def durations_for(n):
    entries = st.integers(1, 3), st.sampled_from([0.1, 0.2, 0.7, 1, 1.5])
    return st.none() | st.one_of([st.lists(entry, min_size=n, max_size=n) for entry in entries])


def places(n, on_line=False):
    """`at` and `every`: often none."""
    steps = st.sampled_from([k for k in range(1, n + 3) if on_line or n % k == 0])
    return st.just({}) | st.fixed_dictionaries({"at": st.integers(0, n + 1), "every": steps})


@st.composite
def patterns(draw, n, values, on_line=False, repeats=True):
    value = st.sampled_from(values)
    steps = draw(st.lists(value | value | st.tuples(value, value), min_size=1, max_size=3))
    steps *= draw(st.sampled_from([1, 1, 2]))
    for _ in range(draw(st.sampled_from([0, 0, 1, 1, 2])) if repeats and len(steps) > 1 else 0):
        least, more = draw(st.integers(0, 2)), draw(st.none() | st.integers(0, 2))
        most = None if more is None else max(1, least + more)
        repeat = Repeat(draw(value | st.tuples(value, value)), least, most)
        steps.insert(draw(st.integers(1, len(steps) - 1)), repeat)
    once = st.fixed_dictionaries({"at": st.integers(0, n - 1)})
    place = draw(places(n, on_line) | once)
    if place and draw(st.booleans()):
        place = {**place, "at": draw(st.lists(st.integers(0, n - 1), min_size=2, max_size=3))}
    return Pattern(*steps, **place)


@st.composite
def windows(draw, n, values, on_line=False):
    """A window of any kind, longer than the ring too, whose bounds are likely to bind."""
    value = st.sampled_from(values)
    starts = st.builds(Starts, value | st.tuples(value, value))
    plain = patterns(n, values, on_line, repeats=False) | starts
    weights = st.dictionaries(value, st.sampled_from([1, 2, 2, 3, 4]), min_size=1)
    mixed = st.dictionaries(
        value | plain, st.sampled_from([1, 2, 0.1, 1.5]), min_size=1, max_size=3
    )
    by_place = st.lists(mixed | st.just({}), min_size=1, max_size=n + 2).filter(any)
    what = draw(value | st.tuples(value, value) | weights | plain | mixed | by_place)
    keys = what if isinstance(what, dict) else [what]
    least = max(len(key.steps) if isinstance(key, Pattern) else 1 for key in keys)
    length = draw(st.none() | st.integers(least, least + 3) | st.integers(least, least + n + 2))
    if isinstance(what, list):
        length, top = len(what), int(sum(max(place.values(), default=0) for place in what))
    else:
        top = int(
            ((length or n) - least + 1) * (max(what.values()) if isinstance(what, dict) else 1)
        )
    low = draw(st.integers(0, max(1, top // 2)))
    high = low + draw(st.integers(0, max(1, top // 2)))
    if isinstance(what, dict | list) and draw(st.booleans()):
        low, high = low / 2, high / 2 + 0.1
    low, high = draw(st.sampled_from([(None, high), (low, None), (low, high)]))
    place = draw(places(n, on_line)) if length else {}
    return Window(what, min=low, max=high, length=length, **place)


@st.composite
def rules(draw, longest=7, most_values=3, on_line=False):
    """A rule with any feature, and a length that is short enough to list."""
    rule, n = draw(run_rules(longest, most_values))
    if draw(st.integers(0, 3)) == 0:
        return rule, n
    runs = rule.runs if draw(st.booleans()) else dict.fromkeys(rule.values, (None, None))
    parts = {
        "forbid": draw(st.lists(patterns(n, rule.values, on_line), max_size=1)),
        "windows": draw(st.lists(windows(n, rule.values, on_line), max_size=2)),
        "durations": draw(durations_for(n)),
    }
    return Rule(on=runs[1], off=runs[0], **parts) if rule.on_off else Rule(runs, **parts), n


@st.composite
def run_rules(draw, longest=7, most_values=3):
    """A rule of run bounds and plain patterns, and its length."""
    k = draw(st.sampled_from([1, *[2, 2, most_values, most_values]]))
    n = draw(st.integers(1, longest if k < 3 else min(longest, 5)))
    value = st.integers(0, k - 1)
    pair = bounds(n, draw(st.booleans()))
    forbid = draw(st.just([]) | st.lists(st.lists(value, min_size=1, max_size=n + 2), max_size=2))
    if k == 2 and draw(st.booleans()):
        return Rule(on=draw(pair), off=draw(pair), forbid=forbid), n
    runs = {one: draw(pair) for one in range(k)}
    groups = st.sets(value, min_size=min(k, 2)).map(lambda group: tuple(sorted(group)))
    runs |= draw(st.dictionaries(groups, pair, max_size=2))
    return Rule(runs, forbid=forbid), n


def lines(rule):
    past = st.none() | st.lists(st.sampled_from(rule.values), max_size=5)
    return st.builds(Line, past, closed_end=st.booleans())


@st.composite
def cases(draw, longest):
    """A rule with any feature, its length, and a line or `None`."""
    on_line = draw(st.booleans())
    rule, n = draw(rules(longest, on_line=on_line))
    return rule, n, draw(lines(rule)) if on_line else None


def points_of(rule, n, line=None):
    """The paper's Z: each ring `y` followed by its starts `z`."""
    return [(*ring, *starts_of(ring, [1], line)) for ring in accepted(rule, n, line=line)]


@st.composite
def paper_rules(draw, longest=7, monotone=True):
    """An on/off rule with bounds by start within 1..n-1, and `n`."""
    n = draw(st.integers(2, longest))

    def vector(least, spread):
        steps = draw(st.lists(st.integers(0, spread), min_size=n, max_size=n))
        eps = [min(n - 1, low + step) for low, step in zip(least, steps)]
        for t in range(2 * n) if monotone else ():
            eps[t % n] = max(eps[t % n], eps[(t - 1) % n] - 1)
        return eps

    lows = [vector([1] * n, draw(st.integers(0, 2))) for _ in range(2)]
    on, off = ((low, vector(low, draw(st.integers(0, 4)))) for low in lows)
    return Rule(on=on, off=off), n


@st.composite
def on_off_cases(draw, longest=7):
    """Any on/off rule of run bounds, its length, and a line or `None`."""
    n = draw(st.integers(1, longest))
    pair = bounds(n, draw(st.integers(0, 3)) == 0)
    durations = draw(durations_for(n))
    rule = Rule(on=draw(pair), off=draw(pair), durations=durations)
    return rule, n, draw(st.none() | lines(rule))
