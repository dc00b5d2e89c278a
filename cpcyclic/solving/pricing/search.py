"""The order of the work, and how the time is shared."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..session import Session
from .bound import price_all
from .master import Master
from .penalties import Penalties
from .problem import Column, Problem
from .sweeps import Mixes, Pace, Roster, Sweeps

_RELAXING_SWEEPS = 40
"""Sweeps towards the relaxation. They bring the bound within a few per cent of it."""

_GLIMPSE = 4
"""After so many of those a roster is polished, if there is none yet and time to spare."""

_RELAXING_SHARE, _PROGRAMME_SHARE = 0.3, 0.5
"""The most of the remaining time that those sweeps get, and then the linear programme."""

_PROGRAMME_ROWS = 2_000
"""With more rows that several people share, GLOP takes longer than it is worth."""

_CLOSE_ENOUGH = 0.002
"""The relative gap between the programme and its bound at which it is left."""

_FIRST_DIVE, _LONGEST_DIVE = 24, 200
"""Sweeps. Dives grow longer while they gain nothing."""

_SHORTEST_DIVE = 6
"""Sweeps. With time for fewer, the search goes on from its last roster instead."""

_STIFFENING = 4
"""The factor by which the stiffness grows during a dive."""

_SETTLED = 5
"""Sweeps that change nothing, after which a dive ends."""

_PATIENCE = 8
"""Dives in a row without a gain, after which the search gives way."""

_FAR_MISS = 4
"""A dive counts as so many of those if it ends far above the best, or leads to no solution."""

_POLISHING_SWEEPS = 3
"""The most at the end of a dive, in which nobody takes a schedule that costs more."""

_RIGID = 100
"""In those, breaking a hard row costs this many times the dearest cost."""


class _Style(NamedTuple):
    """How a dive goes: its stiffness against the usual, and how fast its duals learn."""

    stiffness: float
    learning: float


_FIRST_STYLES = _Style(1, 0.3), _Style(1, 0.02), _Style(2, 0.1)
"""Hard cover wants duals that learn fast, and tight rosters want the relaxation's to stay."""


class Search:
    """`deliver` completes a roster, and says what it then cost.

    Attributes:
        reserve: the seconds that are kept for the last delivery.
        on_relaxed: is told the schedules that the linear programme has in use.
    """

    def __init__(
        self, session: Session, problem: Problem, deliver: Callable[[Roster], float]
    ) -> None:
        self._session, self._problem, self._deliver = session, problem, deliver
        self._penalties = penalties = Penalties(problem)
        self._sweeps = Sweeps(session, problem, penalties, session.seed)
        self._rng = random.Random(session.seed)
        self._stiffness = math.sqrt(penalties.unit * penalties.dearest) / 2
        self._sweep_seconds, self.reserve = 0.0, 0.0
        self.on_relaxed: Callable[[Mixes], None] = lambda mixes: None
        self._relaxed = self._sweeps.snapshot()
        self._best: Roster | None = None
        self._results: dict[_Style, float] = {}

    def start(self) -> bool:
        """One sweep. Whether that gave a solution, as it does unless cover is hard."""
        roster = self._sweep(Pace(2 * self._stiffness, 1, 1, 0.5))
        return not roster.breaches and self._offer(roster) < math.inf

    def run(self, when_idle: Callable[[], None]) -> None:
        """`when_idle` is called after each dive that gains nothing."""
        session, problem = self._session, self._problem
        session.announce("relaxation")
        self._relax()
        columns = [(who, c) for who, recent in enumerate(self._sweeps.recent) for c in recent]
        session.announce("dives")
        affordable = self._affordable()
        self._offer(self._dive(_FIRST_DIVE if affordable > 3 * _FIRST_DIVE else affordable))
        is_small = (problem.owners < 0).sum() <= _PROGRAMME_ROWS
        if problem.is_exact and is_small and self._affordable() > _SHORTEST_DIVE:
            session.announce("linear programme")
            self._programme(columns)
            session.announce("dives")
        length, idle = _FIRST_DIVE, 0
        while idle < _PATIENCE and (affordable := self._affordable()) > -_POLISHING_SWEEPS:
            before = session.cost
            roster = self._dive(length if affordable > 1.5 * length else affordable)
            if self._offer(roster) < before:
                idle = 0
                continue
            is_far = roster.cost - session.cost > max(
                self._penalties.dearest, session.cost - session.bound
            )
            idle += _FAR_MISS if is_far or self._best is None else 1
            length = min(_LONGEST_DIVE, round(1.5 * length))
            when_idle()

    def _affordable(self) -> int:
        """The sweeps that there is time for, besides polishing and delivery."""
        sweeps = min(1e9, (self._session.left - self.reserve) / self._sweep_seconds)
        return math.floor(sweeps) - _POLISHING_SWEEPS

    def _sweep(self, pace: Pace) -> Roster:
        began = self._session.elapsed
        roster = self._sweeps.sweep(pace)
        spent = max(1e-6, self._session.elapsed - began)
        self._sweep_seconds = (
            (self._sweep_seconds + 2 * spent) / 3 if self._sweep_seconds else spent
        )
        return roster

    def _relax(self) -> None:
        """The mixes move ever less, and the latest duals are averaged, since they swing."""
        duals = self._sweeps.duals.copy()
        sweeps = int(min(_RELAXING_SWEEPS, _RELAXING_SHARE * self._affordable()))
        for sweep in range(sweeps):
            step, cooling = max(0.1, 2 / (sweep + 3)), 2 * 0.4 ** (sweep / sweeps)
            self._sweep(Pace(cooling * self._stiffness, step, resolve=0, learning=0.6))
            duals += (self._sweeps.duals - duals) * max(0.2, step)
            if sweep + 1 == _GLIMPSE < sweeps / 2 and self._best is None:
                state = self._sweeps.snapshot()
                self._offer(min(self._polished([]), key=_rank))
                self._sweeps.restore(state)
        if self._problem.is_exact and sweeps:
            price_all(self._session, self._problem, duals)
        self._relaxed = self._sweeps.snapshot()._replace(duals=duals)

    def _programme(self, columns: list[tuple[int, Column]]) -> None:
        session, objective = self._session, self._session.objective
        deadline = session.elapsed + _PROGRAMME_SHARE * (session.left - self.reserve)
        master = Master(session, self._problem, self._relaxed.duals, 10 * self._penalties.dearest)
        master.add([*columns, *enumerate(self._best.columns if self._best else [])])
        while session.elapsed < deadline and master.improve(deadline - session.elapsed):
            size = abs(objective.shown(master.value) / objective.unit)
            is_close = master.value - master.bound < _CLOSE_ENOUGH * size
            may_prove = session.cost - master.value < 1
            if math.ceil(master.bound) >= master.value - 1e-6 or (is_close and not may_prove):
                break
        if master.mixes and master.value <= (self._best.cost if self._best else math.inf):
            self._sweeps.hold(master.mixes, master.best_duals)
            self._relaxed = self._sweeps.snapshot()
            self._results.clear()
            self.on_relaxed(master.mixes)

    def _dive(self, length: int) -> Roster:
        """From the relaxation to a roster."""
        style, sweeps, dearest = self._style(), self._sweeps, self._penalties.dearest
        rosters: list[Roster] = []
        if length >= _SHORTEST_DIVE:
            sweeps.restore(self._relaxed)
        step = min(1, max(0.2, _SHORTEST_DIVE / max(1, length)))
        for sweep in range(length):
            progress = (sweep + 1) / length
            resolve = min(1.3, step + 1.3 * progress) if step < 1 else 1
            stiffness = style.stiffness * self._stiffness * _STIFFENING ** (progress - 0.5)
            rosters.append(self._sweep(Pace(stiffness, step, resolve, style.learning)))
            if (
                _is_settled(rosters, _SETTLED) and not rosters[-1].breaches
            ) or self._affordable() < 0:
                break
        if rosters:
            start = min(rosters, key=lambda roster: roster.cost + roster.breaches * dearest)
            duals = np.where(self._problem.owners < 0, sweeps.duals, 0)
            sweeps.hold({i: [(column, 1)] for i, column in enumerate(start.columns)}, duals)
        best = min(self._polished(rosters), key=_rank)
        self._results[style] = best.cost + best.breaches * dearest
        return best

    def _polished(self, rosters: list[Roster]) -> list[Roster]:
        """These rosters, and those of the polishing sweeps."""
        pace = Pace(_RIGID * self._penalties.dearest, step=1, resolve=1, learning=0)
        for sweep in range(_POLISHING_SWEEPS):
            rosters = [*rosters, self._sweep(pace)]
            if (sweep and _is_settled(rosters, 1)) or self._affordable() <= -_POLISHING_SWEEPS:
                break
        return rosters

    def _style(self) -> _Style:
        """The first ones in turn, and then variations on the best."""
        for style in _FIRST_STYLES:
            if style not in self._results:
                return style
        best, factor = min(self._results, key=self._results.__getitem__), self._rng.uniform
        return _Style(
            best.stiffness * 2 ** factor(-1, 1), min(0.8, best.learning * 3 ** factor(-1, 1))
        )

    def _offer(self, roster: Roster) -> float:
        if roster.cost >= self._session.cost:
            self._best = self._best or (None if roster.breaches else roster)
            return math.inf
        cost = self._deliver(roster)
        if cost < math.inf and not roster.breaches:
            self._best = roster
        return cost


def _rank(roster: Roster) -> tuple[float, float]:
    return roster.breaches, roster.cost


def _is_settled(rosters: list[Roster], sweeps: int) -> bool:
    latest = {(roster.cost, roster.breaches) for roster in rosters[-sweeps - 1 :]}
    return len(rosters) > sweeps and len(latest) == 1
