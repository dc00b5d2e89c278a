"""One call of `solve`: its clock, its best true solution and its bound, over all stages."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from ortools.sat.python import cp_model

from ..cpsat.compat.answers import note_holder
from ..cpsat.compat.internals import private_copy, report
from ..cpsat.compat.protos import has_field, listed, new_response
from ..cpsat.tuning import workers_of
from ..horizon.automaton import Array
from .objective import Objective
from .settings import parameters_for

Completion: TypeAlias = Callable[[list[int]], list[int] | None]
"""Turns a solution of a private model into one of the caller's, if it stands for one."""

_COUNTERS = (
    "num_conflicts",
    "num_branches",
    "num_binary_propagations",
    "num_integer_propagations",
    "num_restarts",
    "num_lp_iterations",
    "deterministic_time",
)
"""The figures of a response that add up over the stages."""

_SIZES = "num_booleans", "num_integers", "num_fixed_booleans"
"""Those of which the largest stage's is reported."""

_SLOW_READ_SECONDS = 0.002
"""A solution that takes longer to read holds up the search, so not every one is read."""

_READING_SHARE = 0.1
"""The share of the time that reading such solutions may take."""


class Over(Exception):
    """The search has been stopped, is out of time or has its proof. It ends any stage."""


@dataclass
class Outcome:
    """A stage's best solution, true or not. `finished`: its model holds nothing better."""

    solution: list[int] | None = None
    cost: float = math.inf
    finished: bool = False
    effort: float = 0.0
    blamed: Sequence[int] = ()


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, hear: Callable[[Any], None]) -> None:
        super().__init__()
        self._hear = hear

    def on_solution_callback(self) -> None:
        self._hear(self.response_proto)


class Session:
    """Costs and bounds are the whole costs of `objective`, or infinite. Threads may share it."""

    objective: Objective

    def __init__(self, model: cp_model.CpModel, solver: cp_model.CpSolver, callback: Any) -> None:
        self._began = time.monotonic()
        self.model, self._callback = model, callback
        self._solver, self._given = solver, parameters_for(solver.parameters, {})
        self._running: dict[int, Callable[[], object]] = {}
        """By thread, what stops its solver."""
        self._lock = threading.RLock()
        self._figures: dict[int, dict[str, float]] = {}
        """By stage, its latest counters and sizes."""
        self.seed = abs(self._given.random_seed)
        self.workers = workers_of(self._given)
        self.optimising = model.has_objective()
        self.variables = len(model.proto.variables)
        self.best: list[int] | None = None
        self.cost, self.bound = math.inf, -math.inf
        self.exact: Callable[[Array], Array] = np.asarray
        """Works out, in place, the helpers that private models leave loose."""
        self._waiting: dict[object, Callable[[], None]] = {}
        self._busy_until = 0.0
        self._until: dict[cp_model.CpSolver, Callable[[], bool]] = {}
        self.stopped = self._closed = False
        self.error: BaseException | None = None
        self._invalid, self._blamed = "", listed(model.proto.assumptions)
        self._maximising = _maximises(model.proto)

    def prepare(self) -> None:
        """Check the model and read its objective. Like all planning, that is on the clock."""
        self.check()
        self._invalid = self.model.validate()
        self.stopped |= bool(self._invalid)
        self.check()
        self.objective = Objective(self.model.proto)
        self.bound = self.objective.least

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return float(self._given.max_time_in_seconds - self.elapsed)

    @property
    def proved(self) -> bool:
        return self.bound == math.inf or self._reaches(self.cost, self.bound)

    @property
    def over(self) -> bool:
        return self.stopped or self.proved or self.left <= 0

    def check(self) -> None:
        """Call it between steps of any work that takes time."""
        if self.over:
            raise Over

    def stop(self) -> None:
        """Any thread may call it. A stop that comes just before a stage must be repeated."""
        self.stopped = True
        self._stop_stages()

    def fail(self, error: BaseException) -> None:
        """Stop, and have `solve` raise the error."""
        self.error = self.error or error
        self.stop()

    def announce(self, stage: str) -> None:
        """With `log_search_progress`, name the stage that begins, and say how things stand."""
        self.check()
        self.log(stage)

    def log(self, event: str) -> None:
        if not self._given.log_search_progress or self._closed:
            return
        standing = "no solution" if self.best is None else "solved"
        if self.optimising and self.bound < math.inf:
            best = "none" if self.best is None else f"{self.objective.value(self.best):.10g}"
            standing = f"best {best}, bound {self._shown_bound():.10g}"
        line = f"cpcyclic {self.elapsed:7.2f}s  {event}: {standing}"
        if self._given.log_to_stdout:
            print(line, flush=True)
        if self._solver.log_callback:
            self._solver.log_callback(line)

    def run(
        self,
        model: cp_model.CpModel,
        complete: Completion,
        settings: Mapping[str, Any],
        effort: float = math.inf,
        *,
        restricted: bool = False,
        alone: bool = False,
        until: Callable[[Outcome], bool] | None = None,
    ) -> Outcome:
        """Solve a private model with the caller's objective.

        Args:
            effort: a limit in CP-SAT's deterministic seconds, so that a seed fixes the result.
            restricted: whether the model lacks some true solutions, so that it bounds nothing.
            alone: whether one worker is enough. A restricted run of this kind is a short step: it
                writes no log, only its last solution is read, and it may have its own objective.
                It goes on when it cannot gain, since an equal solution lets the next step move.
            until: ends the run early once it is true. Another thread asks it.
        """
        self.check()
        outcome, session, objective = Outcome(), self, self.objective
        with self._lock:
            figures = self._figures[len(self._figures)] = {}

        def take(response: Any) -> None:
            began = self.elapsed
            values = np.array(listed(response.solution), np.int64)
            outcome.solution = solution = self.exact(values).tolist()
            outcome.cost = objective.cost(solution)
            if (spent := self.elapsed - began) > _SLOW_READ_SECONDS:
                self._busy_until = self.elapsed + spent / _READING_SHARE
            if not restricted and self.optimising:
                self.raise_bound(objective.cost_at_least(response.best_objective_bound))
            if true := complete(solution) if outcome.cost < self.cost else None:
                self.offer(true)
            outcome.finished |= self.optimising and self._reaches(outcome.cost, self.bound)

        def on_solution(response: Any) -> None:
            _note(figures, response)
            with self._lock:
                self._waiting[solver] = lambda: take(response)
                self.take_waiting(only_if_due=True)

        def on_bound(shown: float) -> None:
            bound = objective.cost_at_least(shown)
            if not restricted:
                self.raise_bound(bound)
            outcome.finished |= self._reaches(self.cost, max(self.bound, bound))

        def heed(handle: Callable[[Any], None], news: Any) -> None:
            try:
                handle(news)
            except BaseException as error:
                session.fail(error)
            if outcome.finished or session.stopped:
                solver.stop_search()

        solver = self._new_solver(settings, effort, alone)
        is_step = restricted and alone
        solver.parameters.log_search_progress &= not is_step
        if self.optimising and not is_step:
            solver.best_bound_callback = lambda shown: heed(on_bound, shown)
        self._until[solver] = lambda: bool(until and until(outcome))
        status = solver.solve(model, None if is_step else _Watcher(partial(heed, on_solution)))
        del self._until[solver]
        response = solver.response_proto
        outcome.blamed = listed(response.sufficient_assumptions_for_infeasibility)
        outcome.effort = response.deterministic_time
        if is_step and len(response.solution):
            with self._lock:
                take(response)
        _note(figures, response)
        self.take_waiting()
        outcome.finished |= status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        if status == cp_model.MODEL_INVALID:
            self._invalid, self.stopped = response.solution_info or "invalid", True
        elif not restricted and status == cp_model.INFEASIBLE:
            self.raise_bound(math.inf)
        elif not restricted and status != cp_model.UNKNOWN and self.optimising:
            self.raise_bound(self._final_bound(response, outcome.cost))
        return outcome

    def run_aside(
        self, model: cp_model.CpModel, settings: Mapping[str, Any], effort: float
    ) -> Outcome:
        """A short step on a model with other variables, so nothing is offered or costed."""
        self.check()
        solver = self._new_solver(settings, effort, alone=True)
        solver.parameters.log_search_progress = False
        status, response = solver.solve(model), solver.response_proto
        with self._lock:
            _note(self._figures.setdefault(len(self._figures), {}), response)
        is_solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return Outcome(
            listed(response.solution) if is_solved else None,
            finished=status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
            effort=response.deterministic_time,
        )

    def poll(self, is_ending: bool) -> None:
        """What the waiting thread does for the stages."""
        self.take_waiting(only_if_due=not is_ending)
        for solver, until in list(self._until.items()):
            if until():
                solver.stop_search()

    def take_waiting(self, only_if_due: bool = False) -> None:
        """Read the latest solution of each stage. Large ones come faster than is worth reading."""
        with self._lock:
            while self._waiting and not (only_if_due and self.elapsed < self._busy_until):
                self._waiting.popitem()[1]()

    def _final_bound(self, response: Any, cost: float) -> float:
        """A float cannot tell large costs apart, so a proof counts for more than its bound."""
        gapless = response.best_objective_bound == response.objective_value
        if response.status == cp_model.OPTIMAL and gapless:
            return cost
        return self.objective.cost_at_least(response.best_objective_bound)

    def offer(self, solution: list[int]) -> None:
        """Keep a solution of the caller's model if it is the best so far."""
        cost = self.objective.cost(solution)
        with self._lock:
            if self._closed or self.error or cost >= self.cost:
                return
            if self.best is not None and self._given.stop_after_first_solution:
                return
            self.best, self.cost = solution[: self.variables], cost
            self.bound = min(self.bound, cost)
            self.stopped |= self._given.stop_after_first_solution
            if self._callback is not None:
                response = self._response()
                response.status = cp_model.FEASIBLE
                report(self._callback, response)
                note_holder(self.model, self._callback)
                self._callback.OnSolutionCallback()
        if self.over:
            self._stop_stages()

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            if self._closed or min(bound, self.cost) <= self.bound:
                return
            self.bound = min(bound, self.cost)
            if self._solver.best_bound_callback and self.bound < math.inf:
                self._solver.best_bound_callback(self._shown_bound())
        if self.over:
            self._stop_stages()

    def blame_assumptions(self, settings: Mapping[str, Any]) -> None:
        """There is no solution under all assumptions. Find fewer that suffice, if time allows."""
        if self.bound == math.inf and self._blamed and not self.stopped:
            self.log("assumptions to blame")
            solver = self._new_solver(settings)
            if solver.solve(private_copy(self.model)) == cp_model.INFEASIBLE:
                self._blamed = list(solver.sufficient_assumptions_for_infeasibility())

    def close(self) -> Any:
        """The final response. A stage that is still winding down reaches the caller no more."""
        with self._lock:
            self.log("end")
            self._closed = self.stopped = True
            return self._response()

    @contextmanager
    def interrupting(self, stop: Callable[[], object]) -> Iterator[None]:
        """Let a stop reach a solver that is not CP-SAT."""
        self._running[threading.get_ident()] = stop
        yield
        del self._running[threading.get_ident()]

    def _stop_stages(self) -> None:
        for stop in list(self._running.values()):
            stop()

    def _new_solver(
        self, settings: Mapping[str, Any], effort: float = math.inf, alone: bool = False
    ) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        self._running[threading.get_ident()] = solver.stop_search
        solver.parameters = parameters = parameters_for(self._given, settings)
        parameters.catch_sigint_signal = False
        parameters.stop_after_first_solution = settings.get("stop_after_first_solution", False)
        parameters.max_time_in_seconds = max(0.0, self.left)
        parameters.max_deterministic_time = effort
        if alone and parameters.num_workers >= 0 and not len(parameters.subsolvers):
            parameters.num_workers, parameters.num_search_workers = 1, 0
        if log := self._solver.log_callback:
            solver.log_callback = lambda line: None if self._closed else log(line)
        return solver

    def _response(self) -> Any:
        """What the plain call would answer now."""
        response = new_response()
        if self.best is not None:
            response.status = cp_model.OPTIMAL if self.proved else cp_model.FEASIBLE
            response.solution.extend(self.best)
            response.objective_value = self.objective.value(self.best)
        elif self._invalid:
            response.status, response.solution_info = cp_model.MODEL_INVALID, self._invalid
        elif self.bound == math.inf:
            response.status = cp_model.INFEASIBLE
            response.sufficient_assumptions_for_infeasibility.extend(self._blamed)
        if self.optimising and self.bound < math.inf:
            response.best_objective_bound = self._shown_bound()
        if self.optimising and math.isfinite(self.bound):
            response.inner_objective_lower_bound = int(self.bound)
        response.wall_time = response.user_time = self.elapsed
        for names, combine in ((_COUNTERS, sum), (_SIZES, max)):
            for name in names:
                found = [figures.get(name, 0) for figures in self._figures.values()]
                setattr(response, name, combine(found or [0]))
        return response

    def _shown_bound(self) -> float:
        if self.bound == -math.inf:
            return math.inf if self._maximising else -math.inf
        return self.objective.shown_bound(self.bound, self.best if self.proved else None)

    def _reaches(self, cost: float, bound: float) -> bool:
        """Whether the gap is closed, or within what the caller allows."""
        if math.isinf(cost) or math.isinf(bound):
            return False
        given, objective = self._given, self.objective
        relative = given.relative_gap_limit * max(1, abs(objective.shown(cost)))
        gap = (cost - bound) * abs(objective.unit)
        return bool(cost <= bound or gap <= given.absolute_gap_limit or gap < relative)


def _note(figures: dict[str, float], response: Any) -> None:
    figures.update({name: getattr(response, name) for name in (*_COUNTERS, *_SIZES)})


def _maximises(proto: Any) -> bool:
    if has_field(proto, "floating_point_objective"):
        return bool(proto.floating_point_objective.maximize)
    return has_field(proto, "objective") and proto.objective.scaling_factor < 0
