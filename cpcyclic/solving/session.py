"""One call of `solve`: its clock, its best true solution and its bound, over all stages."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from ortools.sat.python import cp_model

from ..cpsat.protos import has_field, new_response
from ..cpsat.responses import report
from ..cpsat.tuning import workers_of
from .settings import parameters_for

Completion: TypeAlias = Callable[[list[int]], list[int] | None]
"""Turns a solution of a private model into one of the caller's, if it stands for one."""

_COUNTERS = ("num_conflicts", "num_branches", "num_lp_iterations", "deterministic_time")


@dataclass
class Outcome:
    """A stage's best solution, true or not. `finished`: its model holds nothing better."""

    solution: list[int] | None = None
    cost: float = math.inf
    finished: bool = False


class Session:
    """Costs and bounds are those of a minimum: the objective times `sense`."""

    def __init__(self, model: cp_model.CpModel, solver: cp_model.CpSolver, callback: Any) -> None:
        self.model, self._callback = model, callback
        self._solver, self._given = solver, solver.parameters
        self._began = time.monotonic()
        self._running: dict[int, cp_model.CpSolver] = {}
        self._lock = threading.RLock()
        self._counters = dict.fromkeys(_COUNTERS, 0)
        self.seed = abs(self._given.random_seed)
        self.workers = workers_of(self._given)
        self.optimising = model.has_objective()
        self.sense, self.bound = _sense_and_bound(model.proto)
        self.best: list[int] | None = None
        self.cost = math.inf
        self.stopped = self._optimal = False
        self.error: BaseException | None = None
        self._invalid, self._blamed = "", list(model.proto.assumptions)

    @property
    def left(self) -> float:
        return float(self._given.max_time_in_seconds - (time.monotonic() - self._began))

    @property
    def proved(self) -> bool:
        return self._optimal or self.bound == math.inf or self._reaches_bound(self.cost)

    @property
    def over(self) -> bool:
        return self.stopped or self.proved or self.left <= 0

    def stop(self) -> None:
        """Any thread may call it. A stop that comes just before a stage must be repeated."""
        self.stopped = True
        for running in list(self._running.values()):
            running.stop_search()

    def run(
        self,
        model: cp_model.CpModel,
        complete: Completion,
        settings: Mapping[str, Any],
        effort: float = math.inf,
        *,
        restricted: bool = False,
        alone: bool = False,
    ) -> Outcome:
        """Solve a private model with the caller's objective.

        Args:
            effort: a limit in CP-SAT's deterministic seconds, so that a seed fixes the result.
            restricted: whether the model lacks some true solutions, so that it bounds nothing.
            alone: whether one worker is enough.
        """
        outcome, session = Outcome(), self
        if self.over:
            return outcome

        class Watcher(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                cost = session.sense * self.objective_value
                outcome.cost = cost
                outcome.solution = list(self.response_proto.solution)
                try:
                    with session._lock:
                        if cost < session.cost and (true := complete(outcome.solution)):
                            session._improve(true, cost)
                except BaseException as error:
                    session.error, session.stopped = error, True
                outcome.finished |= session._reaches_bound(cost) and session.optimising
                if outcome.finished or session.stopped:
                    solver.stop_search()

        def on_bound(bound: float) -> None:
            if not restricted:
                self._raise_bound(self.sense * bound)
            if self.best and self._reaches_bound(self.cost, max(self.bound, self.sense * bound)):
                outcome.finished = True
                solver.stop_search()

        solver = self._new_solver(settings)
        parameters = solver.parameters
        parameters.max_deterministic_time = effort
        if alone and parameters.num_workers >= 0 and not len(parameters.subsolvers):
            parameters.num_workers, parameters.num_search_workers = 1, 0
        solver.best_bound_callback = on_bound if self.optimising else None
        status = solver.solve(model, Watcher())
        response = solver.response_proto
        for name in _COUNTERS:
            self._counters[name] += getattr(response, name)
        outcome.finished |= status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        # With a float objective, CP-SAT's bound may stay a rounding short of a proved optimum.
        self._optimal |= status == cp_model.OPTIMAL and not restricted and self.cost <= outcome.cost
        if status == cp_model.MODEL_INVALID:
            self._invalid, self.stopped = response.solution_info or "invalid", True
        elif not restricted and status == cp_model.INFEASIBLE:
            self._raise_bound(math.inf)
        elif not restricted and status != cp_model.UNKNOWN:
            self._raise_bound(self.sense * response.best_objective_bound)
        return outcome

    def blame_assumptions(self, settings: Mapping[str, Any]) -> None:
        """There is no solution under all assumptions. Find fewer that suffice, if time allows."""
        solver = self._new_solver(settings)
        if not self.stopped and solver.solve(self.model) == cp_model.INFEASIBLE:
            self._blamed = list(solver.sufficient_assumptions_for_infeasibility())

    def _new_solver(self, settings: Mapping[str, Any]) -> cp_model.CpSolver:
        solver = self._running[threading.get_ident()] = cp_model.CpSolver()
        solver.parameters = parameters = parameters_for(self._given, settings)
        parameters.catch_sigint_signal = parameters.stop_after_first_solution = False
        parameters.max_time_in_seconds = max(0.0, self.left)
        solver.log_callback = self._solver.log_callback
        return solver

    def response(self) -> Any:
        """What the plain call would answer now."""
        response = new_response()
        if self.best is not None:
            response.status = cp_model.OPTIMAL if self.proved else cp_model.FEASIBLE
            response.solution.extend(self.best)
            response.objective_value = self.sense * self.cost + 0.0
        elif self._invalid:
            response.status, response.solution_info = cp_model.MODEL_INVALID, self._invalid
        elif self.bound == math.inf:
            response.status = cp_model.INFEASIBLE
            response.sufficient_assumptions_for_infeasibility.extend(self._blamed)
        if self.optimising and has_field(self.model.proto, "objective") and self.bound < math.inf:
            objective = self.model.proto.objective
            inner = self.bound / abs(objective.scaling_factor or 1) - objective.offset
            response.inner_objective_lower_bound = math.ceil(inner - 1e-6)
        if self.bound < math.inf:
            response.best_objective_bound = self.sense * self.bound + 0.0
        response.wall_time = response.user_time = time.monotonic() - self._began
        for name, total in self._counters.items():
            setattr(response, name, total)
        return response

    def _reaches_bound(self, cost: float, bound: float | None = None) -> bool:
        given, gap = self._given, cost - (self.bound if bound is None else bound)
        allowed = max(given.absolute_gap_limit, given.relative_gap_limit * max(1, abs(cost)))
        return bool(cost < math.inf and (gap <= 0 or gap < allowed))

    def _improve(self, solution: list[int], cost: float) -> None:
        self.best, self.cost = solution[: len(self.model.proto.variables)], cost
        self.bound = min(self.bound, cost)
        self.stopped |= self._given.stop_after_first_solution
        if self._callback is not None:
            response = self.response()
            response.status = cp_model.FEASIBLE
            report(self._callback, self.model, response, self.stop)

    def _raise_bound(self, bound: float) -> None:
        if min(bound, self.cost) > self.bound:
            self.bound = min(bound, self.cost)
            if self._solver.best_bound_callback and self.bound < math.inf:
                self._solver.best_bound_callback(self.sense * self.bound + 0.0)


def _sense_and_bound(proto: Any) -> tuple[int, float]:
    """-1 for a maximum and else 1, and the bound that the variables' ranges give."""
    if has_field(proto, "floating_point_objective"):
        objective = proto.floating_point_objective
        sense = scale = -1 if objective.maximize else 1
    elif has_field(proto, "objective"):
        objective, factor = proto.objective, proto.objective.scaling_factor or 1
        sense, scale = -1 if factor < 0 else 1, abs(factor)
    else:
        return 1, 0
    bound = scale * objective.offset
    for coefficient, variable in zip(objective.coeffs, objective.vars):
        signed = scale * coefficient * (1 if variable >= 0 else -1)
        bound += min(signed * end for end in proto.variables[max(variable, ~variable)].domain)
    return sense, bound
