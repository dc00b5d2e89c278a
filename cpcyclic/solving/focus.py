"""Which cost a step sets out to remove, and which terms of the objective it leaves as they are.

A gain seldom needs many new costs, or one that is far dearer than the gain. Holding those turns
soft limits into hard ones, which propagate and keep the relaxation tight, so steps reach further.
"""

from __future__ import annotations

import random
from typing import NamedTuple

import numpy as np

from ..horizon.automaton import Array
from .pressure import Pressure

_FREE = 0.3
"""The chance that an unpaid term stays free if it has the target's price. At twice that price,
the chance is the square."""

_FAR_DEARER = 4
"""Times the target's price, from which a term is held even if it is being paid."""

_POWER = 0.5
"""A target is drawn by its cost to this power. Below 1, cheap terms get their turn beside dear ones
that may be unavoidable."""


class Aim(NamedTuple):
    """The variable of a term that is being paid, if any is, and those of the held terms."""

    target: int | None
    held: Array


class Focus:
    def __init__(self, pressure: Pressure, cells: Array) -> None:
        """Terms on these variables are never held, since regions decide about them."""
        self._pressure, self._sizes = pressure, np.abs(pressure.true_prices.astype(float))
        self._may_hold = ~np.isin(pressure.variables, cells)

    def draw(self, terms: Array, solution: Array, rng: random.Random) -> Aim:
        """Held terms have their values in the solution and in `terms`, which may be a guess."""
        variables, paid = self._pressure.variables, self._pressure.paid(terms)
        weights = np.cumsum(np.maximum(paid, 0) ** _POWER)
        if not (len(weights) and weights[-1] > 0):
            return Aim(None, variables[:0])
        target = np.searchsorted(weights, rng.random() * weights[-1], "right")
        ratios = self._sizes / self._sizes[target]
        chances = np.random.default_rng(rng.getrandbits(64)).random(len(terms))
        is_held = np.where(paid > 0, ratios >= _FAR_DEARER, chances > _FREE**ratios)
        is_held &= self._may_hold & (terms == solution[variables])
        return Aim(int(variables[target]), variables[is_held])
