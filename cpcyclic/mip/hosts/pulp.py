"""PuLP. From release 4 a variable belongs to a problem; before, it belongs to none."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import pulp

from ..linear import Row
from .host import Host
from .records import Linear, Range, RowOfOne, constraint_on

_FROM_4 = hasattr(pulp.LpAffineExpression, "from_list")


class Pulp(Host):
    tool = "PuLP"
    model_type = pulp.LpProblem
    variable_type = pulp.LpVariable

    def linear(self, thing: Any) -> Linear | None:
        # In most releases a constraint is an expression with a sense.
        is_expression = isinstance(thing, pulp.LpAffineExpression)
        if not is_expression or getattr(thing, "sense", None) is not None:
            return None
        return [(a, variable) for variable, a in thing.items()], thing.constant

    def owns(self, variable: Any) -> bool:
        if not _FROM_4:
            return True
        # PuLP has no public way to ask, short of adding a constraint.
        core = self.model._model
        try:
            own = core.get_variable(variable.id)
            return bool(own.model_identity() == variable._var.model_identity())
        except (IndexError, ValueError):
            return False

    def key_of(self, variable: Any) -> Hashable:
        return int(variable.id) if _FROM_4 else id(variable)

    def range_of(self, variable: Any) -> Range:
        return Range(variable.lowBound, variable.upBound, variable.cat != pulp.LpContinuous)

    def rows_of_one_variable(self, variables: list[Any]) -> Iterator[RowOfOne]:
        for row in self._rows():
            if len(row) == 1:
                ((variable, coefficient),) = row.items()
                yield variable, coefficient, row.getLb(), row.getUb()

    def names(self) -> list[str]:
        return [one.name or "" for one in (*self.model.variables(), *self._rows())]

    def add_variable(self, name: str, is_binary: bool) -> Any:
        make = getattr(self.model, "add_variable", pulp.LpVariable)
        return make(name, 0, 1, pulp.LpInteger if is_binary else pulp.LpContinuous)

    def add_row(self, name: str, row: Row, operands: Iterable[Any]) -> None:
        make = pulp.LpAffineExpression.from_list if _FROM_4 else pulp.LpAffineExpression
        total = make(list(zip(operands, row.terms.values())))
        self.model.addConstraint(constraint_on(total, row), name)

    def _rows(self) -> list[Any]:
        rows = self.model.constraints
        return list(rows() if callable(rows) else rows.values())
