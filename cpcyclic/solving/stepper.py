"""Solves for the cells that a step leaves free, on an excerpt or on the whole model."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..cpsat.tuning import TUNED
from ..horizon.automaton import Array
from .draft import Draft
from .excerpt import Excerpt
from .kinds import Style
from .matrix import Matrix, Unreadable
from .pressure import Pressure
from .regions import Cells
from .session import Session


class Task(NamedTuple):
    """What a step is to solve.

    Attributes:
        solution: a true one, of all variables.
        values, is_fixed: for each variable of the cells. The values may differ from the solution's.
        effort: in deterministic seconds.
        prices: of the objective's variables.
        held: those of them that keep their values in the solution, if the step is on an excerpt.
    """

    solution: Array
    values: Array
    is_fixed: Array
    style: Style
    effort: float
    prices: Array
    held: Array


class Step(NamedTuple):
    """What a step found, and the variables of the model that it solved."""

    solution: Array | None
    finished: bool
    effort: float
    variables: int


class Stepper:
    """It offers the session each better solution."""

    def __init__(self, session: Session, draft: Draft, cells: Cells, pressure: Pressure) -> None:
        self._session, self._draft, self._cells, self._pressure = session, draft, cells, pressure

    @cached_property
    def matrix(self) -> Matrix | None:
        """`None` if steps need the whole model."""
        session, proto = self._session, self._draft.builder.proto
        with suppress(Unreadable):
            if len(proto.variables) == session.variables and not session.objective.has_domain:
                return Matrix(proto, session)
        return None

    def solve(self, task: Task, matrix: Matrix | None) -> Step:
        """Without a matrix, or with nothing fixed or held, on the whole model."""
        settings = TUNED | task.style.settings
        if matrix is None or not (task.is_fixed.any() or len(task.held)):
            return self._on_the_whole(task, settings)
        return self._on_an_excerpt(task, settings, matrix)

    def _on_an_excerpt(self, task: Task, settings: dict[str, Any], matrix: Matrix) -> Step:
        session, pressure, is_fixed = self._session, self._pressure, task.is_fixed
        free, declared = self._cells.variables[~is_fixed], self._draft.builder.proto.variables
        fixed = np.append(self._cells.variables[is_fixed], task.held)
        values = np.append(task.values[is_fixed], task.solution[task.held])
        excerpt = Excerpt(matrix, declared, task.solution, free, fixed, values)
        excerpt.minimise(pressure.variables, task.prices)
        if task.style.is_hinted:
            excerpt.hint()
        if excerpt.is_plain and not task.style.needs_presolve:
            settings = settings | {"cp_model_presolve": False}
        outcome, solution = session.run_aside(excerpt.model, settings, task.effort), None
        if outcome.solution is not None:
            solution = session.exact(excerpt.whole(outcome.solution))
            if int(pressure.true_prices @ solution[pressure.variables]) < session.cost:
                session.offer(solution.tolist())
        return Step(solution, outcome.finished, outcome.effort, len(excerpt.variables))

    def _on_the_whole(self, task: Task, settings: dict[str, Any]) -> Step:
        session, variables, is_number = self._session, self._cells.variables, self._cells.is_number
        literals = np.where(task.values, variables, ~variables)[task.is_fixed & ~is_number]
        numbers = task.is_fixed & is_number
        model = self._draft.with_fixed(
            literals.tolist(), zip(variables[numbers].tolist(), task.values[numbers].tolist())
        )
        if is_pressed := task.prices is not self._pressure.true_prices:
            session.objective.write(model, task.prices.tolist())
        is_part = is_pressed or bool(task.is_fixed.any())
        outcome = session.run(model, list, settings, task.effort, restricted=is_part, alone=True)
        solution = np.array(outcome.solution) if outcome.solution else None
        return Step(solution, outcome.finished, outcome.effort, session.variables)
