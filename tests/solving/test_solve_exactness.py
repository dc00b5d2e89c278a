"""`solve` is right where floats are not: large weights, wide domains and cut-offs."""

import math

import pytest
from ortools.sat.python import cp_model
from solving_harness import Recorder, check_is_a_solution, logged_stages, new_solver

from cpcyclic import Rule, add_cyclic_runs, add_rotation, solve

RULE = Rule(on=(2, 5), off=(2, 4))


def rings(model, number, n=14):
    rows = [[model.new_bool_var("") for _ in range(n)] for _ in range(number)]
    for row in rows:
        add_cyclic_runs(model, row, RULE)
    return rows


def solved(model, workers, **parameters):
    """The status, the solver, and every bound that was reported."""
    solver, recorder, bounds = new_solver(workers, **parameters), Recorder(), []
    solver.best_bound_callback = bounds.append
    status = solve(model, solver, recorder)
    bounds += [bound for _, bound, _ in recorder.seen]
    return status, solver, [*bounds, solver.best_objective_bound]


@pytest.mark.parametrize("seed", range(4))
def test_a_slack_beside_a_huge_weight_costs_what_it_costs(seed):
    model, costs = cp_model.CpModel(), []
    for row in rings(model, 50):
        a, b, c, d = (model.new_int_var(0, most, "") for most in (3, 1, 100, 14))
        model.add(sum(row) - 2 * a - b - c + d == 2)
        costs.append(a + 5 * b + 10**10 * c - 6 * sum(row))
    model.minimize(sum(costs))
    status, solver, bounds = solved(model, 2, random_seed=seed)
    assert (status, solver.objective_value, max(bounds)) == (cp_model.OPTIMAL, -2300, -2300)


@pytest.mark.parametrize("weight", [100, 10**9, 10**12])
@pytest.mark.parametrize(("people", "workers"), [(1, 1), (1, 2), (4, 2)])
def test_a_bound_that_cp_sat_shows_a_little_too_high_is_not_rounded_up(weight, people, workers):
    model, costs = cp_model.CpModel(), []
    for _ in rings(model, people):
        a, b, c, d = (model.new_int_var(0, most, "") for most in (2, 1, 3, 4))
        model.add(8 * a + b + c - d == 4)
        costs.append(a + b + weight * c)
    model.minimize(sum(costs))
    status, solver, bounds = solved(model, workers)
    assert (status, solver.objective_value, max(bounds)) == (cp_model.OPTIMAL, people, people)


def covered_ward():
    model = cp_model.CpModel()
    rows = rings(model, 9)
    for column in zip(*rows):
        model.add(sum(column) >= 5)
    return model, sum(map(sum, rows))


def covered_rotation():
    model = cp_model.CpModel()
    rows = add_rotation(model, RULE, 14, 9)
    for t in range(14):
        model.add(rows.count(t) >= 5)
    return model, sum(rows.count(t) for t in range(14))


@pytest.mark.parametrize("make", [covered_ward, covered_rotation])
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("domain", "best"), [([0, 69], None), ([73, 99], 73), ([0, 60, 75, 80], 75), ([0, 70], 70)]
)
def test_the_objectives_domain_holds_in_every_solution(make, workers, domain, best):
    """Without it, the optimum is 70."""
    (model, work), solver = make(), new_solver(workers)
    model.minimize(work)
    model.proto.objective.domain.extend(domain)
    recorder = Recorder(lambda callback: list(callback.response_proto.solution))
    status = solve(model, solver, recorder)
    if best is None:
        assert (status, recorder.seen) == (cp_model.INFEASIBLE, [])
    else:
        assert (status, solver.objective_value) == (cp_model.OPTIMAL, best)
    for objective, _, values in recorder.seen:
        assert check_is_a_solution(model, values) == objective


@pytest.mark.parametrize("small", [0.01, 0.01 / 3])
@pytest.mark.parametrize("workers", [1, 2])
def test_small_costs_count_beside_large_ones_on_wide_domains(small, workers):
    model, costs = cp_model.CpModel(), []
    rows = rings(model, 9)
    for column in zip(*rows):
        short = model.new_int_var(0, 2**31 - 1, "")
        model.add(short <= 2)
        model.add(sum(column) + short >= 5)
        costs += [10**5 * short, small * sum(column)]
    model.minimize(sum(costs))
    status, solver, bounds = solved(model, workers)
    assert (status, solver.objective_value) == (cp_model.OPTIMAL, pytest.approx(70 * small))
    assert max(bounds) == pytest.approx(70 * small, abs=1e-4)


def test_an_objective_that_no_integers_can_stand_for_gets_the_plain_call():
    (model, work), solver = covered_ward(), new_solver()
    model.minimize((1 / 3) * work)
    stages = logged_stages(solver)
    assert solve(model, solver) == cp_model.OPTIMAL
    assert "plain call" not in stages
    model.add((short := model.new_int_var(0, 2**40, "")) <= 2)
    model.minimize((1 / 3) * work + 10**6 * short)
    assert solve(model, solver) == cp_model.OPTIMAL
    assert "plain call" in stages
    assert solver.objective_value == pytest.approx(70 / 3)


@pytest.mark.parametrize("weight", [1e25, -1e25, math.inf, math.nan])
def test_a_float_weight_that_cp_sat_refuses_is_refused(weight):
    model, work = covered_ward()
    model.minimize(0.5 * work)
    model.proto.floating_point_objective.coeffs[0] = weight
    assert new_solver().solve(model) == solve(model, new_solver()) == cp_model.MODEL_INVALID
