"""Guided local search: leads out of a local optimum by making dearer what is being paid for now.

A large cost, such as a shift without cover, can often be removed only after it has been moved, and
each move breaks a few small wishes. Under a penalty such a move is a gain.
"""

from __future__ import annotations

import random

import numpy as np

from ...horizon.automaton import Array
from ..model.objective import Objective
from ..model.relations import Ranges
from ..params import GuidedLocalSearchParams

_MAX_OBJECTIVE = 2**60
"""The largest objective that can be doubled without overflow."""


class GuidedLocalSearch:
    """Its penalties go on and off as iterations stop gaining.

    Attributes:
        variables: those of the objective.
        true_prices: their coefficients.
        prices: what iterations take those to be for now.
    """

    def __init__(
        self, objective: Objective, ranges: Ranges, params: GuidedLocalSearchParams
    ) -> None:
        self._params, self._idle = params, 0
        self.variables = np.array(objective.variables, np.int64)
        self.prices = self.true_prices = np.array(objective.coefficients, np.int64)
        terms = list(zip(objective.coefficients, map(ranges.__getitem__, objective.variables)))
        self._cheapest = np.array([ends[a < 0] for a, ends in terms])
        self._is_safe = objective.reach <= _MAX_OBJECTIVE

    def paid(self, terms: Array) -> Array:
        """What each variable costs beyond its least, if they have these values."""
        return np.asarray(self.prices * (terms - self._cheapest).astype(float))

    def note(self, has_gained: bool, terms: Array, rng: random.Random) -> None:
        """An iteration has ended, and the variables now have the values `terms`."""
        self._idle = 0 if has_gained else self._idle + 1
        is_penalised = self.prices is not self.true_prices
        if is_penalised and self._idle >= self._params.idle_during:
            self.release()
        elif self._is_safe and self._idle >= self._params.idle_before:
            chance = np.random.default_rng(rng.getrandbits(64))
            shares = chance.uniform(0, self._params.max_penalty_share, len(terms))
            penalties = np.round(self.true_prices * shares * (terms != self._cheapest))
            self.prices, self._idle = self.true_prices + penalties.astype(np.int64), 0

    def release(self) -> None:
        self.prices, self._idle = self.true_prices, 0
