"""gurobipy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import gurobipy as gp

from ..linear import Row
from .host import Host
from .records import Linear, Periods, Range, RowOfOne, State, bounds_of

_ARRAYS = gp.MVar, gp.MLinExpr


class Gurobi(Host):
    tool = "gurobipy"
    model_type = gp.Model
    variable_type = gp.Var

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        model.update()  # New variables, and new bounds, cannot be read before.

    def read_periods(self, given: Any, name: str) -> Periods:
        is_array = isinstance(given, _ARRAYS) and given.ndim > 0  # They do not say they iterate.
        return super().read_periods(list(given) if is_array else given, name)

    def read_state(self, thing: Any, name: str) -> State:
        is_scalar = isinstance(thing, _ARRAYS) and thing.size == 1
        return super().read_state(thing.item() if is_scalar else thing, name)

    def has_periods(self, thing: Any) -> bool:
        if isinstance(thing, _ARRAYS):
            return bool(thing.ndim)
        return super().has_periods(thing)

    def linear(self, thing: Any) -> Linear | None:
        if not isinstance(thing, gp.LinExpr):
            return None
        terms = [(thing.getCoeff(i), thing.getVar(i)) for i in range(thing.size())]
        return terms, thing.getConstant()

    def owns(self, variable: Any) -> bool:
        try:
            self.model.getAttr("VType", [variable])
        except gp.GurobiError:
            return False
        return True

    def key_of(self, variable: Any) -> Hashable:
        return int(variable.index)

    def range_of(self, variable: Any) -> Range:
        kind = variable.VType
        possible = Range(variable.LB, variable.UB, kind not in (gp.GRB.CONTINUOUS, gp.GRB.SEMICONT))
        if kind == gp.GRB.BINARY:
            possible.narrow(1, 0, 1)
        elif kind in (gp.GRB.SEMICONT, gp.GRB.SEMIINT):
            possible.low = min(possible.low, 0)
        return possible

    def rows_of_one_variable(self, variables: list[Any]) -> Iterator[RowOfOne]:
        for variable in variables:
            column = self.model.getCol(variable)
            for i in range(column.size()):
                row = column.getConstr(i)
                if self.model.getRow(row).size() == 1:
                    yield variable, column.getCoeff(i), *bounds_of(row.Sense, row.RHS)

    def names(self) -> list[str]:
        model = self.model
        of_variables = model.getAttr("VarName", model.getVars())
        return [*of_variables, *model.getAttr("ConstrName", model.getConstrs())]

    def add_variable(self, name: str, is_binary: bool) -> Any:
        return self.model.addVar(0, 1, 0, gp.GRB.BINARY if is_binary else gp.GRB.CONTINUOUS, name)

    def add_row(self, name: str, row: Row, operands: Iterable[Any]) -> None:
        total = gp.LinExpr(list(row.terms.values()), list(operands))
        self.model.addLConstr(total, row.sense, row.side, name)
