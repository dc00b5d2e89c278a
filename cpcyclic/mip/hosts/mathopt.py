"""OR-Tools' MathOpt."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from ortools.math_opt.python import mathopt

from ..linear import Row
from .host import Host
from .records import Linear, Range, RowOfOne


class MathOpt(Host):
    tool = "MathOpt"
    model_type = mathopt.Model
    variable_type = mathopt.Variable

    def linear(self, thing: Any) -> Linear | None:
        if not isinstance(thing, mathopt.LinearBase):
            return None
        flat = mathopt.as_flat_linear_expression(thing)
        return [(a, variable) for variable, a in flat.terms.items()], flat.offset

    def owns(self, variable: Any) -> bool:
        try:
            self.model.check_compatible(variable)
            self.model.get_variable(variable.id)
        except (KeyError, ValueError):
            return False
        return True

    def key_of(self, variable: Any) -> Hashable:
        return int(variable.id)

    def range_of(self, variable: Any) -> Range:
        return Range(variable.lower_bound, variable.upper_bound, variable.integer)

    def rows_of_one_variable(self, variables: list[Any]) -> Iterator[RowOfOne]:
        for variable in variables:
            for row in self.model.column_nonzeros(variable):
                if len(list(row.terms())) == 1:
                    yield variable, row.get_coefficient(variable), row.lower_bound, row.upper_bound

    def new_prefix(self) -> str:
        """MathOpt needs no names, and refuses to solve a model that has one twice."""
        return ""

    def add_variable(self, name: str, is_binary: bool) -> Any:
        return self.model.add_variable(lb=0, ub=1, is_integer=is_binary)

    def add_row(self, name: str, row: Row, operands: Iterable[Any]) -> None:
        constraint = self.model.add_linear_constraint(lb=row.low, ub=row.high)
        for variable, coefficient in zip(operands, row.terms.values()):
            constraint.set_coefficient(variable, coefficient)
