"""How good a rota is: by each goal, and by weights that fall steeply from goal to goal."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..rota import Rota
from ..searcher import Progress, Searcher
from .goals import Cost
from .model import SheetModel, Sum

_RATIO = 5
"""Between the weights of one goal and the next. With more, the first solve is slow to settle."""


class Found(NamedTuple):
    """A rota, the model's variables in it, each goal's cost, and the weighted sum of those."""

    rota: Rota
    solution: list[int]
    values: list[int]
    weighted: int


def found_by(solver: Any, sheet: SheetModel, costs: Sequence[Cost]) -> Found:
    """The solution of a solver, or of a callback."""
    values = [solver.value(cost.expression) for cost in costs]
    total = sum(weight * value for weight, value in zip(_weights(costs), values))
    return Found(sheet.rota(solver), list(solver.response_proto.solution), values, total)


def weighted(costs: Sequence[Cost]) -> Any:
    return Sum([weight * cost.expression for weight, cost in zip(_weights(costs), costs)])


def _weights(costs: Sequence[Cost]) -> list[int]:
    """One shift more or less weighs `_RATIO` times as much in each goal as in the next."""
    scale, ranks = math.lcm(*(cost.step for cost in costs)), reversed(range(len(costs)))
    return [scale // cost.step * _RATIO**rank for cost, rank in zip(costs, ranks)]


class FirstGoalKeeper(Progress):
    """Keeps as `best` the latest rota that none has beaten on the first goal.

    Under weights, enough hours can outweigh an unfilled shift.
    """

    def __init__(self, search: Searcher, sheet: SheetModel, costs: Sequence[Cost]) -> None:
        super().__init__(search)
        self._sheet, self._costs = sheet, costs
        self.best: Found | None = None
        self.latest = time.monotonic()
        """When the last solution came."""

    def on_solution_callback(self) -> None:
        super().on_solution_callback()
        self.latest = time.monotonic()
        if self.best is None or self.value(self._costs[0].expression) <= self.best.values[0]:
            self.best = found_by(self, self._sheet, self._costs)
