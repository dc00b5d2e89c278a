"""The repair of an LNS iteration: CP-SAT solves for the free cells."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...cpsat.tuning import TUNED
from ...horizon.automaton import Array
from ..model.matrix import ConstraintMatrix, Unreadable
from ..model.working_copy import WorkingCopy
from ..runtime.runner import Job, Scope
from ..runtime.session import Session
from .guided_local_search import GuidedLocalSearch
from .neighbourhoods import Cells
from .operators import RepairMethod
from .subproblem import Subproblem


class RepairTask(NamedTuple):
    """What an iteration is to solve.

    Attributes:
        solution: a true one, of all variables.
        values, is_fixed: for each variable of the cells. The values may differ from the solution's.
        prices: of the objective's variables.
        held: those of them that keep their values in the solution, if a subproblem is cut out.
    """

    solution: Array
    values: Array
    is_fixed: Array
    method: RepairMethod
    dtime: float
    prices: Array
    held: Array


class Repaired(NamedTuple):
    """What an iteration found, and the variables of the model that it solved."""

    solution: Array | None
    is_finished: bool
    dtime: float
    variables: int


class Repairer:
    """It offers each better solution to the incumbent."""

    def __init__(
        self, session: Session, working: WorkingCopy, cells: Cells, guidance: GuidedLocalSearch
    ) -> None:
        self._session, self._working = session, working
        self._cells, self._guidance = cells, guidance

    @cached_property
    def matrix(self) -> ConstraintMatrix | None:
        """`None` if no subproblem can be cut out of this model."""
        session, proto = self._session, self._working.builder.proto
        with suppress(Unreadable):
            if len(proto.variables) == session.variables:
                return ConstraintMatrix(proto, session.check)
        return None

    def repair(self, task: RepairTask, matrix: ConstraintMatrix | None) -> Repaired:
        """Without a matrix, or with nothing fixed or held, it solves the whole model."""
        settings = TUNED | task.method.settings
        if matrix is None or not (task.is_fixed.any() or len(task.held)):
            return self._in_whole_model(task, settings)
        return self._in_subproblem(task, settings, matrix)

    def _in_subproblem(
        self, task: RepairTask, settings: dict[str, Any], matrix: ConstraintMatrix
    ) -> Repaired:
        session, guidance, is_fixed = self._session, self._guidance, task.is_fixed
        free, declared = self._cells.variables[~is_fixed], self._working.builder.proto.variables
        fixed = np.append(self._cells.variables[is_fixed], task.held)
        values = np.append(task.values[is_fixed], task.solution[task.held])
        subproblem = Subproblem(matrix, declared, task.solution, free, fixed, values)
        subproblem.minimise(guidance.variables, task.prices)
        if task.method.is_hinted:
            subproblem.hint()
        if subproblem.is_plain and not task.method.needs_presolve:
            settings = settings | {"cp_model_presolve": False}
        result, solution = session.runner.run_aside(subproblem.model, settings, task.dtime), None
        if result.solution is not None:
            solution = self._working.make_exact(subproblem.whole(result.solution))
            if int(guidance.true_prices @ solution[guidance.variables]) < session.incumbent.cost:
                session.incumbent.offer(solution.tolist())
        return Repaired(solution, result.is_finished, result.dtime, len(subproblem.variables))

    def _in_whole_model(self, task: RepairTask, settings: dict[str, Any]) -> Repaired:
        session, variables, is_number = self._session, self._cells.variables, self._cells.is_number
        literals = np.where(task.values, variables, ~variables)[task.is_fixed & ~is_number]
        is_fixed_number = task.is_fixed & is_number
        numbers = zip(variables[is_fixed_number].tolist(), task.values[is_fixed_number].tolist())
        model = self._working.with_fixed(literals.tolist(), numbers)
        if task.prices is not self._guidance.true_prices:
            session.objective.write(model, task.prices.tolist())
        # Even with nothing fixed it bounds nothing: on weights near 10**12, core-based search has
        # been seen to call a solution optimal that is not.
        result = self._working.run(Job(model, settings, task.dtime, Scope.SUBPROBLEM))
        solution = np.array(result.solution) if result.solution else None
        return Repaired(solution, result.is_finished, result.dtime, session.variables)
