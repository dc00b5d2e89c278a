"""Rules on several values, as rows."""

import random
from enum import Enum
from itertools import chain

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mip_tools import by_value, starts_by_key
from ortools.linear_solver.python import model_builder
from rule_harness import accepted, cases, lines, rules
from scipy import optimize, sparse

from cpcyclic import Line, Pattern, Rule, Shifts, Starts, TooLargeError, Window, cheapest
from cpcyclic.mip import KINDS, NotCoveredError, formulate
from cpcyclic.mip.parameters import is_on_off
from cpcyclic.mip.points import integer_points

WARD = Rule(
    {"-": (1, 3), "D": (2, 4), "N": (2, 3), ("D", "N"): (3, 5)},
    forbid=[("N", "D")],
    windows=[Window("N", max=3, length=7), Window(Starts(("D", "-")), min=1)],
)
SHIFTS = Shifts({"E": "06:00-14:00", "N": "22:00-06:00"})


def points_of(rule, n, line):
    return sorted(
        tuple(chain(*by_value(one, rule.values), *starts_by_key(one, rule, line)))
        for one in accepted(rule, n, line=line)
    )


@settings(max_examples=8 * settings().max_examples)
@given(case=cases(5).filter(lambda case: not is_on_off(case[0])))
def test_integer_points_are_the_rule_s(case):
    rule, n, line = case
    assert sorted(integer_points(formulate(rule, n, line=line))) == points_of(*case)


@pytest.mark.parametrize(
    "line", [None, Line(), Line(["-", "N"]), Line([None, "E"], closed_end=True)]
)
@pytest.mark.parametrize(
    "rule",
    [
        Rule(forbid=SHIFTS.rest(11)),
        Rule({"N": (2, 2)}, windows=SHIFTS.hours(max=16, days=3)),
        Rule({("E", "N"): (1, [4, 1, 1, 1, 1]), "-": ([3, 1, 1, 2, 1], None)}),
        Rule({"E": (2, 3), "N": (None, 2), "-": (0.5, None)}, durations=[1, 0.5, 2, 1, 1]),
        Rule(forbid=[("N", "E")], windows=[Window({Starts(("E", "N")): 2, "-": 1}, max=3)]),
    ],
    ids=["rest", "hours", "bounds that jump", "durations", "starts without a key"],
)
def test_clock_times_and_other_parts(rule, line):
    right = points_of(rule, 5, line)
    assert 0 < len(right) < 3**5
    assert sorted(integer_points(formulate(rule, 5, line=line))) == right


def random_costs(rng, keys, n):
    return {key: [rng.randint(-9, 9) for _ in range(n)] for key in keys}


@settings(max_examples=3 * settings().max_examples)
@given(case=rules(7), seed=st.integers(), data=st.data())
def test_costs_by_value_are_those_of_cheapest(case, seed, data):
    rule, n = case
    line = data.draw(st.none() | lines(rule))
    rng = random.Random(seed)
    keys = [*rule.values, rule.values[-2:]]
    y_cost = random_costs(rng, keys, n)
    z_cost = random_costs(rng, rng.sample(keys, 2), n)
    found = formulate(rule, n, line=line).minimize(y_cost, z_cost)
    right = cheapest(rule, y_cost, start_costs=z_cost, line=line)
    assert (found and found.objective) == (right and right.cost)
    if found:
        schedule = [next(value for value in rule.values if found.y[value][t]) for t in range(n)]
        assert rule.accepts(schedule, line=line)
        assert tuple(found.z[key] for key in rule.runs) == starts_by_key(schedule, rule, line)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_prices_off_and_stops(kind, tmp_path):
    rule = Rule(on=(2, 4), off=(2, 3))
    y_cost = random_costs(random.Random(1), [0, 1], 9)
    z_cost = random_costs(random.Random(2), [0], 9)
    right = cheapest(rule, y_cost, start_costs=z_cost).cost
    assert formulate(rule, 9, kind).minimize(y_cost, z_cost).objective == right
    formulate(rule, 9, kind).write(tmp_path / "pump.mps", y_cost, z_cost)
    assert optimum_of(tmp_path / "pump.mps") == pytest.approx(right)


def optimum_of(path):
    model = model_builder.Model()
    assert model.import_from_mps_file(str(path))
    solver = model_builder.Solver("scip")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize("line", [None, Line("-DD")])
def test_the_matrix_and_the_file_give_the_optimum(line, tmp_path):
    y_cost = random_costs(random.Random(3), WARD.values, 14)
    z_cost = random_costs(random.Random(4), WARD.runs, 14)
    right = cheapest(WARD, y_cost, start_costs=z_cost, line=line).cost
    ward = formulate(WARD, 14, line=line)
    ward.write(tmp_path / "ward.mps", y_cost, z_cost)
    assert optimum_of(tmp_path / "ward.mps") == pytest.approx(right)

    rows, columns, values, lower, upper = ward.matrix()
    matrix = sparse.csr_array((values, (rows, columns)), (len(lower), ward.num_variables))
    costs = list(chain(*y_cost.values(), *z_cost.values()))
    rest = [0] * (ward.num_variables - len(costs))
    integrality = [1] * len(costs) + rest
    found = optimize.milp(
        costs + rest, integrality=integrality, bounds=(0, 1), constraints=(matrix, lower, upper)
    )
    assert found.fun == pytest.approx(right)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_file_has_no_text_of_the_values(suffix, tmp_path):
    crop = Enum("Crop", "WHEAT")
    rule = Rule({"früh\nEnd": (2, 3), crop.WHEAT: (1, 2), -1: (1, 1)})
    formulate(rule, 6).write(tmp_path / f"crops.{suffix}")
    text = (tmp_path / f"crops.{suffix}").read_text()
    assert {"y_0_0", "y_2_5", "z_2_5"} <= set(text.split())
    assert "fr" not in text


def test_contains():
    rule = Rule({"a": (2, 2), "b": (1, None)})
    y = {"a": [1, 0, 0, 1], "b": [0, 1, 1, 0]}
    assert formulate(rule, 4).contains(y, {"a": [0, 0, 0, 1], "b": [0, 1, 0, 0]})
    assert not formulate(rule, 4).contains(y, {"a": [1, 0, 0, 0], "b": [0, 1, 0, 0]})


@given(seed=st.integers(), low=st.integers(1, 4), more=st.integers(0, 3), data=st.data())
def test_one_bounded_key_on_a_line_is_the_convex_hull(seed, low, more, data):
    group = ("a", "b")
    rule = Rule({group: (low, low + more), ("a", "b", "c"): (None, None)})
    line = data.draw(lines(rule))
    y_cost = random_costs(random.Random(seed), rule.values, 12)
    z_cost = random_costs(random.Random(seed + 1), [group], 12)
    relaxed = formulate(rule, 12, line=line).minimize(y_cost, z_cost, relax=True)
    right = cheapest(rule, y_cost, start_costs=z_cost, line=line)
    assert relaxed.objective == pytest.approx(right.cost, abs=1e-6)


def test_two_keys_together_are_not_the_convex_hull():
    both = formulate(Rule({"a": (2, 2), "b": (3, 3)}), 8, line=Line([], closed_end=True))
    assert both.minimize({"a": -1}, relax=True).objective == pytest.approx(-4.4)
    assert both.minimize({"a": -1}).objective == -2


def test_the_size_is_linear_in_n():
    small, large = (formulate(WARD, n).num_nonzeros for n in (70, 700))
    assert large == 10 * small


@pytest.mark.parametrize(
    ("rule", "n"),
    [
        (Rule(dict.fromkeys(range(40), (1, 3))), 10**6),
        (Rule(dict.fromkeys("abc", (1, 200))), 8760),
        (Rule(forbid=[Pattern(*[tuple(range(50))] * 9)]), 8760),
    ],
)
def test_sizes_past_the_limit_are_refused(rule, n):
    with pytest.raises(TooLargeError, match="past the limit"):
        formulate(rule, n)


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"P"}))
@pytest.mark.parametrize("rule", [WARD, Rule({0: (1, 2), 1: (1, 2), (0, 1): (1, None)})])
def test_the_other_kinds_are_for_on_off_rules(rule, kind):
    with pytest.raises(NotCoveredError, match=f"{kind} is for on/off rules.*kind='auto'"):
        formulate(rule, 7, kind)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ward: ward.minimize([1] * 7), "y_cost prices the value 1.*give a mapping"),
        (lambda ward: ward.minimize({}, 2), "z_cost prices the value 1"),
        (lambda ward: ward.minimize({"X": 1}), "a key of y_cost is 'X', which the rule does not"),
        (lambda ward: ward.minimize({"N": [1, 2]}), r"y_cost\['N'\] has 2 entries"),
        (lambda ward: ward.contains([1] * 7, 0), r"y is .*mapping from each of \('-', 'D', 'N'\)"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(formulate(WARD, 7))
