"""The formulations: their integer points, and what users do with them."""

import random
import subprocess
import sys

import pytest
from harness import bits
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder
from ortools.math_opt.python import mathopt
from rule_harness import accepted, on_off_cases, paper_rules, points_of, small_on_off_rules
from scipy import optimize, sparse

from cpcyclic import Rule, TooLargeError, cheapest
from cpcyclic.mip import KINDS, NotCoveredError, formulate
from cpcyclic.mip.points import integer_points

every_kind = pytest.mark.parametrize("kind", KINDS)
PUMP = Rule(on=(2, 4), off=(2, 3))


@every_kind
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_integer_points_of_every_small_rule(kind, n):
    for rule in small_on_off_rules(n)[:: 1 if n < 4 else 3]:
        assert sorted(integer_points(formulate(rule, n, kind))) == points_of(rule, n), rule


def formulated(kind, rule, n, line):
    try:
        return formulate(rule, n, kind, line=line)
    except NotCoveredError:
        by_start = any(isinstance(bound, tuple) for pair in rule.runs.values() for bound in pair)
        assert by_start
        assert kind.startswith("P")
        reject()


@pytest.mark.parametrize("kind", [*KINDS, "auto"])
@settings(max_examples=2 * settings().max_examples)
@given(case=on_off_cases(6))
def test_integer_points_of_any_rule_on_rings_and_lines(kind, case):
    assert sorted(integer_points(formulated(kind, *case))) == points_of(*case)


@pytest.mark.parametrize("kind", ["Q_prime", "P_hat"])
@settings(max_examples=2 * settings().max_examples)
@given(case=on_off_cases(12), seed=st.integers())
def test_the_extended_formulations_are_the_convex_hull(kind, case, seed):
    (rule, n, line), polytope, rng = case, formulated(kind, *case), random.Random(seed)
    for _ in range(4):
        y_cost, z_cost = ([rng.randint(-9, 9) for _ in range(n)] for _ in range(2))
        relaxed = polytope.minimize(y_cost, z_cost, relax=True, solver="glop")
        best = cheapest(rule, y_cost, start_costs=z_cost, line=line)
        assert (relaxed and round(relaxed.objective, 5)) == (best and best.cost)


def test_auto_takes_the_smallest_that_is_valid():
    falling = Rule(on=(1, [4, 1, 1, 1, 1]))
    assert [formulate(rule, 5).kind for rule in (PUMP, falling)] == ["P", "Q"]


@every_kind
def test_without_maxima_the_size_is_linear_in_n(kind):
    a, b = (formulate(Rule(on=(3, None), off=(2, None)), n, kind).num_nonzeros for n in (50, 500))
    assert b < 11.5 * a


@every_kind
def test_the_matrix_serves_scipy(kind):
    rule, costs = Rule(on=(3, None), off=(2, 4)), [3, -4, 1, -5, 9, -2, 6, 5, -3]
    polytope = formulate(rule, 9, kind)
    rows, columns, values, lower, upper = polytope.matrix()
    shape, rest = (polytope.num_constraints, polytope.num_variables), polytope.num_variables - 18
    result = optimize.milp(
        costs + [2] * 9 + [0] * rest,
        integrality=[1] * 18 + [0] * rest,
        bounds=(0, 1),
        constraints=(sparse.csr_array((values, (rows, columns)), shape), lower, upper),
    )
    assert result.fun == pytest.approx(cheapest(rule, costs, start_costs=2).cost)


def test_the_matrix_serves_highspy_and_no_or_tools_is_loaded(tmp_path):
    script = """
import sys, highspy, numpy as np
from cpcyclic import Rule
from cpcyclic.mip import formulate
polytope = formulate(Rule(on=(3, None), off=(3, None)), 8)
polytope.write(sys.argv[1])
rows, columns, values, lower, upper = polytope.matrix()
highs, width = highspy.Highs(), polytope.num_variables
highs.silent()
highs.addVars(width, np.zeros(width), np.ones(width))
highs.changeColsCost(8, np.arange(8), np.array([-1, -1, 5, 5, 5, 5, 5, 1]))
highs.changeColsIntegrality(16, np.arange(16), np.ones(16, np.uint8))
firsts = np.searchsorted(rows, np.arange(len(lower)))
highs.addRows(len(lower), lower, upper, len(values), firsts, columns, values)
highs.run()
print(round(highs.getObjectiveValue()), any(name.startswith("ortools") for name in sys.modules))
"""
    call = [sys.executable, "-c", script, tmp_path / "model.lp"]
    assert subprocess.check_output(call, text=True).split() == ["-1", "False"]


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "linopy", None)
    model = type("Model", (), {"__module__": "linopy.model"})()
    with pytest.raises(ImportError, match="install cpcyclic's linopy extra"):
        formulate(PUMP, 5).add_to(model, [])


@every_kind
@given(case=paper_rules())
def test_integer_points_under_monotone_bounds(kind, case):
    assert sorted(integer_points(formulate(*case, kind))) == points_of(*case)


@pytest.mark.parametrize("kind", ["Q", "Q_prime"])
@given(case=paper_rules(monotone=False))
def test_networks_need_no_monotone_bounds(kind, case):
    assert sorted(integer_points(formulate(*case, kind))) == points_of(*case)


@every_kind
@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("unit", [1, 1e-9, 1e25])
def test_minimize(kind, solver, unit):
    rng, n = random.Random(3), 11
    for _ in range(3):
        y_cost, z_cost = ([rng.randint(-9, 9) * unit for _ in range(n)] for _ in range(2))
        best = formulate(PUMP, n, kind).minimize(y_cost, z_cost, solver=solver)
        right = cheapest(PUMP, y_cost, start_costs=z_cost).cost
        assert best.objective == pytest.approx(right, abs=1e-6 * unit)
        assert best.y + best.z in points_of(PUMP, n)


@every_kind
def test_no_ring_is_no_error(kind):
    assert formulate(Rule(on=(2, 2), off=(2, 2)), 7, kind).minimize(1) is None


@every_kind
def test_contains(kind):
    polytope = formulate(PUMP, 5, kind)
    assert polytope.contains(bits("10001"), bits("00001"))
    assert polytope.contains([1, 0.5, 0, 0, 0.5], [0.5, 0, 0, 0, 0.5])
    assert not polytope.contains(bits("10001"), bits("10000"))
    assert not polytope.contains(bits("10000"), bits("10000"))
    assert not polytope.contains([2, 0, 0, 0, 1], bits("00001"))


@every_kind
def test_add_to_serves_two_machines_in_one_model(kind):
    model, n = mathopt.Model(), 9
    ys = [[model.add_binary_variable() for _ in range(n)] for _ in range(2)]
    ys[0][0] = 1
    starts = [formulate(PUMP, n, kind).add_to(model, y) for y in ys]
    for column in zip(*ys):
        model.add_linear_constraint(sum(column) >= 1)
    model.minimize(sum(ys[0]) + sum(ys[1]) + 10 * sum(starts[0] + starts[1]))
    result = mathopt.solve(model, mathopt.SolverType.HIGHS)
    pairs = [(a, b) for a in accepted(PUMP, n) for b in accepted(PUMP, n) if a[0]]
    fewest = min(sum(a + b) for a, b in pairs if all(map(max, a, b)))
    assert result.objective_value() == pytest.approx(fewest + 40)
    assert PUMP.accepts([round(value) for value in result.variable_values(ys[1])])


@pytest.mark.parametrize(
    ("integer", "low", "high"), [(True, 0, 2), (True, -1, 1), (False, 0, 1.5), (False, -0.5, 1)]
)
def test_add_to_refuses_a_wide_variable_until_a_row_holds_it(integer, low, high):
    model = mathopt.Model()
    y = [model.add_variable(lb=-0.5, ub=1.5, is_integer=True) for _ in range(4)]
    y.append(model.add_variable(lb=low, ub=high, is_integer=integer, name="units"))
    model.add_linear_constraint(lb=0, ub=1, expr=y[4] - y[0])
    before = model.export_model()
    with pytest.raises(ValueError, match=rf"y\[4\] is units, .* from {low} to {high}, .* binary"):
        formulate(PUMP, 5).add_to(model, y)
    assert model.export_model() == before
    model.add_linear_constraint(lb=-2, ub=0, expr=-2 * y[4])
    assert formulate(PUMP, 5).add_to(model, y)[0].integer == integer


@every_kind
def test_a_solver_reads_the_mps_file_back(kind, tmp_path):
    costs = [3, -4, 1, -5, 9, -2, 6, -5, 3.25]
    formulate(PUMP, 9, kind).write(tmp_path / "pump.mps", costs, 2)
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(tmp_path / "pump.mps"))
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(cheapest(PUMP, costs, start_costs=2).cost)


def test_highs_reads_both_formats_back(tmp_path):
    """In a process of its own, since highspy 1.15 cannot be imported beside OR-Tools."""
    costs, expected, paths = [3, -4, 1, -5, 9, -2, 6], [], []
    for rule, result in ((PUMP, cheapest(PUMP, costs).cost), (Rule(on=(2, 2), off=(2, 2)), None)):
        for kind in KINDS:
            for suffix in ("lp", "mps"):
                paths.append(tmp_path / f"{len(paths)}.{suffix}")
                formulate(rule, 7, kind).write(paths[-1], costs)
                expected.append(str(result))
    script = """
import sys, highspy, cpcyclic
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) == highspy.HighsStatus.kOk, path
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    print(round(highs.getObjectiveValue()) if solved else None)
"""
    call = [sys.executable, "-c", script, *paths]
    assert subprocess.check_output(call, text=True).split() == expected


@pytest.mark.parametrize("kind", ["P", "P_cuts", "P_hat"])
def test_bounds_that_fall_are_not_covered(kind):
    message = "max of on falls from 4 in period 0 to 1 in period 1.*'Q' or 'Q_prime'"
    with pytest.raises(NotCoveredError, match=message):
        formulate(Rule(on=(1, [4, 1, 1, 1, 1]), off=(1, 4)), 5, kind)


@every_kind
def test_sizes_past_the_limit_are_refused(kind):
    with pytest.raises(TooLargeError, match="past the limit"):
        formulate(Rule(on=(1, 2000), off=(1, 2000)), 8760, kind)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p, m, y: formulate(PUMP, 5, "R"), "kind is 'R'; use one of 'Q'"),
        (lambda p, m, y: p.minimize([1, 2]), "y_cost has 2 entries"),
        (lambda p, m, y: p.minimize(1, solver="glop"), "solver is 'glop'; with relax=False"),
        (lambda p, m, y: p.contains("10001", 0), "y is '10001'"),
        (lambda p, m, y: p.write("pump.txt"), r"path is 'pump.txt'; .* \.mps or \.lp"),
        (lambda p, m, y: p.add_to(None, y), "model is None"),
        (lambda p, m, y: p.add_to(m, y[1:]), "y has 4 entries"),
        (lambda p, m, y: p.add_to(m, [*y[1:], 2]), r"y\[4\] is 2"),
        (lambda p, m, y: p.add_to(m, [*y[1:], mathopt.Model().add_variable()]), "another model"),
    ],
)
def test_bad_input_leaves_the_model_untouched(call, message):
    model = mathopt.Model()
    y = [model.add_binary_variable() for _ in range(5)]
    before = model.export_model()
    with pytest.raises((TypeError, ValueError), match=message):
        call(formulate(PUMP, 5, "P"), model, y)
    assert model.export_model() == before
