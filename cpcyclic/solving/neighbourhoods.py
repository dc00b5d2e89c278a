"""Improves a solution of many schedules by solving for a few of them, or a few periods, at a time.

Each kind of step grows while CP-SAT finishes it and shrinks while it does not, and the kinds that
have gained most for their effort are drawn most often.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from ..cpsat.builder import Builder
from ..cpsat.single.record import Record
from ..cpsat.tuning import TUNED
from .cells import cells_of, parts_of
from .draft import Draft
from .reading import Reading
from .session import Session

_EFFORT = 0.1
"""Deterministic seconds for a step. Steps get more while they gain nothing."""

_PATIENCE, _SHORT_PATIENCE = 30, 5
"""Steps without a gain, after which the search ends."""

_FIRST_CELLS = 100
"""Schedules times periods that a kind frees at first."""

_GROWTH, _SHRINKAGE = 1.2, 0.8
"""Factors on a kind's size after a step that was finished, and after one that was not."""

_SHAPES = 0.0, 0.5, 0.9
"""How a kind spends its cells: 0 frees whole schedules, and 1 frees some periods of all."""

_STYLES: tuple[dict[str, Any], ...] = (
    {"linearization_level": 2, "add_lp_constraints_lazily": True},
    {"linearization_level": 0, "optimize_with_core": True},
)
"""How a step searches: by the linear relaxation, or by cores, which suits soft limits."""

_MEMORY = 0.7
"""The weight of a kind's earlier gains against its last."""


@dataclass
class _Kind:
    shape: float
    style: dict[str, Any]
    cells: float = _FIRST_CELLS
    guide: Mapping[int, int] | None = None
    gain: float = math.inf
    """The cost saved for a deterministic second, lately."""


class Neighbourhoods:
    """Several threads may run it at once. It needs a solution to start from."""

    def __init__(
        self, session: Session, draft: Draft, schedules: Sequence[Record], reading: Reading
    ) -> None:
        self._session, self._draft = session, draft
        self._current: list[int] = []
        self._cost, self._idle = math.inf, 0
        self._kinds = [_Kind(shape, style) for shape in _SHAPES for style in _STYLES]
        self._streams: dict[int, random.Random] = {}
        self._schedules, self._reading = schedules, reading

    @cached_property
    def _variables(self) -> tuple[list[list[list[int]]], set[int]]:
        """Those of each schedule and period; and which of them may be no literals."""
        cells = list(map(cells_of, self._schedules))
        known = {variable for periods in cells for period in periods for variable in period}
        parts, range_of = parts_of(known, self._reading.rows), self._reading.range_of
        lone = (period[0] for periods in cells for period in periods if len(period) == 1)
        numbers = {v for v in chain(lone, *parts.values()) if range_of(v) != (0, 1)}
        return [
            [[part for cell in period for part in parts.get(cell, [cell])] for period in periods]
            for periods in cells
        ], numbers

    @property
    def is_spent(self) -> bool:
        return self._idle >= _PATIENCE and self._cost <= self._session.cost

    def guide(self, values: Mapping[int, int]) -> None:
        """Add larger steps, which also fix what has the same value here and in the solution."""
        self._kinds += [_Kind(shape, _STYLES[0], 4 * _FIRST_CELLS, values) for shape in _SHAPES]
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
        session = self._session
        if session.best and session.cost < self._cost:
            self._current, self._cost, self._idle = session.best, session.cost, 0
        start, cost, kind = self._current, self._cost, self._draw(rng)
        fixed, numbers = self._fixed(kind, rng), self._variables[1]
        fixed += [v for v, value in (kind.guide or {}).items() if start[v] == value]
        model = self._draft.with_fixed([v if start[v] else ~v for v in fixed if v not in numbers])
        for variable in sorted(numbers.intersection(fixed)) if numbers else ():
            Builder(model).linear([(1, variable)], start[variable], start[variable])
        settings, effort = TUNED | kind.style, _EFFORT * (1 + self._idle / 8)
        outcome = session.run(model, list, settings, effort, restricted=bool(fixed), alone=True)
        kind.cells *= _GROWTH if outcome.finished else _SHRINKAGE
        gain = max(0, cost - outcome.cost) / (outcome.effort + _EFFORT)
        kind.gain = gain if kind.gain == math.inf else _MEMORY * kind.gain + (1 - _MEMORY) * gain
        self._idle = 0 if outcome.cost < cost else self._idle + 1
        if outcome.solution and outcome.cost <= self._cost:
            self._current, self._cost = outcome.solution[: len(start)], outcome.cost

    def _draw(self, rng: random.Random) -> _Kind:
        kinds = list(self._kinds)
        best = max(kind.gain for kind in kinds)
        if best == math.inf:
            return rng.choice([kind for kind in kinds if kind.gain == best])
        weights = [0.05 + (kind.gain / best if best else 0) ** 2 for kind in kinds]
        return rng.choices(kinds, weights)[0]

    def _fixed(self, kind: _Kind, rng: random.Random) -> list[int]:
        """The variables outside some schedules and a stretch of their periods."""
        by_schedule = self._variables[0]
        schedules, total = len(by_schedule), sum(map(len, by_schedule))
        kind.cells = min(max(kind.cells, 4), total)
        part = kind.cells / total
        number = min(schedules, max(2, round(schedules * part ** (1 - kind.shape))))
        share = min(1.0, part * schedules / number)
        free = set(rng.sample(range(schedules), number))
        first = min(max(rng.uniform(-share / 2, 1 - share / 2), 0), 1 - share)
        fixed = []
        for i, cells in enumerate(by_schedule):
            if i in free:
                n = len(cells)
                cells = cells[: int(first * n)] + cells[math.ceil((first + share) * n) :]
            fixed += [variable for period in cells for variable in period]
        return fixed
