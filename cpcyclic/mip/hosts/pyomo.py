"""Pyomo. Each call adds one block, named `cyclic_runs` and a number."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.base.piecewise import IndexedPiecewise
from pyomo.core.expr import LinearExpression, MonomialTermExpression, identify_variables
from pyomo.core.expr.numvalue import NumericValue
from pyomo.repn import generate_standard_repn

from ...arguments import Key
from ..linear import Row
from .host import Host, no_model
from .records import Linear, Periods, Posting, Range, RowOfOne, constraint_on

_WANTED = "an indexed Pyomo variable or expression, or a sequence with one for each period"


class Pyomo(Host):
    """An expression is kept whole, in the place of a variable.

    Taking it apart would freeze its mutable parameters and its fixed variables at today's values.
    """

    tool = "Pyomo"
    model_type = pyo.Block._ComponentDataClass

    def __init__(self, model: Any) -> None:
        if not _has_data(model):
            raise no_model(model)
        super().__init__(model)

    def is_variable(self, thing: Any) -> bool:
        return isinstance(thing, NumericValue) and thing.is_variable_type()

    def linear(self, thing: Any) -> Linear | None:
        if isinstance(thing, NumericValue) and thing.polynomial_degree() in (0, 1):
            return [(1, thing)], 0
        return None

    def check_owned(self, variable: Any, name: str) -> None:
        for one in [variable] if self.is_variable(variable) else identify_variables(variable):
            super().check_owned(one, name)

    def owns(self, variable: Any) -> bool:
        return variable.model() is self.model.model()

    def key_of(self, variable: Any) -> Hashable:
        return id(variable)

    def range_of(self, variable: Any) -> Range:
        if not self.is_variable(variable):
            low, high = compute_bounds_on_expr(variable, ignore_fixed=True)
            return Range(low, high, is_integer=False)
        is_fixed = variable.fixed and variable.value is not None
        low, high = (variable.value,) * 2 if is_fixed else variable.bounds
        return Range(low, high, variable.is_integer())

    def rows_of_one_variable(self, variables: list[Any]) -> Iterator[RowOfOne]:
        if not any(map(self.is_variable, variables)):
            return
        for row in self.model.model().component_data_objects(pyo.Constraint, active=True):
            body = generate_standard_repn(row.body, quadratic=False)
            if body.is_linear() and len(body.linear_vars) == 1:
                low = None if row.lb is None else row.lb - body.constant
                high = None if row.ub is None else row.ub - body.constant
                yield body.linear_vars[0], body.linear_coefs[0], low, high

    def is_by_value(self, y: Any) -> bool:
        return not _is_indexed(y) and super().is_by_value(y)

    def has_periods(self, thing: Any) -> bool:
        return _is_indexed(thing) or super().has_periods(thing)

    def read_periods(self, given: Any, name: str) -> Periods:
        if _is_indexed(given):
            return self.read_labelled(_entries(given, name).items(), name)
        if isinstance(given, NumericValue):
            raise TypeError(f"{name} is {given}, which is one state; give {_WANTED}")
        return super().read_periods(given, name)

    def post(self, posting: Posting, labels: Any) -> dict[Key, Any]:
        linear, given, integer = posting
        labels = labels or range(linear.n)
        block = pyo.Block(concrete=True)
        names = (f"cyclic_runs_{k}" for k in count(1))
        self.model.add_component(next(one for one in names if not hasattr(self.model, one)), block)

        variables = dict(given)
        starts = {}
        for number, (key, columns) in enumerate(linear.starts.items()):
            domain = pyo.Binary if columns[0] in integer else pyo.UnitInterval
            starts[key] = pyo.Var(list(labels), domain=domain)
            name = "z" if len(linear.starts) == 1 else f"z_{number}"
            _home(block, linear.n).add_component(name, starts[key])
            variables.update(zip(columns, (starts[key][t] for t in labels)))
        inner = [column for column in range(len(linear.columns)) if column not in variables]
        if inner:
            _home(block, None).x = others = pyo.Var(range(len(inner)), bounds=(0, 1))
            variables.update(zip(inner, others.values()))
            for column in integer.intersection(inner):
                variables[column].domain = pyo.Binary

        expressions = {column for column, one in given.items() if not self.is_variable(one)}
        block.rows = pyo.ConstraintList()
        for row in linear.rows:
            block.rows.add(constraint_on(_total(row, variables, expressions), row))
        return starts


def _total(row: Row, variables: dict[int, Any], expressions: set[int]) -> Any:
    if not expressions.isdisjoint(row.terms):
        return sum(a * variables[column] for column, a in row.terms.items())
    terms = [
        variables[column] if a == 1 else MonomialTermExpression((a, variables[column]))
        for column, a in row.terms.items()
    ]
    return LinearExpression(terms)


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


def _is_indexed(thing: Any) -> bool:
    if isinstance(thing, IndexedComponent_slice):
        return True
    is_component = isinstance(thing, IndexedComponent) and thing.is_indexed()
    return is_component and thing.ctype in (pyo.Var, pyo.Expression)


def _entries(given: Any, name: str) -> dict[Any, Any]:
    """Those of an indexed component or a slice, in order, by their index."""
    if isinstance(given, IndexedComponent_slice):
        entries = list(given)
        kinds = {getattr(entry, "ctype", None) for entry in entries}
        if kinds not in ({pyo.Var}, {pyo.Expression}):
            return dict(zip(given.wildcard_keys(), entries))
        what = f"the slice {given}"
        given = pyo.Reference(given)
    else:
        what = given.name
    if not given.is_constructed():
        raise ValueError(f"{name} is {what}, which has no entries yet; declare it before this call")
    if not given.index_set().isordered():
        raise ValueError(f"{name} is {what}, whose index set has no order; give a list of entries")
    return dict(given.items())
