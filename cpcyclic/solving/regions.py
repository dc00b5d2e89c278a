"""The variables that a step of a neighbourhood search may change, by schedule and time."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..cpsat.single.record import Record
from ..horizon.automaton import Array
from .cells import cells_of, parts_of
from .reading import Reading

_DRAWS = 4
"""Stretches of time that are tried for a region that keeps clear of the others."""


class Region(NamedTuple):
    """Some schedules, and a stretch of their periods as shares of the horizon."""

    schedules: list[int]
    first: float
    stop: float


class Cells:
    """Those of all schedules. A cell that is split, as by skills, comes with its parts.

    Attributes:
        variables: each one once.
        is_number: for each, whether it may be no literal.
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
        self._lengths, self.total = np.array(list(map(len, cells))), len(periods)
        sizes = list(map(len, periods))
        self._schedule = np.repeat(np.repeat(np.arange(len(cells)), self._lengths), sizes)
        self._period = np.repeat(np.concatenate(list(map(np.arange, self._lengths))), sizes)

    def draw(self, size: float, shape: float, rng: random.Random, busy: Iterable[Region]) -> Region:
        """About `size` periods in all, clear of the `busy` regions if there is room.

        Args:
            shape: 0 for whole schedules, and 1 for some periods of all.
        """
        everyone, part = range(len(self._lengths)), size / self.total
        number = min(len(everyone), max(2, round(len(everyone) * part ** (1 - shape))))
        share, choices = min(1.0, part * len(everyone) / number), []
        for _ in range(_DRAWS):
            first = min(max(rng.uniform(-share / 2, 1 - share / 2), 0), 1 - share)
            near = (one for one in busy if one.first <= first + share and first <= one.stop)
            taken = {schedule for one in near for schedule in one.schedules}
            choices.append(([schedule for schedule in everyone if schedule not in taken], first))
            if len(choices[-1][0]) >= number:
                break
        idle, first = max(choices, key=lambda choice: len(choice[0]))
        chosen = rng.sample(idle if len(idle) >= number else everyone, number)
        return Region(chosen, first, first + share)

    def within(self, region: Region) -> Array:
        """For each variable, whether it is in the region."""
        firsts, stops = np.zeros((2, len(self._lengths)))
        lengths = self._lengths[region.schedules]
        firsts[region.schedules] = np.floor(region.first * lengths)
        stops[region.schedules] = np.ceil(region.stop * lengths)
        is_in = (firsts[self._schedule] <= self._period) & (self._period < stops[self._schedule])
        found = np.zeros(len(self.variables), bool)
        found[self._position[is_in]] = True
        return found
