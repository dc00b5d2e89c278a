"""Which cost an iteration sets out to remove, and which terms of the objective it holds fixed.

A gain seldom needs many new costs, or one that is far dearer than the gain. Holding those turns
soft limits into hard ones, which propagate and keep the LP tight, so iterations reach further.
"""

from __future__ import annotations

import random
from typing import NamedTuple

import numpy as np

from ...horizon.automaton import Array
from ..params import TargetingParams
from .guided_local_search import GuidedLocalSearch


class Target(NamedTuple):
    """The variable of a term that is being paid, if any is, and those of the held terms."""

    variable: int | None
    held: Array


class Targeting:
    def __init__(self, guidance: GuidedLocalSearch, cells: Array, params: TargetingParams) -> None:
        """Terms on the variables `cells` are never held, since neighbourhoods decide about them."""
        self._guidance, self._params = guidance, params
        self._sizes = np.abs(guidance.true_prices.astype(float))
        self._may_hold = ~np.isin(guidance.variables, cells)

    def draw(self, terms: Array, solution: Array, rng: random.Random) -> Target:
        """Held terms have their values in the solution and in `terms`, which may be a guess."""
        params, variables = self._params, self._guidance.variables
        paid = self._guidance.paid(terms)
        weights = np.cumsum(np.maximum(paid, 0) ** params.cost_power)
        if not (len(weights) and weights[-1] > 0):
            return Target(None, variables[:0])
        target = np.searchsorted(weights, rng.random() * weights[-1], "right")
        ratios = self._sizes / self._sizes[target]
        chances = np.random.default_rng(rng.getrandbits(64)).random(len(terms))
        is_held = np.where(
            paid > 0, ratios >= params.far_dearer, chances > params.free_share**ratios
        )
        is_held &= self._may_hold & (terms == solution[variables])
        return Target(int(variables[target]), variables[is_held])
