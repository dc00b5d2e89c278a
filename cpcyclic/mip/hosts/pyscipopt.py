"""PySCIPOpt."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import pyscipopt
from pyscipopt.scip import Term

from ..linear import Row
from .host import Host
from .records import Linear, Range, RowOfOne, bounds_of

_TAKES_LISTS = hasattr(pyscipopt.Model, "addConsLinear")
"""From 6.4 on, a row can be added without the cost of an expression."""


class Scip(Host):
    tool = "PySCIPOpt"
    model_type = pyscipopt.Model
    variable_type = pyscipopt.Variable

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
            raise ValueError(
                "model is a PySCIPOpt model whose solving has begun, and takes no more rows; "
                "call model.freeTransform() first"
            )
        # The model keeps its variables in a dict by address, but offers only a list of them all.
        # Making that list for each unit would take a time quadratic in the units.
        self._by_address = [one for one in gc.get_referents(model) if isinstance(one, dict)]

    def linear(self, thing: Any) -> Linear | None:
        if not isinstance(thing, pyscipopt.Expr) or thing.degree() > 1:
            return None
        return [(a, term[0]) for term, a in thing.terms.items() if len(term)], thing[Term()]

    def owns(self, variable: Any) -> bool:
        if self._is_listed(variable):
            return True
        self._by_address = [{one.ptr(): one for one in self.model.getVars()}]
        return self._is_listed(variable)

    def _is_listed(self, variable: Any) -> bool:
        return any(variable.ptr() in table for table in self._by_address)

    def operand_of(self, variable: Any) -> Any:
        return variable if _TAKES_LISTS else Term(variable)

    def key_of(self, variable: Any) -> Hashable:
        return int(variable.ptr())

    def range_of(self, variable: Any) -> Range:
        is_integer = variable.vtype() != "CONTINUOUS"
        return Range(variable.getLbOriginal(), variable.getUbOriginal(), is_integer)

    def rows_of_one_variable(self, variables: list[Any]) -> Iterator[RowOfOne]:
        model = self.model
        for row in model.getConss():
            if row.isLinear() and model.getConsNVars(row) == 1:
                (variable,) = model.getConsVars(row)
                (coefficient,) = model.getValsLinear(row).values()
                yield variable, coefficient, model.getLhs(row), model.getRhs(row)

    def names(self) -> list[str]:
        return [one.name for one in (*self.model.getVars(), *self.model.getConss())]

    def add_variable(self, name: str, is_binary: bool) -> Any:
        return self.model.addVar(name, "B" if is_binary else "C", 0, 1)

    def add_row(self, name: str, row: Row, operands: Iterable[Any]) -> None:
        coefficients = list(row.terms.values())
        low, high = bounds_of(row.sense, row.side)
        if _TAKES_LISTS:
            self.model.addConsLinear(list(operands), coefficients, low, high, name)
        else:
            total = pyscipopt.Expr(dict(zip(operands, coefficients)))
            self.model.addCons(pyscipopt.ExprCons(total, low, high), name)
