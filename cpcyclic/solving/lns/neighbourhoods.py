"""The destroy step of LNS: which cells an iteration frees, by schedule and time."""

from __future__ import annotations

import random
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from ...cpsat.single.schedule import ByValue
from ...horizon.automaton import Array
from ..model.people import People
from ..params import NeighbourhoodParams

Neighbourhood: TypeAlias = Array
"""For each period of each schedule, whether it is free."""


class Outline(NamedTuple):
    """How a neighbourhood spends its size.

    Attributes:
        spread: 0 for whole schedules, and 1 for some periods of all.
        stretches: how many stretches of time it has. With two, work can move between far days.
        of_periods, of_cells: the shares of their periods, and of the single cells in those, that
            are free. A thin neighbourhood is easy to solve, so it can reach many schedules.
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
    """The variables that decide each period of each person, such as shifts and skills.

    Attributes:
        variables: each one once.
        is_number: for each, whether it may be no literal.
        values: how many values have variables of their own.
        total: the periods of all people.
    """

    def __init__(self, people: People, variables: int, params: NeighbourhoodParams) -> None:
        """The model has so many `variables`. Any others are the decomposition's own."""
        self._params = params
        cells = [
            [[v for v in period if v < variables] for period in layering.deciding]
            for layering in people.layerings
        ]
        periods = [period for own in cells for period in own]
        entries = np.fromiter(chain.from_iterable(periods), int)
        self.variables, self._position = np.unique(entries, return_inverse=True)
        each, value_of = self.variables.tolist(), _values_of(people)
        self.is_number = np.array([people.ranges[v] != (0, 1) for v in each], bool)
        self._value = np.array([value_of.get(v, -1) for v in each], int)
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
        outline: Outline,
        rng: random.Random,
        busy: Iterable[Neighbourhood],
        around: int | None = None,
    ) -> Neighbourhood:
        """About `size` periods in all, clear of the `busy` neighbourhoods if there is room.

        `around` is one of `variables`, whose period it then holds.
        """
        everyone, part = self._schedules, size / self.total
        if part >= 1:
            return np.ones(self.total, bool)
        share = min(1, part / outline.density)
        number = min(len(everyone), max(2, round(len(everyone) * share ** (1 - outline.spread))))
        taken, choices = np.logical_or.reduce([np.zeros(self.total, bool), *busy]), []
        anchor = None if around is None else self._home[np.searchsorted(self.variables, around)]
        for _ in range(self._params.draws):
            times = self._times(share * len(everyone) / number, outline.stretches, rng, anchor)
            idle = np.setdiff1d(everyone, self._schedule[times & taken]).tolist()
            choices.append((idle, times))
            if len(idle) >= number:
                break
        idle, times = max(choices, key=lambda choice: len(choice[0]))
        chosen = rng.sample(idle if len(idle) >= number else everyone, number)
        if anchor is not None and self._schedule[anchor] not in chosen:
            chosen[0] = self._schedule[anchor]
        neighbourhood: Neighbourhood = times & np.isin(self._schedule, chosen)
        if outline.density < 1:
            chances = np.random.default_rng(rng.getrandbits(64)).random(self.total)
            neighbourhood &= (
                chances[self._period] if outline.of_periods < 1 else chances
            ) < part / share
        if anchor is not None:
            neighbourhood[anchor] = True
        return neighbourhood

    def greatest(self, numbers: Array) -> Array:
        """For each period, the greatest of the numbers of its variables."""
        found = np.zeros(self.total)
        np.maximum.at(found, self._home, numbers)
        return found

    def most_changed(self, changes: Array, size: float, rng: random.Random) -> Neighbourhood:
        """Mostly the periods with the largest changes; then those beside them, and then any."""
        chance = np.random.default_rng(rng.getrandbits(64))
        adjacent = np.roll(changes, 1) + np.roll(changes, -1)
        beside = self._params.adjacent_share * adjacent * chance.random(self.total)
        weights = changes * chance.uniform(self._params.min_weight_share, 1, self.total) + beside
        neighbourhood = np.zeros(self.total, bool)
        neighbourhood[np.lexsort((chance.random(self.total), -weights))[: round(size)]] = True
        return neighbourhood

    def _times(
        self, share: float, stretches: int, rng: random.Random, anchor: int | None
    ) -> Neighbourhood:
        """The same share of every schedule. A stretch may cross the seam.

        The first has the period `anchor`, if there is one, near its middle.
        """
        found, span = np.zeros(self.total, bool), np.ceil(share / stretches * self._length)
        beginnings = [rng.random() for _ in range(stretches)]
        if anchor is not None:
            before = span[anchor] * rng.uniform(0.25, 0.75)
            beginnings[0] = (self._period[anchor] + 1 - before) / self._length[anchor]
        for beginning in beginnings:
            found |= (self._period - np.floor(beginning * self._length)) % self._length < span
        return found

    def of_other_values(self, setting: Array, rng: random.Random) -> Array:
        """For each variable, whether it stands for a value besides two that are drawn.

        They are drawn from the values that this setting of the variables uses, if those are two.
        """
        used = np.setdiff1d(self._value[setting > 0], -1).tolist()
        return ~np.isin(self._value, [-1, *rng.sample(used if used[1:] else range(self.values), 2)])

    def within(self, neighbourhood: Neighbourhood) -> Array:
        """For each variable, whether it is in the neighbourhood."""
        found = np.zeros(len(self.variables), bool)
        found[self._position[np.repeat(neighbourhood, self._sizes)]] = True
        return found


def _values_of(people: People) -> dict[int, int]:
    """For each variable that stands for one value of a mapping, a number for that value, from 0."""
    numbers: dict[object, int] = {}
    found: dict[int, int] = {}
    for layering in people.layerings:
        given = next(iter(layering.cells)).ring.schedule
        for value, row in given.rows.items() if isinstance(given, ByValue) else ():
            number = numbers.setdefault(value, len(numbers))
            found.update((max(literal, ~literal), number) for literal in row)
        found |= {part: found.get(whole, -1) for part, whole in layering.part_of.items()}
    return found
