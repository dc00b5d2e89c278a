"""Which terms of the objective an iteration holds fixed.

A gain seldom needs many new costs, or one that is far dearer than the gain. Holding those turns
soft limits into hard ones, which propagate and keep the LP tight, so iterations reach further.
"""

from __future__ import annotations

import random
from collections.abc import Mapping

import numpy as np

from ...horizon.automaton import Array
from ..model.relations import Ranges
from ..params import HoldingParams


class Holding:
    def __init__(
        self, costs: Mapping[int, int], ranges: Ranges, cells: Array, params: HoldingParams
    ) -> None:
        """Terms on the variables `cells` are never held, since neighbourhoods decide about them."""
        self._params, self._variables = params, np.array(list(costs), np.int64)
        self._prices = np.array(list(costs.values()), float)
        self._cheapest = np.array([ranges[v][price < 0] for v, price in costs.items()])
        self._may_hold = ~np.isin(self._variables, cells)

    def draw(self, solution: Array, rng: random.Random) -> Array:
        """The variables to hold, by their prices against a target: a term that is being paid."""
        params = self._params
        paid = self._prices * (solution[self._variables] - self._cheapest)
        weights = np.cumsum(np.maximum(paid, 0) ** params.cost_power)
        if not (len(weights) and weights[-1] > 0):
            return self._variables[:0]
        target = np.searchsorted(weights, rng.random() * weights[-1], "right")
        ratios = np.abs(self._prices / self._prices[target])
        chances = np.random.default_rng(rng.getrandbits(64)).random(len(paid))
        is_held = np.where(
            paid > 0, ratios >= params.far_dearer, chances > params.free_share**ratios
        )
        return np.asarray(self._variables[is_held & self._may_hold])
