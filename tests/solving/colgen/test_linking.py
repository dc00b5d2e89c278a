"""What hangs on a linking sum becomes one row with the convex hull of its costs."""

import math

import numpy as np
import pytest
from ortools.sat.python import cp_model
from solving_harness import decomposed

from cpcyclic import Rule, add_cyclic_runs
from cpcyclic.solving.colgen.penalties import Penalties


def square(model, present):
    model.add(present - (excess := model.new_int_var(0, 9, "")) <= 2)
    model.add_multiplication_equality(cost := model.new_int_var(0, 81, ""), [excess, excess])
    model.add(present >= 1)
    return cost


def distance(model, present):
    model.add_max_equality(cost := model.new_int_var(0, 9, ""), [2 * present - 5, 5 - 2 * present])
    return cost


def wide_slacks(model, present):
    under, over = (model.new_int_var(0, 2**40, "") for _ in range(2))
    model.add(present + under - over == 2)
    return 7 * under + over


def table(model, present):
    model.add(present == (number := model.new_int_var(0, 6, "")))
    model.add_element(number, [9, 9, 1, 0, 8, 4, 9], cost := model.new_int_var(0, 9, ""))
    return cost


@pytest.mark.parametrize(
    ("post", "costs"),
    [
        (square, [math.inf, 0, 0, 1, 4, 9, 16]),
        (distance, [5, 3, 1, 1, 3, 5, 7]),
        (wide_slacks, [14, 7, 0, 1, 2, 3, 4]),
        (table, [9, 5, 1, 0, 2, 4, 9]),
    ],
)
def test_the_row_costs_what_the_lower_hull_does(post, costs):
    model = cp_model.CpModel()
    rows = [[model.new_bool_var("") for _ in range(4)] for _ in range(6)]
    for row in rows:
        add_cyclic_runs(model, row, Rule(on=(1, 3)))
    model.minimize(post(model, sum(row[0] for row in rows)))
    _, decomposition = decomposed(model)
    assert (len(decomposition.low), decomposition.leftovers.unstated) == (1, [])
    penalties, activities = Penalties(decomposition), np.arange(7.0)[:, None]
    found = [math.inf if penalties.violation(a).any() else penalties.cost(a) for a in activities]
    assert found == costs
