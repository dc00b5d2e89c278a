"""A ring that is priced from a few nodes of its seam at a time still gives its optimum."""

import random

import numpy as np
import pytest
from ortools.sat.python import cp_model
from solving_harness import decomposed

from cpcyclic import Rule, Window, add_cyclic_runs
from cpcyclic.solving.params import Params

FEW = Params().but(colgen={"pricing": {"round_work": 40_000}})


@pytest.mark.parametrize("seed", range(5))
def test_few_columns_find_what_all_do_and_a_rough_search_no_less(seed):
    model, rng = cp_model.CpModel(), random.Random(seed)
    x = [model.new_bool_var("") for _ in range(21)]
    add_cyclic_runs(model, x, Rule(on=(2, 6), off=(2, 6), windows=[Window(1, min=9, max=11)]))
    model.minimize(sum(x))
    (_, whole), (_, batched) = decomposed(model), decomposed(model, FEW)
    (all_at_once,), (by_batch,) = whole.pricers, batched.pricers
    assert by_batch.problem.is_exact
    assert by_batch._columns < all_at_once._columns
    for _ in range(20):
        prices = np.array([rng.randint(-9, 9) for _ in x], float)
        least, _ = all_at_once.price_and_refine(prices)
        length, path = by_batch.price_and_refine(prices)
        assert length == least == prices @ path.values
        length, path = by_batch.price_and_refine(prices, is_rough=True)
        assert least <= length == prices @ path.values
