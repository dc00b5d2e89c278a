"""Leads a neighbourhood search out of a local optimum, by making dearer what it pays for now.

A large cost, such as a shift without cover, can often be removed only after it has been moved, and
each move breaks a few small wishes. Under pressure such a move is a gain.
"""

from __future__ import annotations

import random

import numpy as np

from ..horizon.automaton import Array
from .reading import Reading
from .session import Session

_BEFORE, _AFTER = 4, 4
"""Steps in a row without a gain, after which the pressure is put on, and taken off."""

_MOST = 1.0
"""The largest share by which a price is raised."""

_ROOM = 2**60
"""The largest objective that can be raised without overflow."""


class Pressure:
    """It goes on and off as steps stop gaining.

    Attributes:
        variables: those of the objective.
        true_prices: their coefficients.
        prices: what steps take those to be for now.
    """

    def __init__(self, session: Session, reading: Reading) -> None:
        objective = session.objective
        self.variables = np.array(objective.variables, np.int64)
        self.prices = self.true_prices = np.array(objective.coefficients, np.int64)
        terms = list(zip(objective.coefficients, map(reading.range_of, objective.variables)))
        self._cheapest = np.array([ends[a < 0] for a, ends in terms])
        reach = sum(abs(a) * max(-low, high, 1) for a, (low, high) in terms)
        self._is_safe, self._flat = reach <= _ROOM and not objective.has_domain, 0

    @property
    def is_on(self) -> bool:
        return self.prices is not self.true_prices

    def paid(self, terms: Array) -> Array:
        """What each variable costs beyond its least, if they have these values."""
        return np.asarray(self.prices * (terms - self._cheapest).astype(float))

    def note(self, has_gained: bool, terms: Array, rng: random.Random) -> None:
        """A step has ended, and the variables now have the values `terms`."""
        self._flat = 0 if has_gained else self._flat + 1
        if self.is_on and self._flat >= _AFTER:
            self.release()
        elif self._is_safe and self._flat >= _BEFORE:
            shares = np.random.default_rng(rng.getrandbits(64)).uniform(0, _MOST, len(terms))
            extra = np.round(self.true_prices * shares * (terms != self._cheapest)).astype(np.int64)
            self.prices, self._flat = self.true_prices + extra, 0

    def release(self) -> None:
        self.prices, self._flat = self.true_prices, 0
