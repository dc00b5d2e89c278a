"""`Shifts`, against a checker that works minute by minute and knows nothing of patterns."""

import datetime
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from minutes import LAPS, Minutes

from cpcyclic import Line, Pattern, Repeat, Rule, Shifts, Window, explain

THREE = {"E": "06:00-14:00", "L": "14:00-22:00", "N": "22:00-06:00"}


def rule_of(shifts, **parts):
    return Rule(dict.fromkeys(("-", *shifts.work), (None, None)), **parts)


@st.composite
def rosters(draw):
    minute = st.integers(0, 23).map(lambda hour: 60 * hour) | st.integers(0, 71).map(
        lambda k: 20 * k
    )
    clock = minute.map(lambda m: f"{m // 60:02}:{m % 60:02}")
    spans = draw(st.lists(st.tuples(clock, clock).map("-".join), min_size=1, max_size=4))
    times, n = dict(zip("ABCD", spans)), draw(st.sampled_from([7, 7, 14]))
    return times, "".join(draw(st.lists(st.sampled_from([*times, "-"]), min_size=n, max_size=n)))


def near(hours):
    """Limits on both sides of what was found, and on it."""
    return [Fraction(m, 60) for k in (-1, 0, 1) if (m := round(60 * hours) + k) > 0]


@settings(max_examples=4 * settings().max_examples)
@given(rosters(), st.sampled_from([None, "A", "AB"]), st.integers(1, 3))
def test_rest(roster, after, run):
    times, days = roster
    shifts, after = Shifts(times), after and tuple(name for name in after if name in times)
    least = Minutes(times, days).least_rest(after, run)
    for hours in near(least) if least < np.inf else [100]:
        rest = shifts.rest(hours, after=after, run=run if after else 1)
        found = rule_of(shifts, forbid=rest).violations(days)
        assert bool(found) == (round(60 * min(least, 1e6)) < 60 * hours)
        assert all(float(violation.found) >= least - 1e-9 for violation in found)
        assert not found or float(min(v.found for v in found)) == pytest.approx(least)


@settings(max_examples=4 * settings().max_examples)
@given(rosters(), st.sampled_from([168, 168, 24, 30.5, 5]))
def test_peak(roster, within):
    times, days = roster
    shifts, most = Shifts(times), Minutes(times, days).peak(within)
    for hours in near(most):
        found = rule_of(shifts, windows=shifts.peak(hours, within=within)).violations(days)
        assert bool(found) == (round(60 * most) > 60 * hours)
        assert not found or float(max(v.found for v in found)) == pytest.approx(most)


@settings(max_examples=4 * settings().max_examples)
@given(rosters(), st.sampled_from([1, 3, 7]), st.integers(0, 8), st.sampled_from([1, 7]))
def test_long_rest(roster, days, at, every):
    times, cells = roster
    shifts, minutes = Shifts(times), Minutes(times, cells)
    longest = {t: minutes.longest_rest(t, days) for t in range(at % every, len(cells), every)}
    for hours in (h for h in near(min(longest.values())) if h <= 24 * days):
        windows = shifts.long_rest(hours, days=days, at=at, every=every)
        found = rule_of(shifts, windows=windows).violations(cells)
        short = sorted(rest for rest in longest.values() if round(60 * rest) < 60 * hours)
        assert sorted(float(violation.found) for violation in found) == pytest.approx(short)


@settings(max_examples=4 * settings().max_examples)
@given(rosters())
def test_free_weekends_and_hours(roster):
    times, days = roster
    shifts, minutes = Shifts(times), Minutes(times, days)
    [weekends] = rule_of(shifts, windows=[Window(shifts.free_weekend, min=9)]).violations(days)
    assert weekends.found == minutes.free_weekends()
    [hours] = rule_of(shifts, windows=shifts.hours(min=999)).violations(days)
    assert float(hours.found) == pytest.approx(minutes.at_work.sum() / LAPS / 60)


def test_violations_read_in_hours():
    shifts = Shifts(THREE)
    rule = rule_of(
        shifts,
        forbid=[*shifts.rest(11), *shifts.rest(46, after="N", run=3)],
        windows=[*shifts.long_rest(35, every=7), *shifts.hours(max=40.5, days=7, every=7)],
    )
    assert list(map(str, rule.violations("N-LEENN"))) == [
        "The window of 7 days from period 0 holds 48 hours of work, above the maximum of 40.5.",
        "The rest after period 2 lasts 8 hours, below the minimum of 11.",
        "The rest after period 0 lasts 32 hours, below the minimum of 46.",
        "The longest rest in the 7 days from period 0 lasts 32 hours, below the minimum of 35.",
    ]
    conflict = explain(rule, 7, fixed={0: "L", 1: "E"})
    assert "- The rest between two shifts lasts at least 11 hours." in str(conflict)
    [violation] = rule.violations("E", line=Line("L"))
    assert (violation.found, violation.limit) == (8, 11)
    copied = pickle.loads(pickle.dumps(rule))
    assert (copied, str(copied.violations("LE-----")[0])) == (
        rule,
        str(rule.violations("LE-----")[0]),
    )
    assert eval(repr(rule), {"Rule": Rule, "Pattern": Pattern, "Window": Window}) == rule


def test_what_it_writes_stays_small_for_ten_shifts():
    rng = random.Random(0)
    starts = rng.sample(range(24), 10)
    shifts = Shifts(
        {i: f"{h}:00-{(h + rng.randint(6, 12)) % 24}:30" for i, h in enumerate(starts)}, off=99
    )
    assert len(shifts.rest(11)) <= 10
    assert len(shifts.rest(46, after=shifts.work, run=5)) <= 20
    assert len(shifts.peak(72)) <= 20
    [window] = shifts.long_rest(35, every=7)
    assert max(map(len, window.what)) <= 11


def test_other_ways_to_give_times():
    night = Shifts({"N": (datetime.time(22), datetime.time(6))}, off=("-", "leave"))
    assert repr(night) == "Shifts({'N': '22:00-06:00'}, off=('-', 'leave'))"
    assert night.free_weekend == Pattern(*[("-", "leave")] * 3, at=4, every=7)
    assert Shifts({"L": "16:00 – 24:00"}).free_weekend == Pattern("-", "-", at=5, every=7)
    assert Shifts({1: "8:00-8:00"}, off=0).hours(max=48) == [Window({1: 24}, max=48)]
    assert Shifts(THREE).work == ("E", "L", "N")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Shifts({"E": "6-14"}), r"times\['E'\] is '6-14', which is no pair of times; give"),
        (lambda: Shifts({"E": "25:00-06:00"}), "no pair of times"),
        (lambda: Shifts({"E": "06:60-14:00"}), "no pair of times"),
        (lambda: Shifts({"E": (6, 14)}), r"times\['E'\] is \(6, 14\); give a start and an end"),
        (lambda: Shifts({"E": (datetime.time(6, 0, 1), datetime.time(7))}), "whole minutes"),
        (lambda: Shifts({}), "at least one shift"),
        (lambda: Shifts(["06:00-14:00"]), "give a mapping"),
        (lambda: Shifts({"-": "06:00-14:00"}), "times has '-', which is off"),
        (lambda: Shifts(THREE).rest(11, after="X"), r"after is 'X', which names no shift; use"),
        (lambda: Shifts(THREE).rest(11, after="-"), "names no shift"),
        (lambda: Shifts(THREE).rest(-1), "hours is -1"),
        (lambda: Shifts(THREE).rest(10**9), "give at most 8,784 hours"),
        (lambda: Shifts(THREE).rest(11, after="N", run=0), "run is 0"),
        (lambda: Shifts(THREE).peak(60, within=0), "within is 0"),
        (lambda: Shifts(THREE).long_rest(169), "give at most 168 hours"),
        (lambda: Shifts(THREE).hours(days=7), "at least one bound"),
        (lambda: Shifts(THREE).hours(max=48, every=7), "give days too"),
        (
            lambda: Pattern(Repeat(0), 1),
            r"steps\[0\] is Repeat\(0\), but a pattern begins and ends",
        ),
        (lambda: Rule(forbid=[(1, Repeat(0))]), r"forbid\[0\]\[1\] is Repeat"),
        (lambda: Repeat(0, 3, 2), "min is 3, above max 2"),
        (lambda: Repeat(Repeat(0)), "step is Repeat"),
        (lambda: Window(Pattern(1, Repeat(0), 1), max=1), "a window counts nothing with a Repeat"),
        (lambda: Window({Pattern(1, Repeat(0), 1): 1}, max=1), "a key of what is Pattern"),
        (lambda: Window([{1: 1}, 1], max=1), r"what\[1\] is 1; give a mapping for each place"),
        (lambda: Window([{1: 1}, {}], max=1, length=3), "what has 2 places; leave length out"),
        (lambda: Window([{}, {}], max=1), "give something a weight"),
        (lambda: Window({1: 1 / 3}, max=1), "decimal of at most 6 places"),
        (lambda: Rule(on=(1.5, 2)), "the min of on is 1.5"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


def test_rules_by_the_clock_need_no_star_in_a_list():
    shifts = Shifts(THREE)
    forbid = [shifts.rest(11), shifts.rest(0), shifts.rest(46, after="N")]
    windows = [shifts.peak(48), shifts.hours(max=40), shifts.long_rest(35)]
    assert forbid[1] == []
    starred = Rule(forbid=[*forbid[0], *forbid[2]], windows=[*windows[0], *windows[1], *windows[2]])
    assert Rule(forbid=forbid, windows=windows) == starred
    with pytest.raises(TypeError, match=r"forbid\[0\]\[0\] is Window.*give it in windows="):
        Rule(forbid=windows)
    with pytest.raises(TypeError, match=r"windows\[0\] is Pattern.*give this in forbid="):
        Rule(windows=forbid[0])


def test_times_as_a_pair_of_texts():
    assert repr(Shifts({"N": ("22:00", "6:00")})) == repr(Shifts({"N": "22:00-06:00"}))
