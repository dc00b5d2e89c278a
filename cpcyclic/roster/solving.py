"""Solves a roster problem as a rotation."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from ortools.sat.python import cp_model

from ..arguments import TooLargeError, plural
from ..cpsat.counted.rotation import add_rotation
from ..cpsat.counted.rows import Rows
from ..rule import Rule, Window
from ..solving import solve
from .problem import FREE_WEEKEND, OFF, Problem, Result, longest_wait
from .reading import MAX_CELLS

Goal: TypeAlias = Literal["weekends", "staff"] | None
Roster: TypeAlias = list[tuple[Any, ...]]

SECONDS_PER_WAIT, SECONDS_OF_SPREADING = 5, 20
"""How long each wait for a free weekend is tried, and how long all of them are."""


class Searcher:
    """One search. Another thread may read `stage` and call `stop` while it is under way."""

    def __init__(self, time_limit: float, workers: int) -> None:
        self._deadline = time.monotonic() + time_limit
        self._solver = cp_model.CpSolver()
        self._solver.parameters.num_workers = workers
        self._solver.parameters.catch_sigint_signal = False
        self.stage = "starting"

    def stop(self) -> None:
        self._deadline = -math.inf
        self._solver.stop_search()

    def _solve(
        self, model: cp_model.CpModel, progress: Progress | None = None, seconds: float = math.inf
    ) -> cp_model.CpSolverStatus:
        left = min(seconds, self._deadline - time.monotonic())
        self._solver.parameters.max_time_in_seconds = max(0, left)
        return solve(model, self._solver, progress)

    def _spread(
        self,
        rows: Roster,
        least: int,
        wait_in: Callable[[Roster], int],
        with_wait: Callable[[int], Roster | None],
        seconds: float,
    ) -> Roster:
        """The roster with the shortest wait for a free weekend that `with_wait` finds in time."""
        wait, ceiling, until, begun = least, wait_in(rows), time.monotonic() + seconds, self.stage
        while wait < ceiling and time.monotonic() < min(until, self._deadline):
            self.stage = f"{begun}; longest wait {plural(wait_in(rows), 'week')}"
            try:
                found = with_wait(wait)
            except TooLargeError:
                ceiling = wait
            else:
                rows, least = (found, least) if found else (rows, wait + 1)
                ceiling = min(ceiling, wait_in(rows))
            wait = max(least, min(2 * wait + 1, (least + ceiling) // 2))
        return rows


class Search(Searcher):
    """That for a problem in the text format."""

    def __init__(
        self, problem: Problem, time_limit: float = math.inf, workers: int = 0, goal: Goal = None
    ) -> None:
        super().__init__(time_limit, workers)
        self._problem, self._goal = problem, goal

    def run(self) -> Result:
        """The best roster by the deadline, checked by the plain checker."""
        problem, model, solver = self._problem, cp_model.CpModel(), self._solver
        staff = model.new_int_var(1, _most_staff(problem), "") if self._goal == "staff" else None
        rows = self._rotation(model, problem.rule, staff)
        if staff is not None:
            model.minimize(staff)
        elif self._goal == "weekends":
            model.maximize(rows.occurrences(FREE_WEEKEND))
        self.stage = "looking for a roster"
        status = self._solve(model, Progress(self, solver) if self._goal else None)
        solver.best_bound_callback = None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Result("infeasible" if status == cp_model.INFEASIBLE else "unknown", [])
        result = Result("feasible", rows.schedules(solver))
        if self._goal:
            best, bound = round(solver.objective_value), round(solver.best_objective_bound)
            result = replace(result, objective=best, bound=bound)
        if self._goal == "weekends" and status == cp_model.OPTIMAL and result.objective:
            result = replace(result, rows=self._evened(result.rows, result.objective))
        self.stage = "checking the roster"
        checked = problem if staff is None else replace(problem, employees=len(result.rows))
        if faults := checked.faults(result.rows):
            raise RuntimeError(f"cpcyclic found a wrong roster; please report this. {faults[0]}")
        return result

    def _evened(self, found: Roster, free: int) -> Roster:
        """The roster with as many free weekends and the shortest wait that can be found."""
        rule, weeks = self._problem.rule, self._problem.employees * self._problem.days // 7

        def with_wait(wait: int) -> Roster | None:
            window = Window(FREE_WEEKEND, min=1, length=7 * (wait + 1), every=7)
            model = cp_model.CpModel()
            rows = self._rotation(model, Rule(rule.runs, forbid=rule.forbid, windows=[window]))
            model.add(rows.occurrences(FREE_WEEKEND) == free)
            is_solved = self._solve(model, seconds=SECONDS_PER_WAIT) == cp_model.OPTIMAL
            return rows.schedules(self._solver) if is_solved else None

        self.stage, least = f"{plural(free, 'free weekend')}, proved", -(-weeks // free) - 1
        return self._spread(found, least, longest_wait, with_wait, SECONDS_OF_SPREADING)

    def _rotation(
        self, model: cp_model.CpModel, rule: Rule, staff: cp_model.IntVar | None = None
    ) -> Rows:
        problem = self._problem
        rows = add_rotation(
            model, rule, problem.days, problem.employees if staff is None else staff
        )
        for shift, demand in problem.demand.items():
            for day, number in enumerate(demand):
                model.add(rows.count(day, shift) == number)
        return rows


class Progress(cp_model.CpSolverSolutionCallback):
    """Keeps the best value and the bound in the search's `stage`."""

    def __init__(self, search: Searcher, solver: cp_model.CpSolver) -> None:
        super().__init__()
        self._search, self._best = search, "no roster yet"
        solver.best_bound_callback = self._show

    def on_solution_callback(self) -> None:
        self._best = f"best {self.objective_value:.0f}"
        self._show(self.best_objective_bound)

    def _show(self, bound: float) -> None:
        self._search.stage = f"{self._best}, bound {bound:.0f}"


def _most_staff(problem: Problem) -> int:
    """Each shortest block of work is followed by the longest rest."""
    shortest, longest = problem.rule.runs[tuple(problem.demand)][0], problem.rule.runs[OFF][1]
    assert isinstance(shortest, int)
    assert isinstance(longest, int)
    work = sum(map(problem.working, range(problem.days)))
    most = max(1, (work + work // shortest * longest) // problem.days)
    if max(map(problem.working, range(problem.days))) * problem.days > MAX_CELLS:
        raise TooLargeError(f"the demand needs more than the limit of {MAX_CELLS:,} cells")
    return min(most, 100 * MAX_CELLS // problem.days)
