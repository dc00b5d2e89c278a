"""Pyomo. Each call adds one block, named `cyclic_runs` and a number."""

from __future__ import annotations

import math
from itertools import count
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.base.piecewise import IndexedPiecewise
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn import generate_standard_repn

from ...arguments import as_list, is_integer, shown
from ..linear import LinearModel, Row
from . import Range, foreign, no_model, wrong_length

_WANTED = "an indexed Pyomo variable, or a sequence with a variable for each period"


def add_to(model: Any, y: Any, linear: LinearModel) -> Any:
    if not hasattr(model, "add_component") or not _has_data(model):
        raise no_model(model)
    states = _read(y)
    if len(states) != len(linear.y):
        raise wrong_length(len(states), linear)
    variables = {
        f"y[{t!r}]": state for t, state in states.items() if _is_variable(model, state, f"y[{t!r}]")
    }
    _check_ranges(model, variables)

    block = pyo.Block(concrete=True)
    names = (f"cyclic_runs_{k}" for k in count(1))
    model.add_component(next(name for name in names if not hasattr(model, name)), block)
    integer = all(variable.is_integer() for variable in variables.values())
    starts = pyo.Var(list(states), domain=pyo.Binary if integer else pyo.UnitInterval)
    _home(block, len(states)).z = starts
    columns = [state if hasattr(state, "bounds") else int(state) for state in states.values()]
    columns += [starts[t] for t in states]
    if inner := len(linear.columns) - len(columns):
        _home(block, None).x = others = pyo.Var(range(inner), bounds=(0, 1))
        columns += others.values()
    block.rows = pyo.ConstraintList()
    for row in linear.rows:
        _add_row(block.rows, row, columns, columns[len(states)])
    return starts


def _has_data(model: Any) -> bool:
    """Whether the model is concrete, or an abstract one whose instance is being built."""
    parts = model.component_objects((pyo.Var, pyo.BuildAction))
    return model.is_constructed() or any(part.is_constructed() for part in parts)


class _Auxiliary(IndexedPiecewise):  # type: ignore[misc]
    """A plain block, of the one type whose variables oemof-solph leaves out of its results."""

    _ComponentDataClass = pyo.Block._ComponentDataClass

    def __init__(self) -> None:
        pyo.Block.__init__(self, [0])

    def construct(self, data: Any = None) -> None:
        pyo.Block.construct(self, data)


def _home(block: Any, periods: int | None) -> Any:
    """The block for a variable. oemof-solph's results fail on any that does not span its time."""
    model = block.model()
    is_oemof = any(kind.__module__.startswith("oemof.solph") for kind in type(model).__mro__)
    if not is_oemof or periods == len(model.TIMESTEPS):
        return block
    if not hasattr(block, "auxiliary"):
        block.auxiliary = _Auxiliary()
    return block.auxiliary[0]


def _read(y: Any) -> dict[Any, Any]:
    """The entries of `y` in order, by their index."""
    if isinstance(y, IndexedComponent_slice):
        entries = list(y)
        if not entries or any(getattr(entry, "ctype", None) is not pyo.Var for entry in entries):
            return dict(zip(y.wildcard_keys(), entries))
        name, y = f"the slice {y}", pyo.Reference(y)
    elif isinstance(y, pyo.Var) and y.is_indexed():
        name = y.name
    elif getattr(y, "ctype", None) is pyo.Var:
        raise TypeError(f"y is {y.name}, a single variable; give {_WANTED}")
    else:
        return dict(enumerate(as_list(y, "y", _WANTED)))
    if not y.is_constructed():
        raise ValueError(f"y is {name}, which has no entries yet; declare it before this call")
    if not y.index_set().isordered():
        raise ValueError(f"y is {name}, whose index set has no order; give a list of entries")
    return dict(y.items())


def _check_ranges(model: Any, variables: dict[str, Any]) -> None:
    ranges = {}
    for variable in variables.values():
        is_fixed = variable.fixed and variable.value is not None
        low, high = (variable.value,) * 2 if is_fixed else variable.bounds
        ranges[id(variable)] = Range(low, high, variable.is_integer())
    if any(possible.is_wide() for possible in ranges.values()):
        for row in model.model().component_data_objects(pyo.Constraint, active=True):
            body = generate_standard_repn(row.body, quadratic=False)
            alone = body.is_linear() and len(body.linear_vars) == 1
            if alone and id(body.linear_vars[0]) in ranges:
                ends = (None if end is None else end - body.constant for end in (row.lb, row.ub))
                ranges[id(body.linear_vars[0])].narrow(body.linear_coefs[0], *ends)
    for name, variable in variables.items():
        ranges[id(variable)].check(name, variable.name)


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
