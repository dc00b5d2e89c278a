"""The best solution so far and the best bound, over all components."""

from __future__ import annotations

import math
import threading
from typing import Any, Protocol

from ..model.objective import Objective
from .clock import Clock


class Listener(Protocol):
    """It is told of each improvement, one at a time."""

    def on_solution(self, incumbent: Incumbent) -> None: ...

    def on_bound(self, incumbent: Incumbent) -> None: ...


class Incumbent:
    """Costs and bounds are the objective's integer costs, or infinite. Threads may share it.

    Attributes:
        solution: a value for each variable of the caller's model.
        lock: held while the solution or the bound changes, and while the listener is told.
    """

    def __init__(
        self, objective: Objective, variables: int, given: Any, clock: Clock, listener: Listener
    ) -> None:
        """`given` is the caller's parameters, which say when a solution is good enough."""
        self._objective, self._variables, self._given = objective, variables, given
        self._clock, self._listener = clock, listener
        self.lock, self._is_closed = threading.RLock(), False
        self.solution: list[int] | None = None
        self.cost: float = math.inf
        self.bound: float = objective.least

    @property
    def is_proved(self) -> bool:
        """Whether the solution is optimal, or there is none."""
        return self.bound == math.inf or self.closes_gap(self.cost, self.bound)

    def closes_gap(self, cost: float, bound: float) -> bool:
        """Whether the gap between the two is nothing, or within what the caller allows."""
        if math.isinf(cost) or math.isinf(bound):
            return False
        given, objective = self._given, self._objective
        relative = given.relative_gap_limit * max(1, abs(objective.shown(cost)))
        gap = (cost - bound) * abs(objective.unit)
        return bool(cost <= bound or gap <= given.absolute_gap_limit or gap < relative)

    def offer(self, solution: list[int]) -> None:
        """Keep a solution of the caller's model if it is the best so far."""
        cost, wants_one = self._objective.cost(solution), self._given.stop_after_first_solution
        with self.lock:
            if self._is_closed or self._clock.error or cost >= self.cost:
                return
            if wants_one and self.solution is not None:
                return
            self.solution, self.cost = solution[: self._variables], cost
            self.bound = min(self.bound, cost)
            self._listener.on_solution(self)
        if self.is_proved:
            self._clock.decide()
        elif wants_one:
            self._clock.stop()

    def raise_bound(self, bound: float) -> None:
        """No solution costs less than this. It is infinite if there is no solution."""
        with self.lock:
            if self._is_closed or min(bound, self.cost) <= self.bound:
                return
            self.bound = min(bound, self.cost)
            if self.bound < math.inf:
                self._listener.on_bound(self)
        if self.is_proved:
            self._clock.decide()

    def close(self) -> None:
        """From now on, a component that is still winding down changes nothing."""
        with self.lock:
            self._is_closed = True

    def shown_bound(self) -> float:
        """The bound in the caller's terms."""
        return self._objective.shown_bound(self.bound, self.solution if self.is_proved else None)
