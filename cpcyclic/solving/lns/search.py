"""The loop of large neighbourhood search: select an operator, destroy, repair, accept.

An iteration is accepted if it costs no more, so the search can cross plateaus. Iterations in
several threads keep clear of each other, so that their gains can be joined.
"""

from __future__ import annotations

import math
import random
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...horizon.automaton import Array
from ..model.matrix import ConstraintMatrix
from ..model.people import People
from ..model.reformulation import FlowPlan
from ..model.working_copy import WorkingCopy
from ..runtime.session import Session
from .guided_local_search import GuidedLocalSearch
from .neighbourhoods import Cells, Neighbourhood
from .operators import Operator, Operators
from .relaxation import Relaxation
from .repair import Repaired, Repairer, RepairTask
from .targeting import Target, Targeting


class _Current(NamedTuple):
    """What iterations start from.

    One that joins two iterations is a guess, which may be no solution. The next one finds out.

    Attributes:
        values, terms: of the cells' variables, and of the objective's.
        solution: of all variables. For a guess, that of `fallback`.
        fallback: for a guess, the better of the two that were joined.
    """

    values: Array
    terms: Array
    solution: Array
    fallback: _Current | None = None

    def cost(self, prices: Array) -> int:
        return int(prices @ self.terms)


class _Destroyed(NamedTuple):
    """A neighbourhood, the cell that it lies around, and the variables of the held terms."""

    neighbourhood: Neighbourhood
    around: int | None = None
    held: Array = np.zeros(0, int)


class LargeNeighbourhoodSearch:
    """Several threads may run it at once. It needs an incumbent to start from."""

    _current: _Current

    def __init__(
        self,
        session: Session,
        working: WorkingCopy,
        people: People,
        is_interpreter_busy: Callable[[], bool] = bool,
    ) -> None:
        """While `is_interpreter_busy`, CP-SAT's presolve finds each subproblem in the whole model,
        since cutting one out is work in Python."""
        self._session, self._working, self._params = session, working, session.params.lns
        self._people = people
        self._is_interpreter_busy = is_interpreter_busy
        self._best_seen, self._idle = math.inf, 0
        self._lock = threading.Lock()
        self._under_repair: list[Neighbourhood] = []
        self._has_rins = self._has_relaxation = self._has_iterated = False
        self._spare_relaxation: Relaxation | None = None
        """An iteration takes it away while it uses it."""
        self._streams: dict[int, random.Random] = {}

    @cached_property
    def _cells(self) -> Cells:
        return Cells(self._people, self._session.variables, self._params.neighbourhoods)

    @cached_property
    def _operators(self) -> Operators:
        return Operators(self._cells.values, self._params.operators)

    @cached_property
    def _guidance(self) -> GuidedLocalSearch:
        params = self._params.guided_local_search
        return GuidedLocalSearch(self._session.objective, self._people.callers.ranges, params)

    @cached_property
    def _targeting(self) -> Targeting:
        return Targeting(self._guidance, self._cells.variables, self._params.targeting)

    @cached_property
    def _repairer(self) -> Repairer:
        return Repairer(self._session, self._working, self._cells, self._guidance)

    @property
    def is_spent(self) -> bool:
        if not self._session.params.portfolio.use_lns:
            return True
        is_up_to_date = self._best_seen <= self._session.incumbent.cost
        return self._idle >= self._params.patience and is_up_to_date

    @property
    def is_stalled(self) -> bool:
        return self._idle >= self._params.stalled

    @property
    def wants_relaxation(self) -> bool:
        fits = self._session.variables <= self._params.relaxation.max_variables
        return self._idle >= self._params.slowing and fits and not self._has_relaxation

    def add_relaxation(self, flows: Sequence[FlowPlan]) -> None:
        """Add the operators that the LP relaxation leads. A proximity term needs Boolean cells."""
        self._has_relaxation = True
        relaxation = Relaxation(self._session, self._working, flows, self._cells)
        if not self._has_rins:
            self.add_rins(relaxation.integral_values())
        if not self._cells.is_number.all():
            self._spare_relaxation = relaxation

    def add_rins(self, relaxed: Mapping[int, int]) -> None:
        """Add RINS operators, which keep fixed what has the same value here and in the solution."""
        values = np.array([relaxed.get(v, math.nan) for v in self._cells.variables.tolist()])
        with self._lock:
            self._has_rins = True
            if relaxed:
                self._operators.add_rins(values)
                self._idle = 0

    def run(self, stream: int, has_other_work: Callable[[], bool] = bool) -> None:
        """Iterate until it is spent, or is idle and the thread `has_other_work`.

        Each thread has its own `stream` of random numbers.
        """
        rng = self._streams.setdefault(stream, random.Random(f"{self._session.seed} {stream}"))
        self._session.announce("large neighbourhood search")
        while not self.is_spent:
            self.iterate(rng)
            if self._idle and self._idle % self._params.pause_every == 0 and has_other_work():
                return

    def iterate(self, rng: random.Random) -> None:
        with self._lock:
            self._follow_incumbent()
            start, prices, matrix = self._current, self._guidance.prices, self._matrix_if_due()
            operator, relaxation = self._select(rng, can_use_proximity=matrix is not None)
        if relaxation:
            changes = relaxation.changes_near(start.values, prices, operator.size, rng)
            destroyed = _Destroyed(self._cells.most_changed(changes, operator.size, rng))
        else:
            destroyed = self._destroy(operator, start, matrix, rng)
        is_fixed = self._fixed(operator, destroyed, start, rng)
        dtime = operator.method.dtime_after(self._idle)
        dtime *= 1 if matrix else self._params.whole_model_factor
        task = RepairTask(
            start.solution, start.values, is_fixed, operator.method, dtime, prices, destroyed.held
        )
        repaired, self._has_iterated = self._repairer.repair(task, matrix), True
        found = None if repaired.solution is None else self._as_current(repaired.solution)
        with self._lock:
            self._under_repair = [n for n in self._under_repair if n is not destroyed.neighbourhood]
            self._spare_relaxation = relaxation or self._spare_relaxation
            self._accept(start, found, prices)
            was_bad_guess = start.fallback and not found and repaired.is_finished
            if not was_bad_guess:
                saved = max(0, start.cost(prices) - found.cost(prices)) if found else 0
                self._score(operator, task, repaired, saved, relaxation.dtime if relaxation else 0)
                self._guidance.note(saved > 0, self._current.terms, rng)
                self._idle += 1
            self._follow_incumbent()

    def _matrix_if_due(self) -> ConstraintMatrix | None:
        """The first iteration is on the whole model too, and mends all that no cell decides."""
        is_due = self._has_iterated and not self._is_interpreter_busy()
        return self._repairer.matrix if is_due else None

    def _select(
        self, rng: random.Random, can_use_proximity: bool
    ) -> tuple[Operator, Relaxation | None]:
        """The next operator, and the relaxation if it needs that."""
        operator = self._operators.draw(rng, can_use_proximity and bool(self._spare_relaxation))
        spill = operator.is_sparing / self._params.neighbourhoods.spill_share
        operator.size = max(operator.size, self._params.operators.min_size)
        operator.size = min(operator.size, self._cells.total * (1 + spill))
        if operator is not self._operators.proximity:
            return operator, None
        relaxation, self._spare_relaxation = self._spare_relaxation, None
        return operator, relaxation

    def _destroy(
        self,
        operator: Operator,
        start: _Current,
        matrix: ConstraintMatrix | None,
        rng: random.Random,
    ) -> _Destroyed:
        with self._lock:
            target = self._targeting.draw(start.terms, start.solution, rng)
            is_aimed = rng.random() < self._params.targeting.aimed_share
            around = self._cell_near(target, matrix, rng) if is_aimed else None
            busy = self._under_repair
            busy.append(self._cells.draw(operator.size, operator.outline, rng, busy, around))
            return _Destroyed(busy[-1], around, target.held)

    def _fixed(
        self, operator: Operator, destroyed: _Destroyed, start: _Current, rng: random.Random
    ) -> Array:
        """For each variable of the cells, whether the iteration leaves it as it is."""
        cells = self._cells
        is_fixed = ~cells.within(destroyed.neighbourhood)
        if operator.outline.two_values:
            is_fixed |= cells.of_other_values(start.values, rng)
        if operator.relaxed is not None:
            is_fixed |= operator.relaxed == start.values
        if (excess := operator.size - cells.total) > 0:
            size = self._params.neighbourhoods.spill_share * excess
            is_fixed &= ~cells.within(cells.draw(size, operator.outline, rng, [], destroyed.around))
        return is_fixed

    def _cell_near(
        self, target: Target, matrix: ConstraintMatrix | None, rng: random.Random
    ) -> int | None:
        if matrix is None or target.variable is None:
            return None
        distance = self._params.targeting.max_distance
        near = matrix.nearest(target.variable, self._cells.variables, distance)
        return int(rng.choice(near.tolist())) if len(near) else None

    def _accept(self, start: _Current, found: _Current | None, prices: Array) -> None:
        """Take up an iteration's result. Other threads may have moved on since it began."""
        current = self._current
        if found and current is not start and found.cost(prices) < start.cost(prices):
            is_changed = found.values != start.values
            if not (is_changed & (current.values != start.values)).any():
                joined = np.where(is_changed, found.values, current.values)
                sure = min(found, current.fallback or current, key=lambda one: one.cost(prices))
                terms = current.terms + found.terms - start.terms
                self._current = _Current(joined, terms, sure.solution, sure)
                return
        if current is start and start.fallback:
            current = start.fallback
        self._current = found if found and found.cost(prices) <= current.cost(prices) else current

    def _score(
        self, operator: Operator, task: RepairTask, repaired: Repaired, saved: int, lp_dtime: float
    ) -> None:
        overhead = lp_dtime + self._params.dtime_per_variable * repaired.variables
        overhead += self._params.dtime_per_free_variable * int((~task.is_fixed).sum())
        unused_share = max(0, 1 - repaired.dtime / task.dtime)
        self._operators.resize(operator, repaired.is_finished, unused_share)
        self._operators.reward(operator, saved, repaired.dtime + overhead)

    def _follow_incumbent(self) -> None:
        """Take up a solution that is better than any so far, whichever component found it."""
        best, cost = self._session.incumbent.solution, self._session.incumbent.cost
        if best and cost < self._best_seen:
            self._guidance.release()
            found, prices = self._as_current(np.array(best)), self._guidance.prices
            if self._best_seen == math.inf or found.cost(prices) < self._current.cost(prices):
                self._current = found
            self._best_seen, self._idle = cost, 0

    def _as_current(self, solution: Array) -> _Current:
        cells, terms = self._cells.variables, self._guidance.variables
        return _Current(solution[cells], solution[terms], solution)
