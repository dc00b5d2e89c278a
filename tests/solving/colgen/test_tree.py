"""Branch and bound: the tree alone, then over schedules and over bands against CP-SAT."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from solving_harness import (
    bound_of_the_master,
    decomposed,
    logged_stages,
    new_session,
    new_solver,
)

from cpcyclic import Line, Rule, Window, add_runs
from cpcyclic.solving import solve_with
from cpcyclic.solving.colgen.tree import SearchTree
from cpcyclic.solving.params import Params

ALONE = Params().but(portfolio={"use_whole_model": False, "use_lns": False})
TIRELESS = ALONE.but(colgen={"tree": {"first_nodes": 2_000}})


@given(st.lists(st.integers(0, 50), min_size=1, max_size=40), st.randoms(use_true_random=False))
def test_the_bound_of_a_tree_rises_to_the_least_cost_and_never_past_it(costs, rng):
    model = cp_model.CpModel()
    model.minimize(model.new_int_var(-99, 99, ""))
    session = new_session(model)

    def expand(some, deadline):
        assert session.incumbent.bound <= min(costs)
        if len(some) == 1:
            return some[0] - rng.random() / 2, []
        middle = rng.randint(1, len(some) - 1)
        return min(some) - rng.randint(0, 20), [some[:middle], some[middle:]]

    tree = SearchTree(session, costs, expand)
    for _ in range(5):
        tree.grow(math.inf)
    assert session.incumbent.bound == min(costs)


def test_a_tree_that_gains_too_little_is_taken_up_again_under_a_better_solution():
    model = cp_model.CpModel()
    model.minimize(model.new_int_var(0, 999, ""))
    session = new_session(model)
    session.incumbent.offer([999])
    tree = SearchTree(session, 1, lambda depth, _: (depth, [depth + 1]))
    tree.grow(math.inf)
    tree.grow(math.inf)
    assert session.incumbent.bound == 24
    assert not tree.is_promising
    session.incumbent.offer([50])
    assert tree.is_promising


def tight_ward(seed, has_hidden_rule=False):
    """Few people under exact cover, so that the LP relaxation mostly leaves a gap."""
    rng, model, n = random.Random(seed), cp_model.CpModel(), 9
    ward, costs = [], []
    for _ in range(4):
        runs = {0: (rng.randint(1, 2), None), (1, 2): (rng.randint(2, 3), 4), 2: (2, 3)}
        rule = Rule({1: (1, None), **runs}, windows=[Window((1, 2), max=rng.randint(4, 6))])
        x = {value: [model.new_bool_var("") for _ in range(n)] for value in (0, 1, 2)}
        for cells in zip(*x.values()):
            model.add_exactly_one(cells)
        add_runs(model, x, rule, line=Line() if seed % 2 else None)
        costs += [rng.randint(0, 3) * cell for row in x.values() for cell in row]
        ward.append(x)
    for t in range(n):
        for shift in 1, 2:
            under, over = model.new_int_var(0, 2, ""), model.new_int_var(0, 4, "")
            model.add(sum(x[shift][t] for x in ward) + under - over == rng.randint(0, 2))
            costs += [20 * under, 11 * over]
    if has_hidden_rule:
        model.add_bool_xor(x[1][rng.randrange(n)] for x in ward)
    model.minimize(sum(costs))
    return model


def optimum_of(model):
    solver = new_solver(8)
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


def solved(params, model):
    """The solver, and each bound that it reported."""
    solver, bounds = new_solver(), []
    solver.best_bound_callback = bounds.append
    solve_with(params, model, solver)
    return solver, bounds


def test_branch_and_price_proves_what_the_relaxation_cannot():
    with_a_gap = 0
    for seed in range(12):
        model = tight_ward(seed)
        optimum = optimum_of(model)
        solver, bounds = solved(TIRELESS, model)
        assert max(bounds) == solver.objective_value == optimum
        with_a_gap += math.ceil(bound_of_the_master(*decomposed(model))) < optimum
    assert with_a_gap >= 4


@pytest.mark.parametrize("seed", range(8))
def test_a_constraint_that_no_row_states_leaves_the_bound_of_the_tree_valid(seed):
    model = tight_ward(seed, has_hidden_rule=True)
    solver, bounds = solved(TIRELESS, model)
    assert max(bounds) <= optimum_of(model) <= solver.objective_value


def fair_ward(seed):
    """The spread of each person's minutes has a price, and the work cannot be shared evenly."""
    rng, model, n = random.Random(seed), cp_model.CpModel(), 10
    minutes = rng.choice([1, 480])
    rows = [[model.new_bool_var("") for _ in range(n)] for _ in range(4)]
    for row in rows:
        add_runs(model, row, Rule(on=(1, rng.randint(2, 5))), line=Line() if seed % 2 else None)
    for t, cells in enumerate(zip(*rows)):
        model.add(sum(cells) == 1 + (t < 5))
    most, fewest = (model.new_int_var(0, n * minutes, "") for _ in range(2))
    model.add_max_equality(most, [minutes * sum(row) for row in rows])
    model.add_min_equality(fewest, [minutes * sum(row) for row in rows])
    wishes = sum(rng.randint(0, 6) * cell for row in rows for cell in row)
    model.minimize(minutes * wishes + 30 * rng.choice([most - fewest, most, -fewest]))
    return model, minutes


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_over_bands_proves_what_the_spread_costs(seed):
    model, minutes = fair_ward(seed)
    optimum = optimum_of(model)
    without_bands = bound_of_the_master(*decomposed(model))
    solver, bounds = new_solver(), []
    stages, solver.best_bound_callback = logged_stages(solver), bounds.append
    solve_with(ALONE, model, solver)
    assert "bound over bands" in stages
    assert without_bands + 5 * minutes < max(bounds) == optimum == solver.objective_value
