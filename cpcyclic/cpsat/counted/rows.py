"""What fleets and rotations share: their arguments, and the handle that they return."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ortools.sat.python import cp_model

from ...arguments import (
    Key,
    TooLargeError,
    Value,
    as_integer,
    is_integer,
    shown,
)
from ...rule import Rule, as_periods, as_symbols
from ..builder import TRUE, Assignment, Builder
from ..operands import Solution, Solved, as_model, as_variable

MAX_ROWS = 10**9
MAX_RANGE = 2**62
MAX_CELLS = 100_000_000
"""The most rows times periods that `schedules` spells out."""


class Layout(ABC):
    """One way to model rows. Making one checks the arguments and adds nothing to the model.

    Attributes:
        size: the number of rows, as terms.
        least, most: its range.
        held: for a period and a symbol, terms for the number of rows that hold it.
    """

    def __init__(self, model: Any, rule: Rule, n: int, size: Any) -> None:
        self.builder = Builder(as_model(model))
        self.rule, self.n = rule, as_periods(rule, n)
        self.held: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        if is_integer(size):
            self.least = self.most = as_integer(size, "size", 1, MAX_ROWS)
            self.size = [(self.most, TRUE)]
            return
        found = as_variable(model, size, "size")
        if found is None:
            raise TypeError(f"size is {shown(size)}; give an integer or an integer variable")
        self.size, self.least, self.most = [(1, found[0])], found[1][0], found[1][-1]
        if self.least < 0 or not 1 <= self.most <= MAX_ROWS:
            raise ValueError(
                f"size is {shown(size)}, which ranges from {self.least} to {self.most}; "
                f"give a variable within 0 to {MAX_ROWS:,} that can be 1 or more"
            )

    def check_range(self, weight: int) -> None:
        """Refuse variables whose ranges add up to `weight` times the rows, past CP-SAT's reach."""
        if self.most * weight > MAX_RANGE:
            raise TooLargeError(
                f"size is up to {self.most:,} and n is {self.n:,}, on which the model's sums "
                f"would overflow 64 bits; keep size within {MAX_RANGE // weight:,}"
            )

    def require_size(self, terms: Iterable[tuple[int, int]]) -> None:
        self.builder.linear([*terms, *[(-a, variable) for a, variable in self.size]], 0, 0)

    @abstractmethod
    def post(self) -> None:
        """Add the variables and constraints, and fill `held`."""

    @abstractmethod
    def decode(self, solution: Assignment) -> Iterable[Iterable[int]]:
        """The symbols of each row."""


class Rows:
    """The rows of a fleet or a rotation, as `add_fleet` and `add_rotation` return them."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        layout.post()
        self._variables = len(layout.builder.proto.variables)

    def count(self, t: int, value: Key = 1) -> cp_model.LinearExpr:
        """How many rows hold `value` (or a value of a group) in period `t`."""
        layout = self._layout
        t = as_integer(t, "t", 0, layout.n - 1)
        symbols = as_symbols(layout.rule, value, "value")
        return layout.builder.expression(term for one in symbols for term in layout.held[t, one])

    def schedules(self, solver: Solved) -> list[tuple[Value, ...]]:
        """The rows in the solver's solution, or in a solution callback's current one."""
        layout = self._layout
        solution = Solution(solver, self._variables)
        cells = solution.total(layout.size) * layout.n
        if cells > MAX_CELLS:
            raise TooLargeError(
                f"the rows have {cells:,} cells, past the limit of {MAX_CELLS:,}; "
                "read solver.value(rows.count(t, value)) instead"
            )
        value_of = layout.rule.values.__getitem__
        return [tuple(map(value_of, row)) for row in layout.decode(solution)]
