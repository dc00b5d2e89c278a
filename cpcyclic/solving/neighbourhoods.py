"""Improves a solution of many schedules by solving for a few of them at a time.

A step frees a few schedules and gives them flows, or frees many over a stretch of the periods.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from ..cpsat.builder import Assignment, Builder
from .draft import Draft
from .rings import Flowing, hint_with, post_flows
from .session import Session
from .settings import FEW_CUTS
from .threads import side_by_side

_EFFORT, _WHOLE = 0.2, 8
_PATIENCE = 30
"""The steps without a gain after which the whole model takes over."""

_MOST_THREADS = 8
_SHARES = 1, 1 / 3


@dataclass
class _Kind:
    """Frees `size` schedules over this share of their periods."""

    share: float
    size: float


class _Search:
    def __init__(self, session: Session, draft: Draft, rings: Sequence[Flowing]) -> None:
        self._session, self._draft, self._rings = session, draft, rings
        self._current, self._cost = session.best or [], session.cost
        self._kinds = [_Kind(share, 5 / share) for share in _SHARES]
        self._idle = 0
        declared = session.model.proto.variables
        used = {v for one in rings for period in one.variables for v in period if v >= 0}
        self._booleans = {v for v in used if {*declared[v].domain} <= {0, 1}}

    def run(self, thread: int) -> None:
        session = self._session
        rng = random.Random(session.seed * _MOST_THREADS + thread)
        if thread == 1:  # The relaxation of the whole gives a bound, and at times a leap.
            session.run(self._draft.copy(), list, self._draft.settings, _WHOLE, alone=True)
        while self._idle < _PATIENCE:
            self._step(rng.choice(self._kinds), rng)

    def _step(self, kind: _Kind, rng: random.Random) -> None:
        if self._session.best and self._session.cost < self._cost:
            self._current, self._cost, self._idle = self._session.best, self._session.cost, 0
        model, start = self._draft.copy(), self._current
        builder, known = Builder(model), Assignment(enumerate(start))
        free = rng.sample(range(len(self._rings)), min(len(self._rings), round(kind.size)))
        first, fixed = rng.random() * (1 + kind.share) - kind.share, []
        first = min(max(first, 0), 1 - kind.share)
        for i, one in enumerate(self._rings):
            n = one.ring.periods
            periods = range(int(first * n), math.ceil((first + kind.share) * n) if i in free else 0)
            fixed += [v for t in range(n) if t not in periods for v in one.variables[t]]
        _fix(builder, fixed, known, self._booleans)
        if kind.share == 1:
            post_flows([self._rings[i] for i in free], builder)
        hint_with(builder, known)
        settings, effort = self._draft.settings | FEW_CUTS, _EFFORT * (1 + self._idle / 4)
        outcome = self._session.run(model, list, settings, effort, restricted=True, alone=True)
        kind.size = min(max(kind.size * (1.1 if outcome.finished else 0.85), 1), len(self._rings))
        self._idle = 0 if outcome.cost < self._cost else self._idle + 1
        if outcome.solution and outcome.cost <= self._cost:
            self._current, self._cost = outcome.solution[: len(start)], outcome.cost


def improve(session: Session, draft: Draft, rings: Sequence[Flowing]) -> None:
    search, threads = _Search(session, draft, rings), min(session.workers, _MOST_THREADS)
    side_by_side(session, [partial(search.run, thread) for thread in range(threads)])


def _fix(builder: Builder, variables: list[int], known: Assignment, booleans: set[int]) -> None:
    """One constraint fixes all that are literals, which most are."""
    literals = []
    for variable in variables:
        if variable < 0 or variable in booleans:
            literals.append(variable if known[variable] else ~variable)
        else:
            builder.linear([(1, variable)], known[variable], known[variable])
    builder.proto.constraints.add().bool_and.literals.extend(literals)
