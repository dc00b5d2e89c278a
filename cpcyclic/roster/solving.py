"""Solves a roster problem as a rotation."""

from __future__ import annotations

import math
import time

from ortools.sat.python import cp_model

from ..cpsat.counted.rotation import Circulation, Rotation
from ..cpsat.counted.rows import Rows
from ..cpsat.tuning import tune
from .problem import Problem, Result


class Search:
    """One search. Another thread may read `stage` and call `stop` while `run` is under way."""

    def __init__(self, problem: Problem, time_limit: float = math.inf, workers: int = 0) -> None:
        self._problem, self._deadline = problem, time.monotonic() + time_limit
        self._solver = cp_model.CpSolver()
        self._solver.parameters.num_workers = workers
        self._solver.parameters.catch_sigint_signal = False
        tune(self._solver)
        self.stage = "starting"

    def stop(self) -> None:
        self._deadline = -math.inf
        self._solver.stop_search()

    def run(self) -> Result:
        """The roster, checked by the plain checker.

        Most circulations that meet the demand are connected by luck, and they are cheaper to find,
        so one is tried before connectivity is required.
        """
        problem = self._problem
        stages = (Circulation, "meeting the demand"), (Rotation, "joining the rows into one ring")
        for layout, self.stage in stages:
            model = cp_model.CpModel()
            rows = Rows(layout(model, problem.rule, problem.days, problem.employees))
            for shift, demand in problem.demand.items():
                for day, number in enumerate(demand):
                    model.add(rows.count(day, shift) == number)
            left = self._deadline - time.monotonic()
            if left <= 0:
                return Result("unknown", [])
            self._solver.parameters.max_time_in_seconds = left
            status = self._solver.solve(model)
            if status == cp_model.INFEASIBLE:
                return Result("infeasible", [])
            if status == cp_model.UNKNOWN:
                return Result("unknown", [])
            roster = rows.schedules(self._solver)
            if len(roster) == problem.employees:
                break
        self.stage = "checking the roster"
        if faults := problem.faults(roster):
            raise RuntimeError(f"cpcyclic found a wrong roster; please report this. {faults[0]}")
        return Result("feasible", roster)
