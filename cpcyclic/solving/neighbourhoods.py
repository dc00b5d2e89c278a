"""Improves a solution of many schedules by solving for a few of them, or a few periods, at a time.

Steps in several threads keep clear of each other, so that their gains can be joined.
"""

from __future__ import annotations

import math
import random
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..cpsat.single.record import Record
from ..cpsat.tuning import TUNED
from ..horizon.automaton import Array
from .draft import Draft
from .kinds import Kinds
from .pressure import Pressure
from .reading import Reading
from .regions import Cells, Region
from .session import Outcome, Session

_EFFORT = 0.05
"""Deterministic seconds for a step. Steps get more while they find no better solution."""

_IDLE_TO_DOUBLE = 8
"""Such steps, after which the effort is twice as much. It grows by their square root."""

_PATIENCE, _SHORT_PATIENCE = 45, 5
"""Such steps, after which the search ends."""

_STALLED = 25
"""Such steps, after which other work is a better use of one thread."""

_SLOWING = 10
"""Such steps, after which a guide is worth its time."""

_OVERHEAD_A_VARIABLE, _OVERHEAD_A_FREE_ONE = 2e-6, 5e-5
"""Deterministic seconds that copying and presolve are worth. CP-SAT does not count them."""


class _Centre(NamedTuple):
    """What steps start from: the values of the cells, and of the objective's variables.

    One that joins two steps is a guess, which may be no solution. The next step finds out.
    """

    values: Array
    terms: Array
    instead: _Centre | None = None
    """For a guess, the solution to fall back on."""

    def cost(self, prices: Array) -> int:
        return int(prices @ self.terms)


class Neighbourhoods:
    """Several threads may run it at once. It needs a solution to start from."""

    _centre: _Centre

    def __init__(
        self, session: Session, draft: Draft, schedules: Sequence[Record], reading: Reading
    ) -> None:
        self._session, self._draft = session, draft
        self._schedules, self._reading = schedules, reading
        self._best_seen, self._idle = math.inf, 0
        self._lock, self._busy = threading.Lock(), list[Region]()
        self._is_guided = False
        self._streams: dict[int, random.Random] = {}

    @cached_property
    def _cells(self) -> Cells:
        return Cells(self._schedules, self._reading)

    @cached_property
    def _kinds(self) -> Kinds:
        return Kinds(self._cells.values)

    @cached_property
    def _pressure(self) -> Pressure:
        return Pressure(self._session, self._reading)

    @property
    def is_spent(self) -> bool:
        return self._idle >= _PATIENCE and self._best_seen <= self._session.cost

    @property
    def is_stalled(self) -> bool:
        return self._idle >= _STALLED

    @property
    def wants_guide(self) -> bool:
        return self._idle >= _SLOWING and not self._is_guided

    def guide(self, values: Mapping[int, int]) -> None:
        """Add larger steps, which also fix what has the same value here and in the solution."""
        known = np.array([values.get(v, math.nan) for v in self._cells.variables.tolist()])
        with self._lock:
            self._is_guided = True
            if values:
                self._kinds.add_guided(known)
                self._idle = 0

    def run(self, thread: int, impatient: Callable[[], bool] = bool) -> None:
        """Until it is spent, or has been idle for a few steps and the caller is `impatient`."""
        rng = self._streams.setdefault(thread, random.Random(f"{self._session.seed} {thread}"))
        self._session.announce("neighbourhoods")
        while not self.is_spent:
            self.step(rng)
            if self._idle and self._idle % _SHORT_PATIENCE == 0 and impatient():
                return

    def step(self, rng: random.Random) -> None:
        cells = self._cells
        with self._lock:
            self._follow_best()
            start, kind, prices = self._centre, self._kinds.draw(rng), self._pressure.prices
            is_pressed = self._pressure.is_on
            kind.cells = min(max(kind.cells, 4), cells.total)
            self._busy.append(region := cells.draw(kind.cells, kind.shape, rng, self._busy))
        is_fixed = ~cells.within(region)
        if kind.shape.two_values:
            is_fixed |= cells.of_other_values(rng)
        if kind.guide is not None:
            is_fixed |= kind.guide == start.values
        effort = _EFFORT * (1 + math.sqrt(self._idle / _IDLE_TO_DOUBLE))
        outcome = self._solve(
            start.values, is_fixed, kind.style, effort, prices if is_pressed else None
        )
        found = self._centred(outcome.solution) if outcome.solution else None
        saved = max(0, start.cost(prices) - found.cost(prices)) if found else 0
        with self._lock:
            self._busy = [other for other in self._busy if other is not region]
            self._move(start, found, prices)
            if found or not (start.instead and outcome.finished):
                overhead = _OVERHEAD_A_VARIABLE * self._session.variables
                overhead += _OVERHEAD_A_FREE_ONE * int((~is_fixed).sum())
                kind.resize(outcome.finished, max(0, 1 - outcome.effort / effort))
                self._kinds.reward(kind, saved, outcome.effort + overhead)
                self._pressure.note(saved > 0, self._centre.terms, rng)
                self._idle += 1
            self._follow_best()

    def _follow_best(self) -> None:
        """Take up a solution that is better than any so far, whichever stage found it."""
        best, cost = self._session.best, self._session.cost
        if best and cost < self._best_seen:
            self._pressure.release()
            found, prices = self._centred(best), self._pressure.prices
            if self._best_seen == math.inf or found.cost(prices) < self._centre.cost(prices):
                self._centre = found
            self._best_seen, self._idle = cost, 0

    def _solve(
        self,
        values: Array,
        is_fixed: Array,
        style: dict[str, Any],
        effort: float,
        prices: Array | None = None,
    ) -> Outcome:
        variables, is_number = self._cells.variables, self._cells.is_number
        literals = np.where(values, variables, ~variables)[is_fixed & ~is_number]
        numbers = is_fixed & is_number
        model = self._draft.with_fixed(
            literals.tolist(), zip(variables[numbers].tolist(), values[numbers].tolist())
        )
        if prices is not None:
            self._session.objective.write(model, prices.tolist())
        settings, is_part = TUNED | style, prices is not None or bool(is_fixed.any())
        return self._session.run(model, list, settings, effort, restricted=is_part, alone=True)

    def _move(self, start: _Centre, found: _Centre | None, prices: Array) -> None:
        """Take up a step's result. Other steps may have moved the centre since it began."""
        centre = self._centre
        if found and centre is not start and found.cost(prices) < start.cost(prices):
            is_changed = found.values != start.values
            if not (is_changed & (centre.values != start.values)).any():
                joined = np.where(is_changed, found.values, centre.values)
                sure = min(found, centre.instead or centre, key=lambda one: one.cost(prices))
                self._centre = _Centre(joined, centre.terms + found.terms - start.terms, sure)
                return
        if centre is start and start.instead:
            centre = start.instead
        self._centre = found if found and found.cost(prices) <= centre.cost(prices) else centre

    def _centred(self, solution: list[int]) -> _Centre:
        values = np.array(solution)
        return _Centre(values[self._cells.variables], values[self._pressure.variables])
