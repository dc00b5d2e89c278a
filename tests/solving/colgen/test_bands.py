"""Fairness across people: the most, the fewest and their difference, in several spellings."""

import random

import pytest
from ortools.sat.python import cp_model
from solving_harness import Recorder, check_is_a_solution, logged_stages, new_solver, parts_of

from cpcyclic import Line, Rule, add_runs
from cpcyclic.solving import solve_with
from cpcyclic.solving.params import Params

ALONE = Params().but(portfolio={"use_whole_model": False, "use_lns": False})


def by_equalities(model, totals, most, fewest):
    model.add_max_equality(most, totals)
    model.add_min_equality(fewest, totals)


def by_rows(model, totals, most, fewest):
    for total in totals:
        model.add(total <= most)
        model.add(fewest <= total)


def by_variables(model, totals, most, fewest):
    numbers = [model.new_int_var(0, 9999, "") for _ in totals]
    for number, total in zip(numbers, totals):
        model.add(number == total)
    by_equalities(model, numbers, most, fewest)


def ward(spelling, goal, minutes, on_ring=False):
    """Two of the people are much the cheapest, so fairness has a price."""
    model, rng = cp_model.CpModel(), random.Random(0)
    rows = [[model.new_bool_var("") for _ in range(14)] for _ in range(6)]
    for row in rows:
        add_runs(model, row, Rule(on=(1, 5), off=(1, 9)), line=None if on_ring else Line())
    for column in zip(*rows):
        model.add(sum(column) + (short := model.new_int_var(0, 3, "")) >= 3)
        model.add(short == 0)
    most, fewest = (model.new_int_var(0, 14 * minutes, "") for _ in range(2))
    spelling(model, [minutes * sum(row) for row in rows], most, fewest)
    cost = sum(rng.randint(1, 3 + 6 * (i > 1)) * cell for i, row in enumerate(rows) for cell in row)
    fairness = {"most": most, "fewest": -fewest, "difference": most - fewest}[goal]
    model.minimize(minutes * cost + 15 * fairness)
    return model


@pytest.mark.parametrize("goal", ["most", "fewest", "difference"])
@pytest.mark.parametrize(
    ("spelling", "minutes"), [(by_equalities, 1), (by_rows, 480), (by_variables, 1)]
)
def test_column_generation_alone_comes_near_the_optimum_and_keeps_its_bounds_valid(
    spelling, minutes, goal
):
    model, plain, solver, bounds = ward(spelling, goal, minutes), new_solver(8), new_solver(), []
    assert len(parts_of(model)[2].parameters) == 2
    assert plain.solve(model) == cp_model.OPTIMAL
    stages, solver.best_bound_callback = logged_stages(solver), bounds.append
    recorder = Recorder(lambda callback: list(callback.response_proto.solution))
    solve_with(ALONE, model, solver, recorder)
    assert "search over bands" in stages or solver.response_proto.status == cp_model.OPTIMAL
    assert max(bounds) <= plain.objective_value <= solver.objective_value
    assert solver.objective_value <= plain.objective_value + 3 * minutes
    for objective, _, values in recorder.seen:
        assert check_is_a_solution(model, values) == objective
