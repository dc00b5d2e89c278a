"""highspy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import highspy
from highspy import HighsVarType
from highspy.highs import highs_linear_expression, highs_var

from ..linear import Row
from .host import Host
from .records import Linear, Range, RowOfOne

_INTEGER = HighsVarType.kInteger, HighsVarType.kSemiInteger
_MAY_BE_0 = HighsVarType.kSemiContinuous, HighsVarType.kSemiInteger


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

    def operand_of(self, variable: Any) -> int:
        return int(variable.index)

    def ranges_of(self, variables: list[Any]) -> list[Range]:
        """Asking for a column's bounds goes through all rows, so all are asked for at once."""
        columns = sorted(variable.index for variable in variables)
        _, _, _, lows, highs, _ = self.model.getCols(len(columns), columns)
        ranges = {}
        for column, low, high in zip(columns, lows.tolist(), highs.tolist()):
            _, kind = self.model.getColIntegrality(column)
            least = min(low, 0) if kind in _MAY_BE_0 else low
            ranges[column] = Range(least, high, kind in _INTEGER)
        return [ranges[variable.index] for variable in variables]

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

    def add_row(self, name: str, row: Row, operands: Iterable[Any]) -> None:
        model = self.model
        size = len(row.terms)
        status = model.addRow(row.low, row.high, size, list(operands), list(row.terms.values()))
        if status == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refuses the row {name}")
        model.passRowName(model.getNumRow() - 1, name)
