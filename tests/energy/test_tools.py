"""`add_to` means the same in every tool.

python-mip's CBC and OR-Tools cannot be loaded together. So nothing here imports OR-Tools, and
`test_python_mip.py` runs this file again for that tool alone.
"""

import os
import random
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mip_cases import CASES
from mip_tools import TOOLS, Linopy, PythonMip, check_free_without_the_guard, check_whole_set
from rule_harness import lines, rules, starts_of

from cpcyclic import Line, Pattern, Rule, Window, cheapest
from cpcyclic.mip import KINDS, formulate

pytestmark = pytest.mark.parametrize("make", [PythonMip] if os.getenv("PYTHON_MIP") else TOOLS)

PUMP = Rule(on=(2, 3), off=(2, None))
WARD = Rule(
    {"D": (2, 3), "N": (1, 2), ("D", "N"): (2, 3)},
    forbid=[("N", "D")],
    windows=[Window(Pattern("D", "N"), max=1)],
)


@pytest.mark.parametrize("name", CASES)
def test_users_cases(make, name):
    CASES[name](make)


@pytest.mark.parametrize("guard", [False, True])
@pytest.mark.parametrize("line", [None, Line("D")])
def test_whole_sets_of_a_ward(make, line, guard):
    assert check_whole_set(make(), WARD, 4, line, guard=guard) > 5


@settings(max_examples=settings().max_examples // 2)
@given(case=rules(3, most_values=2), data=st.data())
def test_whole_sets_of_any_rule(make, case, data):
    check_whole_set(make(), *case, data.draw(st.none() | lines(case[0])))


@pytest.mark.parametrize("seed", range(3))
def test_without_the_guard_the_states_are_free(make, seed):
    check_free_without_the_guard(make(), WARD, 6, None, seed)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_the_optimum(make, kind):
    rng = random.Random(kind)
    y_cost, z_cost = ([rng.randint(-9, 9) for _ in range(9)] for _ in "yz")
    tool = make()
    y = tool.series(9)
    z = formulate(PUMP, 9, kind).add_to(tool.model, y)
    assert tool.minimize(tool.total([y_cost, z_cost], [y, z]))
    paid = sum(map(int.__mul__, y_cost + z_cost, tool.values(y) + tool.values(z)))
    assert paid == cheapest(PUMP, y_cost, start_costs=z_cost).cost


@pytest.mark.parametrize("kind", KINDS)
def test_a_rule_with_no_ring_is_infeasible(make, kind):
    tool = make()
    y = tool.series(3)
    formulate(Rule(on=(2, 2), off=(2, 2)), 3, kind).add_to(tool.model, y)
    assert not tool.minimize(tool.dot([1] * 3, y))


@pytest.mark.parametrize(
    "state", [lambda a, b: a + b, lambda a, b: 0.5 * a + 0.5 * b, lambda a, b: 1 - a + 2 * b - b]
)
def test_an_expression_is_0_or_1(make, state):
    rule = Rule(on=(2, 2), off=(1, 1))
    tool = make()
    a = tool.series(3)
    b = tool.series(3)
    z = formulate(rule, 3).add_to(tool.model, tool.each(state, a, b))
    right = []
    for pair in product(product((0, 1), repeat=3), repeat=2):
        y = list(map(state, *pair))
        if set(y) <= {0, 1} and rule.accepts(y):
            right.append((*pair, tuple(starts_of(y, [1]))))
    assert tool.all_solutions([a, b, z]) == right != []


@pytest.mark.parametrize(("is_closed", "most"), [(0, 2), (1, 12)])
def test_an_expression_may_be_more_without_the_guard(make, is_closed, most):
    tool = make()
    a = tool.series(3)
    b = tool.series(3, high=3)
    closed = tool.variable()
    y = tool.each(lambda one, other: one + other, a, b)
    formulate(Rule(on=(2, 2), off=(1, 1)), 3).add_to(tool.model, y, only_enforce_if=1 - closed)
    tool.require(closed == is_closed)
    assert tool.minimize(tool.total([[-1] * 3] * 2, [a, b]))
    assert sum(tool.values(a) + tool.values(b)) == most


def test_two_calls_do_not_clash(make):
    tool = make()
    a = tool.series(6)
    b = tool.series(6)
    starts = [formulate(PUMP, 6, "Q").add_to(tool.model, y) for y in (a, b, a)]
    tool.fix(a, [1, 1, 0, 0, 0, 0])
    for both in tool.entries(tool.each(lambda one, other: one + other, a, b))[2:5]:
        tool.require(both >= 1)
    assert tool.minimize(tool.dot([1] * 6, b))
    assert [tool.values(z).index(1) for z in starts] == [0, 2, 0]


def test_a_variable_may_repeat_and_a_state_be_constant(make):
    tool = make()
    a = tool.series(2)
    first, second = tool.entries(a)
    if make is Linopy:
        y = {1: a.isel(time=[0, 0, 1, 1]).assign_coords(time=range(4)), 0: [0, 0, 1, 1]}
    else:
        y = [first, first, second, 0]
    formulate(PUMP, 4).add_to(tool.model, y)
    tool.require(first == 1)
    assert tool.all_solutions([a]) == [((1, 0),)]


def test_continuous_states_give_the_relaxation(make):
    tool = make()
    y = tool.series(6, integer=False)
    formulate(Rule(on=(1, 3), off=(1, 3)), 6).add_to(tool.model, y)
    assert tool.minimize(tool.dot([-1] * 6, y))
    values = y.solution.values if make is Linopy else map(tool.value, y)
    assert sum(values) == pytest.approx(4.5)


@pytest.mark.parametrize(("low", "high", "integer"), [(0, 3, True), (-1, 1, True), (0, 1.5, False)])
def test_a_wide_variable_is_refused_until_a_row_holds_it(make, low, high, integer):
    tool = make()
    y = tool.series(4, low, high, integer)
    entries = tool.entries(y)
    tool.require(entries[0] + entries[1] <= 1)
    before = tool.size()
    with pytest.raises(ValueError, match=f"variable from {low} to {high}, .* make it binary"):
        formulate(PUMP, 4).add_to(tool.model, y)
    assert tool.size() == before
    for one in entries:
        tool.require(-2 * one >= -2)
        tool.require(3 * one >= 0)
    formulate(PUMP, 4).add_to(tool.model, y)


def bad_calls(tool, y):
    """The arguments of `add_to`, each made in `tool`'s model, and what the error says."""
    first = tool.entries(y)[0]
    counts = tool.each(lambda one: 2 * one, tool.series(4, high=10**6))
    yield tool.series(3), None, "y has 3 entries"
    yield first, None, "one state|dimensions"
    yield tool.each(lambda one: one <= 1, y), None, "linear expression"
    yield y, (y if isinstance(tool, Linopy) else iter(y)), "only_enforce_if is .* give a"
    yield y, first >= 1, "(?s)only_enforce_if is .* give a"
    yield y, 2, "only_enforce_if is 2"
    yield y, tool.variable(high=2), "only_enforce_if is .* from 0 to 2"
    yield y, [first, tool.variable(integer=False)], r"only_enforce_if\[1\] is .* continuous"
    yield counts, first, r"expression from 0 to 2e\+06.*give its variables bounds"


def test_bad_input_leaves_the_model_untouched(make):
    tool = make()
    y = tool.series(4)
    for states, guard, message in bad_calls(tool, y):
        before = tool.size()
        with pytest.raises((TypeError, ValueError), match=message):
            formulate(PUMP, 4).add_to(tool.model, states, only_enforce_if=guard)
        assert tool.size() == before


def test_the_tool_s_own_arrays(make):
    tool = make()
    early = tool.array(5)
    late = tool.array(5)
    z = formulate(PUMP, 5).add_to(tool.model, early)
    starts = formulate(WARD, 5).add_to(tool.model, {"D": early, "N": late})
    either = formulate(Rule(on=(3, 3)), 5).add_to(tool.model, tool.sum_of(early, late))
    tool.require(tool.entries(z)[4] == 1)
    assert tool.minimize(tool.dot([-1] * 5, starts["N"]))
    assert tool.values(starts["N"]) == (0, 1, 0, 0, 0)
    assert tool.values(either) == (0, 0, 0, 0, 1)


def test_a_product_is_refused(make):
    tool = make()
    y = tool.series(4)
    try:
        products = tool.each(lambda one: one * one, y)
    except Exception:  # The tool has no products, and each says so in its own way.
        products = ["y * y"] * 4
    with pytest.raises(TypeError, match="linear expression"):
        formulate(PUMP, 4).add_to(tool.model, products)


def test_a_variable_of_another_model_is_refused(make):
    tool = make()
    other = make()
    y = tool.series(4)
    far = other.series(4)
    if make.__name__ == "Pulp" and not hasattr(far[0], "id"):
        formulate(PUMP, 4).add_to(tool.model, far)  # Before PuLP 4 a variable has no model.
        return
    calls = [(far, None), (y, other.variable())]
    if make.__name__ != "Highs":  # Its expressions do not know their model.
        calls.append((other.each(lambda one: 1 - one, far), None))
    before = tool.size()
    for states, guard in calls:
        with pytest.raises(ValueError, match="of another model"):
            formulate(PUMP, 4).add_to(tool.model, states, only_enforce_if=guard)
    assert tool.size() == before
