import pickle
from enum import IntEnum

import numpy as np
import pytest
from harness import bits, new_ring
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from rule_harness import rules

import cpcyclic
from cpcyclic import (
    Pattern,
    Repeat,
    Rule,
    Starts,
    TooLargeError,
    Violation,
    Window,
    add_cyclic_runs,
    reify_cyclic_runs,
    sequences,
)


class Shift(IntEnum):
    OFF = 0
    DAY = 1
    NIGHT = 2


@given(rules())
def test_a_rule_survives_repr_and_pickle(case):
    for copy in (
        eval(repr(case[0]), {one.__name__: one for one in (Rule, Pattern, Repeat, Starts, Window)}),
        pickle.loads(pickle.dumps(case[0])),
    ):
        assert copy == case[0]
        assert hash(copy) == hash(case[0])


def test_enum_members_stay_themselves_and_print_by_name():
    rule = Rule({Shift.OFF: (1, 1), (Shift.DAY, Shift.NIGHT): (2, 2)}, forbid=[[Shift.DAY] * 2])
    assert eval(repr(rule), {"Rule": Rule}) == rule
    assert next(sequences(rule, 3))[0] is Shift.OFF
    assert "The run of (DAY, NIGHT) from period 1" in str(rule.violations([0, 1])[0])


def test_equality_ignores_order_but_not_meaning():
    assert Rule({1: (1, 2), (1, 2): (2, 3)}) == Rule({(2, 1): [2, 3], np.int8(1): (1, 2)})
    assert Rule(on=(1, 2)) == Rule(on=(1, 2), off=(None, None)) != Rule(off=(1, 2))
    assert Rule(on=(1, 2)) != Rule({1: (1, 2), 0: (None, None)})


def test_a_rule_is_immutable():
    lows = [1, 2, 1]
    rule = Rule(on=(lows, None))
    lows[0] = 9
    assert rule.runs[1] == ((1, 2, 1), None)
    with pytest.raises(AttributeError):
        rule.values = ()
    with pytest.raises(TypeError):
        rule.runs[1] = (1, 1)


def test_values_are_all_that_the_rule_names():
    assert Rule({"b": (1, 2), ("a", 3): (1, 2)}, forbid=[(-1, "b")]).values == (-1, 3, "a", "b")


def test_violations_are_sentences():
    rule = Rule(on=(2, 4), off=(1, 3), forbid=[(1, 1, 1, 1, 1)])
    found = rule.violations(bits("11101011"))
    assert found[1] == Violation(value=1, start=6, length=5, bound="max", limit=4)
    assert list(map(str, found + rule.violations(bits("00")))) == [
        "The run of 1 from period 4 lasts 1 period, below the minimum of 2.",
        "The run of 1 from period 6 lasts 5 periods, above the maximum of 4.",
        "The forbidden pattern (1, 1, 1, 1, 1) occurs from period 6.",
        "The run of 0 never ends, which breaks the maximum of 3.",
    ]


def test_an_endless_run_meets_every_minimum_and_breaks_every_maximum():
    assert Rule(on=(99, None)).accepts([1])
    assert not Rule(on=(1, 10**9)).accepts([1, 1])
    assert not Rule({("a", "b"): (1, 9)}).accepts("ab")


def test_a_pattern_may_go_round_the_ring():
    assert not Rule(forbid=[("a", "b", "a", "b", "a")]).accepts("ba")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Rule(on=(5, 3)), "on has min 5 above max 3; lower the min"),
        (lambda: Rule(off=([1, 4], 3)), "off has min 4 above max 3 for period 1"),
        (lambda: Rule(on=(-1, 3)), "the min of on is -1; give an integer of at least 0"),
        (lambda: Rule(on=(0, 0)), "the max of on is 0; give an integer of at least 1"),
        (lambda: Rule(on=(1, -2)), "the max of on is -2"),
        (lambda: Rule({"D": (2.5, 3)}), r"the min of runs\['D'\] is 2.5"),
        (lambda: Rule(on=(float("inf"), None)), "the min of on is inf.*None for no bound"),
        (lambda: Rule(on=(True, 3)), "the min of on is True"),
        (lambda: Rule(on=(np.array([1.5, 2.0]), 3)), "the min of on for period 0 is"),
        (lambda: Rule(on=([], 3)), "the min of on is empty"),
        (lambda: Rule(on=([1, 1], [2, 2, 2])), "3 entries, but the min of on has 2"),
        (lambda: Rule(on=3), r"on is 3; give a pair \(min, max\)"),
        (lambda: Rule(on=(1, 2, 3)), r"on is \(1, 2, 3\); give a pair"),
        (lambda: Rule((1, 2)), r"runs is \(1, 2\); give a mapping"),
        (lambda: Rule({1: (1, 2)}, off=(1, 2)), "give either runs"),
        (lambda: Rule(), "names no value.*people="),
        (lambda: Rule({1.5: (1, 2)}), "a key of runs is 1.5"),
        (lambda: Rule({(): (1, 2)}), "the empty group"),
        (lambda: Rule(on=(1, 2), forbid=(1, 0)), r"forbid\[0\] is 1; give each pattern as a tuple"),
        (lambda: Rule({"N": (1, 2)}, forbid=["ND"]), r"forbid\[0\] is 'ND'"),
        (lambda: Rule(on=(1, 2), forbid=[()]), r"forbid\[0\] is empty"),
        (lambda: Rule(on=(1, 2), forbid=[(1, 2)]), "0 and 1 only"),
        (lambda: Rule(on=(1, 2)).accepts([]), "seq has 0 periods"),
        (lambda: Rule(on=(1, 2)).accepts([0, 2]), r"seq\[1\] is 2"),
        (lambda: Rule(on=(1, 2)).accepts([0.0, 0.9999999]), r"seq\[1\] is 0.9999999; .* round"),
        (lambda: Rule({1: (1, 2)}).accepts("11a"), r"seq is '11a'; .* \[1, 1, 0\]"),
    ],
)
def test_bad_rules(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


PUMP = Rule(on=(2, 3))
WORDS = Rule({"D": (1, 2), "N": (1, 2)})


def stranger():
    return cp_model.CpModel().new_bool_var("far")


@pytest.mark.parametrize("post", [add_cyclic_runs, reify_cyclic_runs])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda y, k: ([], PUMP), "x has 0 periods"),
        (lambda y, k: (y[0], PUMP), "x is y?.*; give a sequence"),
        (lambda y, k: ([y, y], PUMP), r"x\[0\] is \["),
        (lambda y, k: (np.array([y, y]), PUMP), r"x\[0\] is array"),
        (lambda y, k: ([*y, stranger()], PUMP), r"x\[3\] is far.*another model"),
        (lambda y, k: ([*y, ~stranger()], PUMP), r"x\[3\] .*another model"),
        (lambda y, k: ([*y, k], PUMP), r"x\[3\] is k.*from 0 to 2; an on/off rule"),
        (lambda y, k: ([*y, 2], PUMP), r"x\[3\] is 2; an on/off rule"),
        (lambda y, k: ([*y, ~True], PUMP), r"x\[3\] is -2"),
        (lambda y, k: ([*y, 1.0], PUMP), r"x\[3\] is 1.0"),
        (lambda y, k: ([*y, y[0] <= y[1]], PUMP), "a linear expression or an integer"),
        (lambda y, k: (y, Rule(on=([1, 2], 3))), "2 entries, but x has 3 periods"),
        (lambda y, k: (y, (2, 3)), r"rule is \(2, 3\)"),
        (lambda y, k: (y, WORDS), "give x as a mapping"),
        (lambda y, k: ({}, PUMP), r"x has the keys \[\]"),
        (lambda y, k: ({"D": y}, WORDS), "the rule names 'N'; add its literals"),
        (lambda y, k: ({"D": y, "N": y[1:]}, WORDS), r"x\['N'\] has 2 literals"),
        (lambda y, k: ({"D": y, "N": [0, 1, k]}, WORDS), r"x\['N'\]\[2\] is k.*Boolean"),
        (lambda y, k: ({1: y, 2: y}, PUMP), "x has the key 2"),
    ],
)
def test_bad_schedules_leave_the_model_untouched(post, arguments, message):
    model, y = new_ring(3)
    k = model.new_int_var(0, 2, "k")
    before = str(model.proto)
    with pytest.raises((TypeError, ValueError), match=message):
        post(model, *arguments(y, k))
    assert str(model.proto) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: {"encoding": "regular"}, "encoding is 'regular'; use one of 'automaton'"),
        (lambda: {"only_enforce_if": 2}, "only_enforce_if is 2"),
        (lambda: {"only_enforce_if": [True, stranger()]}, r"only_enforce_if\[1\].*another model"),
    ],
)
def test_bad_options_leave_the_model_untouched(options, message):
    model, y = new_ring(3)
    before = str(model.proto)
    with pytest.raises((TypeError, ValueError), match=message):
        add_cyclic_runs(model, y, PUMP, **options())
    assert str(model.proto) == before


@pytest.mark.parametrize("encoding", ["automaton", "table", "clauses"])
def test_an_encoding_that_is_too_large_names_one_that_fits(encoding):
    model, y = new_ring(8760)
    with pytest.raises(TooLargeError, match=f"encoding is '{encoding}'.*use encoding='starts'"):
        add_cyclic_runs(model, y, Rule(on=(24, 720), off=(24, 720)), encoding=encoding)
    assert (len(model.proto.variables), len(model.proto.constraints)) == (8760, 0)


def test_the_default_is_linear_in_n_whatever_the_bounds():
    def size(n, high):
        model, y = new_ring(n)
        add_cyclic_runs(model, y, Rule(on=(60, high), off=(60, high)))
        return str(model.proto).count("\n")

    assert size(1600, 700) < 1.05 * size(1600, 70) < 2.2 * size(800, 70)


def test_every_public_name_exists():
    assert all(callable(getattr(cpcyclic, name)) for name in cpcyclic.__all__)
    assert not hasattr(cpcyclic, "no_such_name")


class ByKey:
    """Iterates as a mapping does, without being one."""

    def keys(self):
        return [1, 2, 3]

    def __iter__(self):
        return iter(self.keys())


@pytest.mark.parametrize(
    "read",
    [
        lambda data: Rule(on=(data, None)),
        lambda data: Rule(on=(1, None), durations=data),
        lambda data: Rule(forbid=[data]),
        lambda data: Rule({4: (2, 2)}).violations(data),
    ],
)
def test_keys_are_never_read_as_values(read):
    table = {1: 4, 2: 2, 3: 3}
    assert read(table.values()) == read([4, 2, 3])
    for data in (table, table.keys(), table.items()):
        with pytest.raises(TypeError, match="; give "):
            read(data)
    with pytest.raises(TypeError, match="lists its keys and not its values; give "):
        read(ByKey())


NUMBERS = st.none() | st.integers(-1, 3)


@pytest.mark.parametrize(
    "make",
    [
        lambda a, b: Rule({1: (a, b)}),
        lambda a, b: Rule({(a, b): (1, 2)}),
        lambda a, b: Rule(on=(1, 2), forbid=[(a, b)]),
        lambda a, b: Rule(forbid=[(a, b), (b, a), (a, (a, b))]),
        lambda a, b: Window(1, min=a, max=b),
        lambda a, b: Window({a: b, 2: 1}, max=3),
        lambda a, b: Window({(1, 2): 1, a: b}, min=b),
        lambda a, b: Pattern(a, at=a, every=b),
    ],
)
@given(NUMBERS, NUMBERS)
def test_pythons_integers_are_taken_and_refused_as_numpys_are(make, a, b):
    """The former skip most checks."""

    def outcome(*numbers):
        try:
            made = make(*numbers)
        except (TypeError, ValueError) as error:
            return type(error)
        return repr(made), getattr(made, "values", None)

    assert outcome(a, b) == outcome(*(one if one is None else np.int64(one) for one in (a, b)))


def test_a_succession_of_enum_members_is_not_mistaken_for_one_of_their_numbers():
    Rule(forbid=[(1, 2)])
    (pattern,) = Rule(forbid=[(Shift.DAY, Shift.NIGHT)]).forbid
    assert list(map(type, pattern)) == [Shift, Shift]
