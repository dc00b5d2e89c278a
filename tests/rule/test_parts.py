"""Patterns, windows and durations: their meaning, their words, and their limits."""

import pickle
from itertools import product

import pytest
from harness import ENCODINGS, bits, new_ring, occurrences_in, solutions
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from rule_harness import accepted, patterns, rules, starts_of, windows

from cpcyclic import (
    Pattern,
    Rule,
    Starts,
    TooLargeError,
    Window,
    add_cyclic_runs,
    add_fleet,
    add_rotation,
    count,
    explain,
    solve,
)
from cpcyclic.arguments import members
from cpcyclic.rule import size_of

FREE = dict.fromkeys(range(3), (None, None))


@given(n=st.integers(1, 5), data=st.data())
def test_the_checker_agrees_with_a_ring_written_out_many_times(n, data):
    window = data.draw(windows(n, (0, 1, 2)))
    what, rule = window.what, Rule(FREE, windows=[window])
    by_place = isinstance(what, tuple) and hasattr(what[0], "items")
    places = what if by_place else [what if hasattr(what, "items") else {what: 1}]

    def held(ring, first):
        total = 0
        for place, weights in enumerate(places):
            for key, weight in weights.items():
                room = n if window.length is None else window.length - size_of(key) + 1
                offsets = [t for t in range(room) if t == place or not by_place]
                if isinstance(key, Starts):
                    starts = starts_of(ring, members(key.value))
                    found = sum(starts[(first + t) % n] for t in offsets)
                else:
                    pattern = key if isinstance(key, Pattern) else Pattern(key)
                    found = occurrences_in(ring, pattern, [first + t for t in offsets])
                total += round(100 * weight) * found
        return total

    for ring in product(range(3), repeat=n):
        totals = [held(ring, t) for t in range(window.at, window.at + n, window.every)]
        too_much = window.max is not None and max(totals) > round(100 * window.max)
        too_little = min(totals) < round(100 * (window.min or 0))
        assert rule.accepts(ring) == (not too_little and not too_much)


@pytest.mark.parametrize("encoding", ENCODINGS)
@given(case=rules(longest=5), guarded=st.booleans(), data=st.data())
def test_occurrences_are_exact_in_every_solution(encoding, case, guarded, data):
    rule, n = case
    pattern = data.draw(patterns(n, rule.values))
    model, x = new_ring(n, rule.values)
    runs = add_cyclic_runs(model, x, rule, encoding=encoding, only_enforce_if=not guarded)
    rings = product(rule.values, repeat=n) if guarded else accepted(rule, n)
    expected = [(*ring, occurrences_in(ring, pattern)) for ring in rings]
    assert solutions(model, [*x, runs.occurrences(pattern)]) == expected


def test_violations_are_sentences():
    rule = Rule(
        {"-": (None, None)},
        forbid=[("N", ("E", "L")), Pattern("E", "-", at=5, every=7)],
        windows=[
            Window("N", max=1, length=7, every=7),
            Window({"E": 8, "N": 10}, max=30),
            Window(Pattern("-", "-"), min=1),
        ],
    )
    assert list(map(str, rule.violations("NNE-EE-"))) == [
        "The schedule holds a weight of 44 in ('E', 'N'), above the maximum of 30.",
        "The schedule holds 0 occurrences of ('-', '-'), below the minimum of 1.",
        "The window of 7 periods from period 0 holds 2 periods of 'N', above the maximum of 1.",
        "The forbidden pattern ('N', ('E', 'L')) occurs from period 1.",
        "The forbidden pattern ('E', '-') occurs from period 5.",
    ]
    (short,) = Rule(on=(4, None), durations=[1, 1, 2, 4]).violations(bits("0110"))
    assert "lasts 2 periods and takes a time of 3, below the minimum of 4." in str(short)


def test_a_conflict_names_the_pattern_and_the_window():
    rule = Rule(
        on=(1, 9),
        forbid=[Pattern(0, at=5, every=7)],
        windows=[Window(1, max=9), Window(Pattern(0, 0, at=5, every=7), min=1, length=14, every=7)],
    )
    assert str(explain(rule, 7)).splitlines()[1:] == [
        "- The pattern (0) at period 5 and every 7 periods from it is forbidden.",
        "- Each window of 14 periods, from period 0 and every 7 from it, holds at least "
        "1 occurrence of (0, 0) at period 5 and every 7 periods from it.",
    ]


def test_the_parts_are_values():
    weights = {"D": 8, "N": 12}
    parts = [Pattern("N", ("D", "E"), every=7), Window(weights, min=36, length=7, at=2, every=7)]
    weights["D"] = 1
    assert parts[1].what["D"] == 8
    for part in parts:
        for copy in (eval(repr(part)), pickle.loads(pickle.dumps(part))):
            assert (copy, hash(copy)) == (part, hash(part))
        with pytest.raises(AttributeError):
            part.at = 1
    with pytest.raises(TypeError):
        parts[1].what["D"] = 1
    assert Rule(forbid=[Pattern(1, 0), (1, 0), parts[0]]).forbid == ((1, 0), parts[0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Window(1, min=3, max=2), "min is 3, above max 2; lower the min"),
        (lambda: Window(1, length=7), "give the window at least one bound"),
        (lambda: Window(1, max=-1), "max is -1; give an integer of at least 0"),
        (lambda: Window(1, max=1, length=0), "length is 0; give an integer of at least 1"),
        (lambda: Window(1, max=1, every=7), "length is None.*give a length"),
        (lambda: Window(Pattern(0, 0, 0), min=1, length=2), "length is 2, but .* takes 3 periods"),
        (lambda: Window({"D": 0}, max=1), "the weight of 'D' is 0; give an integer of at least 1"),
        (lambda: Window({"D": -7.5}, max=1), "the weight of 'D' is -7.5"),
        (lambda: Window({}, max=1), "give at least one value a weight"),
        (lambda: Pattern(), "steps is empty"),
        (lambda: Pattern(1, ()), r"steps\[1\] is the empty group"),
        (lambda: Pattern(1, every=0), "every is 0"),
        (lambda: Rule(on=(1, 2), windows=[(1, 3)]), r"windows\[0\] is \(1, 3\); give a Window"),
        (lambda: Rule(on=(1, 2), windows=[Window(2, max=1)]), "0 and 1 only"),
        (lambda: Rule(on=(1, 2), durations=[1, 0]), r"durations\[1\] is 0"),
        (lambda: count(Rule(on=(1, 2), durations=[1, 2]), 3), "2 entries, but n is 3"),
        (lambda: count(Rule(forbid=[Pattern(1, every=7)]), 10), "every=7, but n is 10"),
        (lambda: count(Rule(forbid=[Pattern(1, at=7)]), 7), "give at from 0 to 6"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize(
    ("pattern", "message"),
    [((0, 1), "give a Pattern"), (Pattern(2), "a step of pattern"), (Pattern(1, every=2), "every")],
)
def test_bad_patterns_leave_the_model_untouched(pattern, message):
    model, y = new_ring(7)
    runs = add_cyclic_runs(model, y, Rule(on=(2, 3)))
    before = str(model.proto)
    with pytest.raises((TypeError, ValueError), match=message):
        runs.occurrences(pattern)
    assert str(model.proto) == before


@pytest.mark.parametrize("length", [28, 400])
def test_a_window_on_one_ring_is_linear_in_n(length):
    def size(n):
        model, y = new_ring(n)
        add_cyclic_runs(model, y, Rule(on=(1, 6), windows=[Window(1, max=20, length=length)]))
        return str(model.proto).count("\n")

    assert size(1000) < 2.1 * size(500) < 250 * 1000


@pytest.mark.parametrize("add", [add_rotation, add_fleet])
def test_a_window_too_large_for_a_network_is_named(add):
    model, heavy = cp_model.CpModel(), Window(1, max=20, length=28)
    rule = Rule(on=(1, 6), windows=[Window(1, max=5, length=7, every=7), heavy])
    with pytest.raises(TooLargeError, match=r"Window\(1, max=20, length=28\); use "):
        add(model, rule, 56, 10**5)
    assert not len(model.proto.variables)


def test_a_common_factor_and_a_bound_on_the_whole_rotation_add_no_state():
    def size(*some):
        model = cp_model.CpModel()
        add_rotation(model, Rule({0: (1, 3), (1, 2): (2, 5)}, windows=some), 7, 50)
        return len(model.proto.variables)

    week = {"length": 7, "every": 7}
    assert size(Window({1: 480, 2: 720}, max=2900, **week)) == size(
        Window({1: 2, 2: 3}, max=12, **week)
    )
    assert size(Window(2, min=40, max=90)) == size()


@pytest.mark.parametrize(
    ("plain", "respelt"),
    [
        (Window(Pattern(1, 1), max=3), Window({Pattern(1, 1): 1}, max=3)),
        (Window(1, max=0, length=1, every=4), Window([{1: 1}], max=0, every=4)),
    ],
)
def test_a_window_is_not_mistaken_for_an_equal_one_that_was_spelt_otherwise(plain, respelt):
    for window in plain, respelt:
        model, rule = cp_model.CpModel(), Rule(on=(1, 3), windows=[window])
        y = [model.new_bool_var("") for _ in range(8)]
        add_cyclic_runs(model, y, rule)
        model.maximize(sum(y))
        solver = cp_model.CpSolver()
        assert solve(model, solver) == cp_model.OPTIMAL
        assert solver.objective_value == max(
            map(sum, filter(rule.accepts, product((0, 1), repeat=8)))
        )
