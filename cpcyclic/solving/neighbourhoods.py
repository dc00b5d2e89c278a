"""Improves a solution of many schedules by solving for a few of them, or a few periods, at a time.

Steps in several threads keep clear of each other, so that their gains can be joined.
"""

from __future__ import annotations

import math
import random
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..cpsat.single.record import Record
from ..horizon.automaton import Array
from .draft import Draft
from .focus import Aim, Focus
from .kinds import Kind, Kinds
from .matrix import Matrix
from .pressure import Pressure
from .reading import Reading
from .regions import Cells, Region
from .relaxation import MOST_VARIABLES, Relaxation
from .rings import Flowing
from .session import Session
from .stepper import Stepper, Task

_ON_THE_WHOLE = 1.7
"""The factor on the effort of a step without an excerpt, which takes longer to begin."""

_AIMED = 0.6
"""The share of the steps whose region lies around something that is being paid for."""

_SPILL = 0.25
"""A sparing kind may outgrow the roster. This share of its excess is then a wholly free region."""

_PATIENCE, _SHORT_PATIENCE = 100, 5
"""Idle steps, which find no better solution, after which the search ends."""

_STALLED = 50
"""Such steps, after which other work is a better use of one thread."""

_SLOWING = 5
"""Such steps, after which the relaxation is worth building."""

_OVERHEAD_A_VARIABLE, _OVERHEAD_A_FREE_ONE = 2e-6, 5e-5
"""Deterministic seconds that copying and presolve are worth. CP-SAT does not count them."""


class _Centre(NamedTuple):
    """What steps start from: the values of the cells, and of the objective's variables.

    One that joins two steps is a guess, which may be no solution. The next step finds out.
    """

    values: Array
    terms: Array
    solution: Array
    """Of all variables. For a guess, that of `instead`."""
    instead: _Centre | None = None
    """For a guess, the solution to fall back on."""

    def cost(self, prices: Array) -> int:
        return int(prices @ self.terms)


class _Scope(NamedTuple):
    """A step's region, the cell that it lies around, and the variables of the held terms."""

    region: Region
    around: int | None = None
    held: Array = np.zeros(0, int)


class Neighbourhoods:
    """Several threads may run it at once. It needs a solution to start from.

    Attributes:
        is_beside_pricing: whether another thread needs the interpreter. Steps then leave it to
            CP-SAT to find their part of the model, since cutting an excerpt is work in Python.
    """

    _centre: _Centre

    def __init__(
        self, session: Session, draft: Draft, schedules: Sequence[Record], reading: Reading
    ) -> None:
        self._session, self._draft = session, draft
        self._schedules, self._reading = schedules, reading
        self._best_seen, self._idle = math.inf, 0
        self._lock, self._busy = threading.Lock(), list[Region]()
        self.is_beside_pricing = self._is_guided = self._is_relaxed = self._has_stepped = False
        self._spare_relaxation: Relaxation | None = None
        """A step takes it away while it uses it."""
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

    @cached_property
    def _focus(self) -> Focus:
        return Focus(self._pressure, self._cells.variables)

    @cached_property
    def _stepper(self) -> Stepper:
        return Stepper(self._session, self._draft, self._cells, self._pressure)

    def _matrix_if_due(self) -> Matrix | None:
        """The first step is on the whole model too, where it mends all that no cell decides."""
        return self._stepper.matrix if self._has_stepped and not self.is_beside_pricing else None

    @property
    def is_spent(self) -> bool:
        return self._idle >= _PATIENCE and self._best_seen <= self._session.cost

    @property
    def is_stalled(self) -> bool:
        return self._idle >= _STALLED

    @property
    def wants_relaxation(self) -> bool:
        fits = self._session.variables <= MOST_VARIABLES
        return self._idle >= _SLOWING and fits and not self._is_relaxed

    def relax(self, flowing: Sequence[Flowing]) -> None:
        """Add the steps that the linear relaxation leads. No toll can be put on a number."""
        self._is_relaxed = True
        relaxation = Relaxation(self._session, self._draft, flowing, self._cells)
        if not self._is_guided:
            self.guide(relaxation.whole_values())
        if not self._cells.is_number.all():
            self._spare_relaxation = relaxation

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
        with self._lock:
            self._follow_best()
            start, prices, matrix = self._centre, self._pressure.prices, self._matrix_if_due()
            kind = self._kinds.draw(rng, can_pull=bool(matrix and self._spare_relaxation))
            most = self._cells.total * (1 + kind.is_sparing / _SPILL)
            kind.cells, relaxation = min(max(kind.cells, 4), most), None
            if kind is self._kinds.pulled:
                relaxation, self._spare_relaxation = self._spare_relaxation, None
        if relaxation:
            changes = relaxation.pull(start.values, prices, kind.cells, rng)
            scope = _Scope(self._cells.most_changed(changes, kind.cells, rng))
        else:
            scope = self._drawn_scope(kind, start, matrix, rng)
        is_fixed = self._fixed(kind, scope, start, rng)
        effort = kind.style.effort * (1 + self._idle / kind.style.idle_to_double)
        effort *= 1 if matrix else _ON_THE_WHOLE
        task = Task(start.solution, start.values, is_fixed, kind.style, effort, prices, scope.held)
        step, self._has_stepped = self._stepper.solve(task, matrix), True
        found = None if step.solution is None else self._centred(step.solution)
        saved = max(0, start.cost(prices) - found.cost(prices)) if found else 0
        with self._lock:
            self._busy = [other for other in self._busy if other is not scope.region]
            self._spare_relaxation = relaxation or self._spare_relaxation
            self._move(start, found, prices)
            if found or not (start.instead and step.finished):
                overhead = relaxation.effort if relaxation else 0
                overhead += _OVERHEAD_A_VARIABLE * step.variables
                overhead += _OVERHEAD_A_FREE_ONE * int((~is_fixed).sum())
                kind.resize(step.finished, max(0, 1 - step.effort / effort))
                self._kinds.reward(kind, saved, step.effort + overhead)
                self._pressure.note(saved > 0, self._centre.terms, rng)
                self._idle += 1
            self._follow_best()

    def _drawn_scope(
        self, kind: Kind, start: _Centre, matrix: Matrix | None, rng: random.Random
    ) -> _Scope:
        with self._lock:
            aim = self._focus.draw(start.terms, start.solution, rng)
            around = self._cell_near(aim, matrix, rng) if rng.random() < _AIMED else None
            self._busy.append(self._cells.draw(kind.cells, kind.shape, rng, self._busy, around))
            return _Scope(self._busy[-1], around, aim.held)

    def _fixed(self, kind: Kind, scope: _Scope, start: _Centre, rng: random.Random) -> Array:
        """For each variable of the cells, whether the step leaves it as it is."""
        cells, around = self._cells, scope.around
        is_fixed = ~cells.within(scope.region)
        if kind.shape.two_values:
            is_fixed |= cells.of_other_values(start.values, rng)
        if kind.guide is not None:
            is_fixed |= kind.guide == start.values
        if (excess := kind.cells - cells.total) > 0:
            is_fixed &= ~cells.within(cells.draw(_SPILL * excess, kind.shape, rng, [], around))
        return is_fixed

    def _cell_near(self, aim: Aim, matrix: Matrix | None, rng: random.Random) -> int | None:
        if matrix is None or aim.target is None:
            return None
        near = matrix.nearest(aim.target, self._cells.variables)
        return int(rng.choice(near.tolist())) if len(near) else None

    def _follow_best(self) -> None:
        """Take up a solution that is better than any so far, whichever stage found it."""
        best, cost = self._session.best, self._session.cost
        if best and cost < self._best_seen:
            self._pressure.release()
            found, prices = self._centred(np.array(best)), self._pressure.prices
            if self._best_seen == math.inf or found.cost(prices) < self._centre.cost(prices):
                self._centre = found
            self._best_seen, self._idle = cost, 0

    def _move(self, start: _Centre, found: _Centre | None, prices: Array) -> None:
        """Take up a step's result. Other steps may have moved the centre since it began."""
        centre = self._centre
        if found and centre is not start and found.cost(prices) < start.cost(prices):
            is_changed = found.values != start.values
            if not (is_changed & (centre.values != start.values)).any():
                joined = np.where(is_changed, found.values, centre.values)
                sure = min(found, centre.instead or centre, key=lambda one: one.cost(prices))
                terms = centre.terms + found.terms - start.terms
                self._centre = _Centre(joined, terms, sure.solution, sure)
                return
        if centre is start and start.instead:
            centre = start.instead
        self._centre = found if found and found.cost(prices) <= centre.cost(prices) else centre

    def _centred(self, solution: Array) -> _Centre:
        cells, terms = self._cells.variables, self._pressure.variables
        return _Centre(solution[cells], solution[terms], solution)
