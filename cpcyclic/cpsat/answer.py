"""Keeps the answer of `solve` right for measures that are first asked for after it.

CP-SAT reads a variable that is younger than its solution as garbage, with no error.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable

from ortools.sat.python import cp_model

from .builder import Assignment, Terms
from .operands import Solution
from .protos import new_response, overwrite
from .responses import install


class Answer:
    """The solution that a solver holds now. It lapses when that solver solves again.

    Attributes:
        variables: how many the model had when it was solved.
    """

    def __init__(self, solver: cp_model.CpSolver) -> None:
        self._solver, self._stamp = weakref.ref(solver), solver.wall_time
        self.variables = self._reach = len(solver.response_proto.solution)

    def _holder(self) -> cp_model.CpSolver | None:
        solver = self._solver()
        return solver if solver is not None and solver.wall_time == self._stamp else None

    def total(self, terms: Terms) -> int | None:
        solver = self._holder()
        return None if solver is None else Solution(solver, 0).total(terms)

    def extend(self, model: cp_model.CpModel, fill: Callable[[Assignment], None]) -> None:
        """Let `fill` give values to the variables that the model has gained."""
        solver, variables = self._holder(), len(model.proto.variables)
        if solver is None or variables == self._reach:
            return
        self._reach = variables
        response = new_response()
        overwrite(response, solver.response_proto)
        known, before = Assignment(enumerate(response.solution)), len(response.solution)
        fill(known)
        for variable in range(before):
            response.solution[variable] = known[variable]
        lowest = (model.proto.variables[i].domain[0] for i in range(before, variables))
        response.solution.extend([known.get(i, low) for i, low in enumerate(lowest, before)])
        install(solver, model, response)
