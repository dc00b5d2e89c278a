"""Patterns and windows as further rows of every formulation."""

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder
from ortools.math_opt.python import mathopt
from rule_harness import lines, on_off_cases, patterns, points_of, windows

from cpcyclic import Line, Pattern, Repeat, Rule, Starts, TooLargeError, Window, cheapest
from cpcyclic.mip import KINDS, NotCoveredError, formulate
from cpcyclic.mip.points import integer_points

PUMP = Rule(
    on=(2, 4),
    forbid=[Pattern(1, Repeat(0, 3), 1, 1, 1), Pattern(0, 0, at=[1, 6])],
    windows=[Window(Starts(), max=1, length=5), Window({1: 1.5, Pattern(0, 1): 1}, min=4, max=11)],
)
PRICES = [3, -4, 1, -5, 9, -2, 6, 5, -3, -1, -2, 4]


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=2 * settings().max_examples)
@given(case=on_off_cases(5), data=st.data())
def test_integer_points_are_the_rule_s(kind, case, data):
    runs, n, line = case
    if data.draw(st.booleans()):
        runs = Rule(on=(None, None))
        line = line and data.draw(lines(runs))
    rule = Rule(
        on=runs.runs[1],
        off=runs.runs[0],
        durations=runs.durations,
        forbid=data.draw(st.lists(patterns(n, (0, 1), bool(line)), max_size=1)),
        windows=data.draw(st.lists(windows(n, (0, 1), bool(line)), max_size=2)),
    )
    try:
        polytope = formulate(rule, n, kind, line=line)
    except NotCoveredError as error:
        assert "valid only for bounds that fall by at most 1" in str(error)  # noqa: PT017
        reject()
    assert sorted(integer_points(polytope)) == points_of(rule, n, line)


@pytest.mark.parametrize("line", [None, Line([1, 0, 1])])
@pytest.mark.parametrize("kind", KINDS)
def test_every_way_to_solve_gives_the_optimum(kind, line, tmp_path):
    polytope, best = formulate(PUMP, 12, kind, line=line), cheapest(PUMP, PRICES, line=line).cost
    assert best > cheapest(Rule(on=(2, 4)), PRICES, line=line).cost
    assert polytope.minimize(PRICES).objective == best
    model = mathopt.Model()
    y = [model.add_binary_variable() for _ in PRICES]
    polytope.add_to(model, y)
    model.minimize(sum(price * on for price, on in zip(PRICES, y)))
    assert mathopt.solve(model, mathopt.SolverType.HIGHS).objective_value() == pytest.approx(best)
    polytope.write(tmp_path / "pump.mps", PRICES)
    read, solver = model_builder.Model(), model_builder.Solver("scip")
    assert read.import_from_mps_file(str(tmp_path / "pump.mps"))
    solver.solve(read)
    assert solver.objective_value == pytest.approx(best)


def test_with_a_window_the_hull_of_the_runs_is_no_longer_the_rule_s():
    rule = Rule(on=(2, 2), windows=[Window(1, max=3)])
    polytope = formulate(rule, 6, "Q_prime")
    assert (polytope.minimize(-1, relax=True).objective, polytope.minimize(-1).objective) == (
        pytest.approx(-3),
        -2,
    )


@pytest.mark.parametrize(
    ("window", "message"),
    [
        (Window(1, max=100, length=5000), "nonzeros on 8,760 periods"),
        (Window({0: 10**6, 1: 0.000001}, max=5), "more than a MIP solver can resolve"),
    ],
)
def test_too_large_a_window_is_refused(window, message):
    with pytest.raises(TooLargeError, match=message):
        formulate(Rule(on=(1, None), windows=[window]), 8760)
