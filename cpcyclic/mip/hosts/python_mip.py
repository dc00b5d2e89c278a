"""python-mip."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import mip

from ..linear import Row
from .host import Host
from .records import Linear, Range, RowOfOne, bounds_of


class PythonMip(Host):
    tool = "python-mip"
    model_type = mip.Model
    variable_type = mip.Var

    def linear(self, thing: Any) -> Linear | None:
        if not isinstance(thing, mip.LinExpr) or thing.sense:
            return None
        return [(a, variable) for variable, a in thing.expr.items()], thing.const

    def owns(self, variable: Any) -> bool:
        return variable.model is self.model and variable.idx >= 0

    def name_of(self, variable: Any) -> str:
        return str(variable) if variable.idx >= 0 else "without a name"

    def key_of(self, variable: Any) -> Hashable:
        return int(variable.idx)

    def range_of(self, variable: Any) -> Range:
        kind = variable.var_type
        if kind == mip.BINARY:
            return Range(0, 1, is_integer=True)
        return Range(variable.lb, variable.ub, kind == mip.INTEGER)

    def rows_of_one_variable(self, variables: list[Any]) -> Iterator[RowOfOne]:
        for variable in variables:
            for row in variable.column.constrs or ():
                relation = row.expr
                if len(relation.expr) == 1:
                    (coefficient,) = relation.expr.values()
                    yield variable, coefficient, *bounds_of(relation.sense, -relation.const)

    def names(self) -> list[str]:
        return [one.name for one in (*self.model.vars, *self.model.constrs)]

    def add_variable(self, name: str, is_binary: bool) -> Any:
        return self.model.add_var(name, 0, 1, var_type=mip.BINARY if is_binary else mip.CONTINUOUS)

    def add_row(self, name: str, row: Row, operands: Iterable[Any]) -> None:
        terms = dict(zip(operands, row.terms.values()))
        self.model.add_constr(mip.LinExpr(expr=terms, const=-row.side, sense=row.sense), name)
