"""The variables that a step of a neighbourhood search may change, by schedule and time."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from ..cpsat.single.record import Record
from ..horizon.automaton import Array
from .cells import cells_of, parts_of, values_of
from .reading import Reading

_DRAWS = 4
"""Choices of periods that are tried for a region that keeps clear of the others."""

_LEAST_WEIGHT = 0.3
"""A period's change counts by a random share from this up, so that regions vary."""

_BESIDE = 0.05
"""The most of a period's change that counts for its neighbours in time."""

Region: TypeAlias = Array
"""For each period of each schedule, whether it is free."""


class Shape(NamedTuple):
    """How a region spends its size.

    Attributes:
        spread: 0 for whole schedules, and 1 for some periods of all.
        stretches: how many stretches of time it has. With two, work can move between far days.
        of_periods, of_cells: the shares of their periods, and of the single cells in those, that
            are free. A thin region is easy to solve, so it can reach many schedules at once.
        two_values: whether cells may change only between two values, such as two shifts.
    """

    spread: float
    stretches: int = 1
    of_periods: float = 1
    of_cells: float = 1
    two_values: bool = False

    @property
    def density(self) -> float:
        return self.of_periods * self.of_cells


class Cells:
    """Those of all schedules. A cell that is split, as by skills, comes with its parts.

    Attributes:
        variables: each one once.
        is_number: for each, whether it may be no literal.
        values: how many values have variables of their own.
        total: the periods of all schedules.
    """

    def __init__(self, schedules: Sequence[Record], reading: Reading) -> None:
        cells = list(map(cells_of, schedules))
        periods = [period for own in cells for period in own]
        parts = parts_of(set(chain.from_iterable(periods)), reading.rows)
        lone = (period[0] for period in periods if len(period) == 1)
        numbers = [v for v in chain(lone, *parts.values()) if reading.range_of(v) != (0, 1)]
        if parts:
            periods = [[v for cell in one for v in (cell, *parts.get(cell, ()))] for one in periods]
        entries = np.fromiter(chain.from_iterable(periods), int)
        self.variables, self._position = np.unique(entries, return_inverse=True)
        self.is_number = np.isin(self.variables, numbers)
        value_of = values_of(schedules)
        value_of |= {part: value_of.get(cell, -1) for cell, own in parts.items() for part in own}
        self._value = np.array([value_of.get(v, -1) for v in self.variables.tolist()], int)
        self.values = int(self._value.max(initial=-1)) + 1
        lengths, self.total = list(map(len, cells)), len(periods)
        self._schedules, self._sizes = range(len(cells)), np.array(list(map(len, periods)))
        self._home = np.zeros(len(self.variables), int)
        """For each variable, a period in which it stands."""
        self._home[self._position] = np.repeat(np.arange(self.total), self._sizes)
        self._schedule = np.repeat(self._schedules, lengths)
        self._length = np.repeat(lengths, lengths)
        self._period = np.concatenate(list(map(np.arange, lengths)))

    def draw(
        self,
        size: float,
        shape: Shape,
        rng: random.Random,
        busy: Iterable[Region],
        around: int | None = None,
    ) -> Region:
        """About `size` periods in all, clear of the `busy` regions if there is room.

        `around` is one of `variables`, whose period it then holds.
        """
        everyone, part = self._schedules, size / self.total
        if part >= 1:
            return np.ones(self.total, bool)
        outline = min(1, part / shape.density)
        number = min(len(everyone), max(2, round(len(everyone) * outline ** (1 - shape.spread))))
        taken, choices = np.logical_or.reduce([np.zeros(self.total, bool), *busy]), []
        heart = None if around is None else self._home[np.searchsorted(self.variables, around)]
        for _ in range(_DRAWS):
            times = self._times(outline * len(everyone) / number, shape.stretches, rng, heart)
            idle = np.setdiff1d(everyone, self._schedule[times & taken]).tolist()
            choices.append((idle, times))
            if len(idle) >= number:
                break
        idle, times = max(choices, key=lambda choice: len(choice[0]))
        chosen = rng.sample(idle if len(idle) >= number else everyone, number)
        if heart is not None and self._schedule[heart] not in chosen:
            chosen[0] = self._schedule[heart]
        region: Region = times & np.isin(self._schedule, chosen)
        if shape.density < 1:
            chances = np.random.default_rng(rng.getrandbits(64)).random(self.total)
            region &= (chances[self._period] if shape.of_periods < 1 else chances) < part / outline
        if heart is not None:
            region[heart] = True
        return region

    def greatest(self, numbers: Array) -> Array:
        """For each period, the greatest of the numbers of its variables."""
        found = np.zeros(self.total)
        np.maximum.at(found, self._home, numbers)
        return found

    def most_changed(self, changes: Array, size: float, rng: random.Random) -> Region:
        """Mostly the periods with the largest changes; then those beside them, and then any."""
        chance = np.random.default_rng(rng.getrandbits(64))
        beside = _BESIDE * (np.roll(changes, 1) + np.roll(changes, -1)) * chance.random(self.total)
        weights = changes * chance.uniform(_LEAST_WEIGHT, 1, self.total) + beside
        region = np.zeros(self.total, bool)
        region[np.lexsort((chance.random(self.total), -weights))[: round(size)]] = True
        return region

    def _times(self, share: float, stretches: int, rng: random.Random, heart: int | None) -> Region:
        """The same share of every schedule. A stretch may cross the seam.

        The first has the period `heart`, if there is one, near its middle.
        """
        found, span = np.zeros(self.total, bool), np.ceil(share / stretches * self._length)
        beginnings = [rng.random() for _ in range(stretches)]
        if heart is not None:
            before = span[heart] * rng.uniform(0.25, 0.75)
            beginnings[0] = (self._period[heart] + 1 - before) / self._length[heart]
        for beginning in beginnings:
            found |= (self._period - np.floor(beginning * self._length)) % self._length < span
        return found

    def of_other_values(self, setting: Array, rng: random.Random) -> Array:
        """For each variable, whether it stands for a value besides two that are drawn.

        They are drawn from the values that this setting of the variables uses, if those are two.
        """
        used = np.setdiff1d(self._value[setting > 0], -1).tolist()
        return ~np.isin(self._value, [-1, *rng.sample(used if used[1:] else range(self.values), 2)])

    def within(self, region: Region) -> Array:
        """For each variable, whether it is in the region."""
        found = np.zeros(len(self.variables), bool)
        found[self._position[np.repeat(region, self._sizes)]] = True
        return found
