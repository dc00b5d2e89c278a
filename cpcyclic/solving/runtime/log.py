"""The lines that `solve` adds to the log under `log_search_progress`."""

from __future__ import annotations

import math

from ortools.sat.python import cp_model

from ..model.objective import Objective
from .clock import Clock
from .incumbent import Incumbent


class Log:
    """It writes where the caller's solver would."""

    def __init__(self, solver: cp_model.CpSolver, clock: Clock) -> None:
        self._solver, self._clock = solver, clock
        self._to_stdout = solver.parameters.log_to_stdout
        self.is_on = bool(solver.parameters.log_search_progress)

    def say(self, text: str) -> None:
        """A line of the library's own."""
        if self.is_on:
            line = f"cpcyclic {self._clock.elapsed:7.2f}s  {text}"
            if self._to_stdout:
                print(line, flush=True)
            self.relay(line)

    def relay(self, line: str) -> None:
        """A line of CP-SAT's."""
        if self.is_on and self._solver.log_callback:
            self._solver.log_callback(line)

    def close(self) -> None:
        """From now on, a component that is still winding down writes nothing."""
        self.is_on = False


def standing(incumbent: Incumbent, objective: Objective) -> str:
    """How things stand, in a few words."""
    solution = incumbent.solution
    if not objective.exists or incumbent.bound == math.inf:
        return "no solution" if solution is None else "solved"
    best = "none" if solution is None else f"{objective.value(solution):.10g}"
    return f"best {best}, bound {incumbent.shown_bound():.10g}"
