"""Improves a solution of many schedules by solving for a few of them, or a few periods, at a time.

Each kind of step grows while CP-SAT finishes it and shrinks while it does not, and the kinds that
have gained most for their effort are drawn most often. Steps in several threads keep clear of each
other, so that their gains can be joined.
"""

from __future__ import annotations

import math
import random
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..cpsat.builder import Builder
from ..cpsat.internals import discard
from ..cpsat.single.record import Record
from ..cpsat.tuning import TUNED
from ..horizon.automaton import Array
from .draft import Draft
from .reading import Reading
from .regions import Cells, Region
from .session import Outcome, Session

_EFFORT = 0.05
"""Deterministic seconds for a step. Steps get more while they gain nothing."""

_PATIENCE, _SHORT_PATIENCE = 30, 5
"""Steps without a gain, after which the search ends."""

_STALLED = 10
"""Such steps, after which other work is a better use of one thread."""

_FIRST_CELLS = 60
"""Schedules times periods that a kind frees at first."""

_GUIDED_CELLS = 400
"""The same for a kind with a guide, which fixes most of them again."""

_MOST_GROWTH, _SHRINKAGE = 1.4, 0.75
"""Factors on a kind's size after a step that took no effort, and after an unfinished one."""

_OVERHEAD_A_VARIABLE = 2e-6
"""Deterministic seconds that copying and presolve are worth. CP-SAT does not count them."""

_SHAPES = 0.0, 0.5, 0.9
"""How a kind spends its cells: 0 frees whole schedules, and 1 frees some periods of all."""

_STYLES: tuple[dict[str, Any], ...] = (
    {"linearization_level": 2},
    {"linearization_level": 0, "optimize_with_core": True, "core_minimization_level": 0},
)
"""How a step searches: by the linear relaxation, or by cores, which suits soft limits."""

_MEMORY = 0.7
"""The weight of a kind's earlier gains against its last."""


@dataclass
class _Kind:
    shape: float
    style: dict[str, Any]
    cells: float = _FIRST_CELLS
    guide: Array | None = None
    gain: float = math.inf
    """The cost saved for a deterministic second, lately."""


class _Centre(NamedTuple):
    """The values of the cells that steps start from.

    One that joins two steps is a guess: it may be no solution, and its cost is an estimate. The
    next step finds out.
    """

    values: Array
    cost: float
    is_guess: bool = False


class Neighbourhoods:
    """Several threads may run it at once. It needs a solution to start from."""

    def __init__(
        self, session: Session, draft: Draft, schedules: Sequence[Record], reading: Reading
    ) -> None:
        self._session, self._draft = session, draft
        self._centre, self._idle = _Centre(np.zeros(0), math.inf), 0
        self._lock, self._busy = threading.Lock(), list[Region]()
        self._kinds = [_Kind(shape, style) for shape in _SHAPES for style in _STYLES]
        self._streams: dict[int, random.Random] = {}
        self._schedules, self._reading = schedules, reading

    @cached_property
    def _cells(self) -> Cells:
        return Cells(self._schedules, self._reading)

    @property
    def is_spent(self) -> bool:
        return self._idle >= _PATIENCE and self._centre.cost <= self._session.cost

    @property
    def is_stalled(self) -> bool:
        return self._idle >= _STALLED

    def guide(self, values: Mapping[int, int]) -> None:
        """Add larger steps, which also fix what has the same value here and in the solution."""
        known = np.array([values.get(v, math.nan) for v in self._cells.variables.tolist()])
        self._kinds += [_Kind(shape, _STYLES[0], _GUIDED_CELLS, known) for shape in _SHAPES]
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
        session, cells = self._session, self._cells
        with self._lock:
            if session.best and session.cost < self._centre.cost:
                self._centre, self._idle = self._centred(session.best), 0
            start, kind = self._centre, self._draw(rng)
            kind.cells = min(max(kind.cells, 4), cells.total)
            self._busy.append(region := cells.draw(kind.cells, kind.shape, rng, self._busy))
        is_fixed = ~cells.within(region)
        if kind.guide is not None:
            is_fixed |= kind.guide == start.values
        effort = _EFFORT * (1 + self._idle / 8)
        outcome = self._solve(start.values, is_fixed, kind.style, effort)
        with self._lock:
            self._busy.remove(region)
            if outcome.solution or not (start.is_guess and outcome.finished):
                self._learn(kind, outcome, max(0, start.cost - outcome.cost), effort)
            self._move(start, outcome)

    def _solve(
        self, values: Array, is_fixed: Array, style: dict[str, Any], effort: float
    ) -> Outcome:
        variables, is_number = self._cells.variables, self._cells.is_number
        literals = np.where(values, variables, ~variables)[is_fixed & ~is_number]
        model, numbers = self._draft.with_fixed(literals.tolist()), is_fixed & is_number
        fixed = zip(variables[numbers].tolist(), values[numbers].tolist())
        Builder(model).linear_each(([(1, variable)], value, value) for variable, value in fixed)
        settings, is_part = TUNED | style, bool(is_fixed.any())
        found = self._session.run(model, list, settings, effort, restricted=is_part, alone=True)
        discard(model)
        return found

    def _learn(self, kind: _Kind, outcome: Outcome, saved: float, effort: float) -> None:
        spare = max(0, 1 - outcome.effort / effort)
        kind.cells *= _MOST_GROWTH ** (spare**2) if outcome.finished else _SHRINKAGE
        gain = saved / (outcome.effort + _OVERHEAD_A_VARIABLE * self._session.variables)
        kind.gain = gain if kind.gain == math.inf else _MEMORY * kind.gain + (1 - _MEMORY) * gain
        self._idle = 0 if saved else self._idle + 1

    def _move(self, start: _Centre, outcome: Outcome) -> None:
        """Take up a step's result. Other steps may have moved the centre since it began."""
        centre, best = self._centre, self._session.best
        found = self._centred(outcome.solution) if outcome.solution else None
        if found and centre is not start and found.cost < start.cost:
            is_changed = found.values != start.values
            if not (is_changed & (centre.values != start.values)).any():
                joined = np.where(is_changed, found.values, centre.values)
                self._centre = _Centre(joined, centre.cost + found.cost - start.cost, True)
                return
        if found and found.cost <= centre.cost:
            self._centre = found
        elif best and centre is start and start.is_guess:
            self._centre = self._centred(best)

    def _centred(self, solution: list[int]) -> _Centre:
        values = np.array(solution)[self._cells.variables]
        return _Centre(values, self._session.objective.cost(solution))

    def _draw(self, rng: random.Random) -> _Kind:
        kinds = list(self._kinds)
        best = max(kind.gain for kind in kinds)
        if best == math.inf:
            return rng.choice([kind for kind in kinds if kind.gain == best])
        weights = [0.05 + (kind.gain / best if best else 0) ** 2 for kind in kinds]
        return rng.choices(kinds, weights)[0]
