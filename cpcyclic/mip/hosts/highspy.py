"""highspy."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

import highspy
from highspy import HighsVarType
from highspy.highs import highs_linear_expression, highs_var

from ..linear import Row
from .host import Host, Linear, Range, RowOfOne, constraint_on


class Highs(Host):
    tool = "highspy"
    model_type = highspy.Highs
    variable_type = highs_var

    def linear(self, thing: Any) -> Linear | None:
        if not isinstance(thing, highs_linear_expression) or thing.bounds is not None:
            return None
        # An expression has the numbers of its columns, and does not know their model.
        variables = (highs_var(column, self.model) for column in thing.idxs)
        return list(zip(thing.vals, variables)), thing.constant or 0

    def owns(self, variable: Any) -> bool:
        try:
            is_own = variable.highs == self.model  # A weak proxy compares as its model.
        except ReferenceError:
            return False
        return bool(is_own and 0 <= variable.index < self.model.getNumCol())

    def key_of(self, variable: Any) -> Hashable:
        return int(variable.index)

    def range_of(self, variable: Any) -> Range:
        _, _, low, high, _ = self.model.getCol(variable.index)
        _, kind = self.model.getColIntegrality(variable.index)
        if kind in (HighsVarType.kSemiContinuous, HighsVarType.kSemiInteger):
            low = min(low, 0)
        return Range(low, high, kind in (HighsVarType.kInteger, HighsVarType.kSemiInteger))

    def rows_of_one_variable(self, variables: list[Any]) -> Iterator[RowOfOne]:
        for variable in variables:
            _, _, _, _, size = self.model.getCol(variable.index)
            _, rows, coefficients = self.model.getColEntries(variable.index)
            for row, coefficient in zip(rows[:size], coefficients):
                _, low, high, nonzeros = self.model.getRow(row)
                if nonzeros == 1:
                    yield variable, coefficient, low, high

    def names(self) -> list[str]:
        lp = self.model.getLp()
        return [*lp.col_names_, *lp.row_names_]

    def add_variable(self, name: str, is_binary: bool) -> Any:
        kind = HighsVarType.kInteger if is_binary else HighsVarType.kContinuous
        return self.model.addVariable(0, 1, type=kind, name=name)

    def add_row(self, name: str, row: Row, variables: list[Any]) -> None:
        total = highs_linear_expression()
        total.idxs = [variable.index for variable in variables]
        total.vals = list(row.terms.values())
        self.model.addConstr(constraint_on(total, row), name)
