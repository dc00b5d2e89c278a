"""Gives each person in turn their cheapest schedule against what the others hold.

Each person holds a mix of schedules, and moves part of it to the new one. Prices are the slopes of
an augmented Lagrangian: the duals, plus a pull on each row towards its bounds. With `resolve` at 0
the mixes tend to the linear relaxation's. At 1 a person's own mix no longer counts against them, so
what they hold attracts them, and the mixes turn into single schedules. Raising it slowly is a dive
that can take a choice back.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...horizon.automaton import Array
from ..session import Session
from .features import Unusable
from .penalties import Penalties
from .problem import Column, Problem

_NOISE = 0.02
"""Of the unit cost: the most that is added to a symbol's price, to break ties."""

_OWN_STIFFNESS = 8
"""A row on one person alone is this stiff, over its number of entries: they all move at once."""

_RETRIES = 6
"""How often the price on a broken row of a person's own is doubled in one turn."""

_STRICT = 0.5
"""The `resolve` from which no schedule may break its person's caps."""

_REMEMBERED = 10
"""Schedules of each person, which the linear programme starts from."""


Mixes = Mapping[int, Sequence[tuple[Column, float]]]
"""For each person, schedules and their shares."""


class Pace(NamedTuple):
    """The settings of one sweep.

    Attributes:
        stiffness: what the pull on a row gains for each person too few or too many.
        step: the share of a person's mix that moves to the new schedule.
        resolve: the share of their own mix that is left out of the rows when they choose.
        learning: the share of the pull that the duals take over after the sweep.
    """

    stiffness: float
    step: float
    resolve: float
    learning: float


class Roster(NamedTuple):
    """A schedule for each person, and by the rows its cost and how far it breaks hard ones."""

    columns: list[Column]
    cost: float
    breaches: float


class Snapshot(NamedTuple):
    """What each person's mix adds to their rows, and the duals."""

    held: list[Array]
    duals: Array


class Sweeps:
    def __init__(self, session: Session, problem: Problem, penalties: Penalties, seed: int) -> None:
        self._session, self._problem, self._penalties = session, problem, penalties
        self._rng, people, rows = np.random.default_rng(seed), len(problem.people), len(problem.low)
        self.duals, self._total = np.zeros(rows), np.zeros(rows)
        self._rows = [np.unique(matrix.row, return_inverse=True) for matrix in problem.matrices]
        """For each person, their rows, and which of those each entry is in."""
        self._held = [np.zeros(len(own)) for own, _ in self._rows]
        self.latest: dict[int, Column] = {}
        self.recent: list[deque[Column]] = [deque(maxlen=_REMEMBERED) for _ in range(people)]
        self._is_own = problem.owners >= 0
        entries = sum(np.bincount(matrix.row, minlength=rows) for matrix in problem.matrices)
        own = np.minimum(1, _OWN_STIFFNESS / np.maximum(1, entries))
        self._softness = np.where(self._is_own, own, 1) / penalties.scale**2
        self._surcharges = np.zeros(rows)

    def hold(self, mixes: Mixes, duals: Array) -> None:
        """Start again from these mixes, each with its main schedule last."""
        self.duals = duals.copy()
        for who, mix in mixes.items():
            self._move(who, sum(share * self._amounts(who, column) for column, share in mix), 1)
            self.latest[who] = mix[-1][0]

    def snapshot(self) -> Snapshot:
        return Snapshot([held.copy() for held in self._held], self.duals.copy())

    def restore(self, snapshot: Snapshot) -> None:
        self.duals = snapshot.duals.copy()
        for who, held in enumerate(snapshot.held):
            self._move(who, held, 1)

    def sweep(self, pace: Pace) -> Roster:
        stiffness = pace.stiffness * self._softness
        for who in self._rng.permutation(len(self._held)).tolist():
            self._session.check()
            column = self._choose(who, pace, stiffness)
            self._move(who, self._amounts(who, column), pace.step if who in self.latest else 1)
            self.latest[who] = column
            self.recent[who].append(column)
        pull = self._penalties.pull(slice(None), self._total, self.duals, stiffness)
        self.duals += pace.learning * (pull - self.duals)
        columns = [self.latest[who] for who in range(len(self._held))]
        activity = np.zeros(len(self.duals))
        for column in columns:
            activity[column.rows] += column.amounts
        cost = sum(column.cost for column in columns) + self._penalties.cost(activity)
        return Roster(columns, cost, float(self._penalties.breaches(activity).sum()))

    def _choose(self, who: int, pace: Pace, stiffness: Array) -> Column:
        """A person who is to hold one schedule alone pays more until it keeps their own rows."""
        problem, penalties, (own, entry) = self._problem, self._penalties, self._rows[who]
        person, matrix, before = problem.people[who], problem.matrices[who], self.latest.get(who)
        rows, is_whole = matrix.row, pace.step == 1
        shift = pace.resolve * (self._held[who][entry] - matrix.coefficient / 2)
        activity = self._total[rows] - np.where(self._is_own[rows], 0, shift)
        pull = penalties.pull(rows, activity, self.duals[rows], stiffness[rows])
        private = own[self._is_own[own]] if is_whole else own[:0]
        if len(private):
            is_hard = (penalties.room[:, rows] == 0).all(axis=0) & self._is_own[rows]
            pull = np.where(is_hard, self.duals[rows], pull)
        noise = self._rng.random(person.features.charges.shape) * (_NOISE * penalties.unit)
        self._surcharges[private] /= 2
        find = person.within_caps if pace.resolve >= _STRICT else person.cheapest
        for _ in range(_RETRIES + 1):
            earned = matrix.coefficient * (pull + is_whole * self._surcharges[rows])
            prices = matrix.costs - np.bincount(matrix.variable, earned, len(matrix.costs))
            near = before.schedule if before else None
            found = find(prices, problem.scratch, noise, near, np.float32)
            if found is None:
                raise Unusable
            column = problem.column(who, found[1])
            excess = self._excess(column, private)
            if not excess.any():
                may_stay = is_whole and before and not self._excess(before, private).any()
                stays = before and may_stay and _price(before, prices) < _price(column, prices)
                return before if before and stays else column
            self._session.check()
            raised = (
                2 * self._surcharges[private]
                - np.sign(excess) * penalties.unit / penalties.scale[private]
            )
            self._surcharges[private] = np.where(excess != 0, raised, self._surcharges[private])
        is_worse = before and np.abs(self._excess(before, private)).sum() < np.abs(excess).sum()
        return before if before and is_worse else column

    def _excess(self, column: Column, rows: Array) -> Array:
        """How far the column alone is above these rows' hard bounds; negative if it is below."""
        if not len(rows):
            return np.zeros(0)
        activity = np.zeros(len(self.duals))
        activity[column.rows] = column.amounts
        below, above = np.maximum(0, self._penalties.outside(activity) - self._penalties.room)[
            :, rows
        ]
        excess: Array = above - below
        return excess

    def _amounts(self, who: int, column: Column) -> Array:
        amounts = np.zeros(len(self._held[who]))
        amounts[np.searchsorted(self._rows[who][0], column.rows)] = column.amounts
        return amounts

    def _move(self, who: int, amounts: Array | float, step: float) -> None:
        change = step * (amounts - self._held[who])
        self._held[who] += change
        self._total[self._rows[who][0]] += change


def _price(column: Column, prices: Array) -> float:
    return float((prices * column.schedule.values).sum() + column.schedule.charges)
