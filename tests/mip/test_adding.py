"""What `add_to` does for every tool, shown in MathOpt. `tests/energy` has the other tools."""

from itertools import product
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st
from mip_tools import MathOpt, check_free_without_the_guard, check_whole_set
from rule_harness import cases, on_off_cases, points_of, starts_of

from cpcyclic import Line, Pattern, Rule, Shifts, Window, cheapest, count
from cpcyclic.mip import KINDS, NotCoveredError, formulate
from cpcyclic.mip.hosts.host import Host

PUMP = Rule(on=(2, 3), off=(2, None))
WARD = Rule({"D": (2, 3), "N": (1, 2), ("D", "N"): (2, 3)}, forbid=[("N", "D")])


def formulated(kind, rule, n, line):
    try:
        return formulate(rule, n, kind, line=line)
    except NotCoveredError:
        reject()


@settings(max_examples=3 * settings().max_examples)
@given(case=cases(3), guard=st.booleans())
def test_a_mapping_has_the_checker_s_schedules(case, guard):
    check_whole_set(MathOpt(), *case, guard=guard)


@settings(max_examples=3 * settings().max_examples)
@given(case=cases(6), seed=st.integers())
def test_without_the_guard_the_states_are_free(case, seed):
    check_free_without_the_guard(MathOpt(), *case, seed)


@pytest.mark.parametrize("kind", KINDS)
@given(case=on_off_cases(4))
def test_a_guard_splits_all_schedules(kind, case):
    _, n, line = case
    formulation = formulated(kind, *case)
    tool = MathOpt()
    y = tool.series(n)
    built = tool.variable()
    z = formulation.add_to(tool.model, y, only_enforce_if=built)
    right = [(*point, 1) for point in points_of(*case)]
    right += [(*point, 0) for point in points_of(Rule(on=(None, None)), n, line)]
    assert [point for (point,) in tool.all_solutions([[*y, *z, built]])] == sorted(right)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("values", [(1,), (0,), (0, 1)])
@pytest.mark.parametrize("line", [None, Line([1])])
def test_one_row_is_enough_for_an_on_off_rule(values, kind, line):
    assert check_whole_set(MathOpt(), PUMP, 5, line, values, kind) > 1


def test_a_period_may_hold_no_value_or_one_that_the_rule_does_not_name():
    assert check_whole_set(MathOpt(), Rule({0: (2, 2), 1: (2, 2)}), 3) == 7
    assert check_whole_set(MathOpt(), Rule({"N": (2, 2)}), 3, values=("leave", "N")) == 14


@pytest.mark.parametrize("guard", [None, 1, 0])
def test_under_a_rule_by_the_clock_a_day_without_a_shift_is_off(guard):
    rule = Rule(forbid=Shifts({"E": "06:00-14:00", "N": "22:00-06:00"}).rest(11))
    tool = MathOpt()
    shifts = {"E": tool.series(3), "N": tool.series(3)}
    built = None if guard is None else tool.variable(guard, guard)
    starts = formulate(rule, 3).add_to(tool.model, shifts, only_enforce_if=built)
    found = tool.all_solutions([*shifts.values(), starts["-"]])
    assert len(found) == (2**6 if guard == 0 else count(rule, 3))
    for early, night, rests in found:
        assert list(rests) == starts_of(list(map(max, early, night)), [0])


@pytest.mark.parametrize(
    "rule", [Rule({1: (2, 3)}), Rule({0: (2, 3)}), Rule({0: (1, 2), (1,): (2, 2)})]
)
def test_a_rule_on_0_and_1_takes_a_sequence(rule):
    tool = MathOpt()
    y = tool.series(5)
    z = formulate(rule, 5).add_to(tool.model, y)
    rings = filter(rule.accepts, product((0, 1), repeat=5))
    assert tool.all_solutions([y, z]) == [(ring, tuple(starts_of(ring, [1]))) for ring in rings]


EXPRESSIONS = {
    "a sum": lambda a, b: a + b,
    "a difference": lambda a, b: a - b,
    "halves": lambda a, b: 0.5 * a + 0.5 * b,
    "a negation": lambda a, b: 1 - a,
    "wide": lambda a, b: 3 * a - 2 * b + 0 * a,
}


@pytest.mark.parametrize("guard", [None, 0, 1])
@pytest.mark.parametrize("name", EXPRESSIONS)
def test_an_expression_is_0_or_1_where_the_rule_holds(name, guard):
    rule = Rule(on=(2, 2))
    tool = MathOpt()
    a = tool.series(3)
    b = tool.series(3)
    built = None if guard is None else tool.variable(guard, guard)
    z = formulate(rule, 3).add_to(
        tool.model, tool.each(EXPRESSIONS[name], a, b), only_enforce_if=built
    )
    found = tool.all_solutions([a, b, z])

    def states(pair):
        return list(map(EXPRESSIONS[name], *pair))

    pairs = list(product(product((0, 1), repeat=3), repeat=2))
    if guard != 0:
        pairs = [one for one in pairs if set(states(one)) <= {0, 1} and rule.accepts(states(one))]
    assert sorted({point[:2] for point in found}) == pairs
    for *pair, starts in found:
        if 0.5 not in states(pair):
            assert list(starts) == starts_of([one >= 1 for one in states(pair)], [True])


def test_an_expression_of_continuous_variables_is_0_or_1_too():
    tool = MathOpt()
    shares = tool.series(4, high=10, integer=False)
    formulate(Rule(on=(1, None)), 4).add_to(tool.model, tool.each(lambda one: one / 10, shares))
    tool.require(shares[0] >= 1)
    assert tool.minimize(sum(shares))
    assert tool.values(shares) == (10, 0, 0, 0)


def test_states_may_repeat_and_be_constants():
    tool = MathOpt()
    a, b = tool.series(2)
    formulate(PUMP, 7).add_to(tool.model, [a, a, b, b, 0, np.False_, 1.0])
    assert tool.all_solutions([[a, b]]) == [((1, 0),)]


@pytest.mark.parametrize(
    ("guard", "holds"),
    [
        (lambda a, b: [a, b], lambda a, b: a and b),
        (lambda a, b: (a, a, True), lambda a, b: a),
        (lambda a, b: 1 - a, lambda a, b: not a),
        (lambda a, b: [], lambda a, b: True),
        (lambda a, b: 1, lambda a, b: True),
        (lambda a, b: False, lambda a, b: False),
    ],
)
def test_the_forms_of_a_guard(guard, holds):
    tool = MathOpt()
    a, b = tool.series(2)
    formulate(PUMP, 4).add_to(tool.model, [1, 0, 0, 0], only_enforce_if=guard(a, b))
    right = [(pair,) for pair in product((0, 1), repeat=2) if not holds(*pair)]
    assert tool.all_solutions([[a, b]]) == right


def test_a_state_can_guard_its_own_rule():
    tool = MathOpt()
    y = tool.series(4)
    formulate(PUMP, 4).add_to(tool.model, y, only_enforce_if=y[0])
    rings = [ring for ring in product((0, 1), repeat=4) if not ring[0] or PUMP.accepts(ring)]
    assert tool.all_solutions([y]) == [(ring,) for ring in rings]


def test_a_guard_keeps_the_relaxation_tight():
    """A big M would let a little of the guard buy any schedule."""
    costs = [-9, 4, -9, 4, -9, 4, -9, 4]
    best = cheapest(PUMP, costs, line=Line([0, 0])).cost
    tool = MathOpt()
    y = tool.series(8, integer=False)
    built = tool.variable(0.75, 0.75, integer=False)
    formulate(PUMP, 8, line=Line([0, 0])).add_to(tool.model, y, only_enforce_if=built)
    assert tool.minimize(tool.dot(costs, y))
    assert tool.result.objective_value() == pytest.approx(0.75 * best + 0.25 * -36)


def test_states_by_period_give_starts_by_period():
    days = ["Mon", "Tue", "Wed", "Thu"]
    tool = MathOpt()
    z = formulate(PUMP, 4).add_to(tool.model, dict(zip(days, [1, 0, 0, 1])))
    states = {"D": dict(zip(days, [0, 1, 1, 0])), "N": [0, 0, 0, 1]}
    starts = formulate(WARD, 4).add_to(tool.model, states)
    assert tool.minimize(z["Mon"])
    assert [day for day in z if tool.value(z[day])] == ["Thu"]
    assert [day for day in days if tool.value(starts["D", "N"][day])] == ["Tue"]


def test_a_table_has_a_column_for_each_value():
    tool = MathOpt()
    table = pd.DataFrame({"D": tool.series(4), "N": [1, 0, 0, 0]})
    formulate(WARD, 4).add_to(tool.model, table)
    assert tool.all_solutions([list(table["D"])]) == [((0, 0, 1, 1),)]


@settings(max_examples=3 * settings().max_examples)
@given(case=cases(6), kind=st.sampled_from(["auto", "auto", *KINDS]), guards=st.integers(0, 3))
@example(
    case=(Rule(on=(1, 3), windows=[Window(Pattern(1, 1), max=2)]), 6, None), kind="P", guards=2
)
@example(
    case=(Rule({"a": (1, 3)}, windows=[Window(Pattern(*"ab"), max=1)]), 6, None), kind="P", guards=2
)
def test_no_name_is_given_twice(case, kind, guards):
    """PuLP would raise half way, and a file would be wrong."""
    rule, n, _ = case
    formulation = formulated(kind, *case)
    tool = MathOpt()
    states = {value: tool.each(lambda one: 1 - one, tool.series(n)) for value in rule.values}
    with mock.patch.object(Host, "post", autospec=True, side_effect=Host.post) as post:
        formulation.add_to(tool.model, states, only_enforce_if=tool.series(guards))
    linear, given, _ = post.call_args.args[1]
    new = [name for column, name in enumerate(linear.columns) if column not in given]
    assert len(set(new)) == len(new)
    assert len({row.name for row in linear.rows}) == len(linear.rows)


def test_a_formulation_is_the_same_after_use():
    ward = formulate(WARD, 4)
    before = [one.tolist() for one in ward.matrix()]
    tool = MathOpt()
    ward.add_to(tool.model, {value: tool.series(4) for value in "DNX"})
    ward.minimize({}, {("N", "D"): 1})
    assert [one.tolist() for one in ward.matrix()] == before


@pytest.mark.parametrize(
    ("rule", "states", "message"),
    [
        (WARD, lambda y: y, r"rule names \('D', 'N'\); give a mapping .* \{'D': \[...\], 'N'"),
        (WARD, lambda y: {"D": y}, r"y has the keys \['D'\], but the rule names 'N'; add its"),
        (WARD, lambda y: {"D": y, "N": y[1:]}, r"y\['N'\] has 3 entries"),
        (WARD, lambda y: {"D": y, "N": y[0]}, r"y\['N'\] is .*, which is one state"),
        (WARD, lambda y: {"D": y, "N": [*y[1:], None]}, r"y\['N'\]\[3\] is None"),
        (WARD, lambda y: {"D": y, "N": y, 0.5: y}, "a key of y is 0.5"),
        (WARD, lambda y: {"D": dict(zip("abcd", y)), "N": dict(zip("abdc", y))}, "the same order"),
        (WARD, lambda y: pd.DataFrame([y[:2]] * 4, columns=["D", "D"]), "column 'D' twice"),
        (PUMP, lambda y: {}, r"y has the keys \[\]"),
        (PUMP, lambda y: {1: y, 2: y}, "y has the key 2; an on/off rule"),
        (PUMP, lambda y: dict(zip([2, 0, 1, 3], y)), "keys .* do not ascend; give a list"),
        (PUMP, lambda y: [*y[1:], 0.5], r"y\[3\] is 0.5"),
        (PUMP, lambda y: [*y[1:], y[0] * float("nan")], r"y\[3\] is an expression with nan"),
    ],
)
def test_bad_states_leave_the_model_untouched(rule, states, message):
    tool = MathOpt()
    y = tool.series(4)
    with pytest.raises((TypeError, ValueError), match=message):
        formulate(rule, 4).add_to(tool.model, states(y))
    assert tool.size() == (4, 0)
