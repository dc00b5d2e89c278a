"""Pyomo. Each call adds one block, named `cyclic_runs` and a number."""

from __future__ import annotations

import math
from itertools import count
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ...arguments import as_list, is_integer, shown
from ..linear import LinearModel, Row
from . import foreign, no_model, wrong_length


def add_to(model: Any, y: Any, linear: LinearModel) -> Any:
    if not hasattr(model, "add_component") or not model.is_constructed():
        raise no_model(model)
    index, states = _read(y)
    if len(states) != len(linear.y):
        raise wrong_length(len(states), linear)
    variables = [one for t, one in zip(index, states) if _is_variable(model, one, f"y[{t!r}]")]

    block = pyo.Block(concrete=True)
    names = (f"cyclic_runs_{k}" for k in count(1))
    model.add_component(next(name for name in names if not hasattr(model, name)), block)
    integer = all(variable.is_integer() for variable in variables)
    block.z = pyo.Var(index, domain=pyo.Binary if integer else pyo.UnitInterval)
    inner: list[Any] = []
    if len(linear.columns) > 2 * len(states):
        block.x = pyo.Var(range(len(linear.columns) - 2 * len(states)), bounds=(0, 1))
        inner = list(block.x.values())
    block.rows = pyo.ConstraintList()
    for variable in variables:
        low, high = variable.bounds
        if low is None or high is None or low < 0 or high > 1:
            block.rows.add((0, variable, 1))
    z = [block.z[t] for t in index]
    columns = [*(one if hasattr(one, "bounds") else int(one) for one in states), *z, *inner]
    for row in linear.rows:
        _add_row(block.rows, row, columns, z[0])
    return block.z


def _read(y: Any) -> tuple[list[Any], list[Any]]:
    """The index for `z`, and the entries of `y` in order."""
    if isinstance(y, pyo.Var) and y.is_indexed():
        if not y.index_set().isordered():
            raise ValueError(f"y is {y.name}, whose index set has no order; give a list of entries")
        return list(y.keys()), list(y.values())
    wanted = "an indexed Pyomo variable, or a sequence with a variable for each period"
    states = list(y) if isinstance(y, IndexedComponent_slice) else as_list(y, "y", wanted)
    return list(range(len(states))), states


def _is_variable(model: Any, thing: Any, name: str) -> bool:
    if isinstance(thing, bool) or (is_integer(thing) and thing in (0, 1)):
        return False
    if getattr(thing, "ctype", None) is not pyo.Var or thing.is_indexed():
        raise TypeError(f"{name} is {shown(thing)}; give a Pyomo variable, 0 or 1")
    if thing.model() is not model.model():
        raise foreign(name, thing.name)
    return True


def _add_row(rows: Any, row: Row, columns: list[Any], anything: Any) -> None:
    constant, terms = 0, []
    for column, a in row.terms.items():
        if isinstance(columns[column], int):
            constant += a * columns[column]
        else:
            terms.append(MonomialTermExpression((a, columns[column])))
    low, high = (None if math.isinf(end) else end - constant for end in (row.low, row.high))
    if terms:
        total = LinearExpression(terms)
        rows.add(total == low if low == high else (low, total, high))
    elif not row.low <= constant <= row.high:
        rows.add(anything >= 2)  # Pyomo takes no constraint that is plainly false.
