"""What `add_to` asks of a modelling tool, and the answers that most tools share."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import numpy as np

from ...arguments import Key, as_list, is_integer, is_list, is_table, shown, whole
from ..linear import Row
from .records import Linear, Periods, Posting, Range, RowOfOne, State, expression

_calls: WeakKeyDictionary[Any, int] = WeakKeyDictionary()
"""For each model, the number in the names of the last call."""


class Host:
    """One model of a tool, for one call. Only `post` changes the model."""

    tool: ClassVar[str]
    model_type: ClassVar[type]
    variable_type: ClassVar[type]

    def __init__(self, model: Any) -> None:
        self.model = model

    # What each tool answers in its own way.

    def linear(self, thing: Any) -> Linear | None:
        """The parts of a linear expression; `None` for anything else, such as a constraint."""
        raise NotImplementedError

    def owns(self, variable: Any) -> bool:
        raise NotImplementedError

    def key_of(self, variable: Any) -> Hashable:
        """What tells a variable from the others, since `==` on variables makes a constraint."""
        raise NotImplementedError

    def range_of(self, variable: Any) -> Range:
        raise NotImplementedError

    def rows_of_one_variable(self, variables: list[Any]) -> Iterable[RowOfOne]:
        """Each constraint that has one of these and no other variable. More do no harm."""
        raise NotImplementedError

    def names(self) -> Iterable[str]:
        """Those of the model's variables and constraints."""
        raise NotImplementedError

    def add_variable(self, name: str, is_binary: bool) -> Any:
        """It lies between 0 and 1."""
        raise NotImplementedError

    def add_row(self, name: str, row: Row, operands: Iterable[Any]) -> None:
        """`operands` stand for the variables of the row's terms, in order and each once."""
        raise NotImplementedError

    # What most tools share.

    def is_variable(self, thing: Any) -> bool:
        return isinstance(thing, self.variable_type)

    def name_of(self, variable: Any) -> str:
        return str(variable)

    def operand_of(self, variable: Any) -> Any:
        """What stands for the variable inside the tool's expressions."""
        return variable

    def ranges_of(self, variables: list[Any]) -> list[Range]:
        return list(map(self.range_of, variables))

    def is_single(self, thing: Any) -> bool:
        """Whether it is one variable or expression. Some tools' are iterable, or even mappings."""
        return self.is_variable(thing) or self.linear(thing) is not None

    def is_by_value(self, y: Any) -> bool:
        """Whether `y` maps values to states, and not periods to variables."""
        if not (isinstance(y, Mapping) or is_table(y)) or self.is_single(y):
            return False
        entries = [entry for _, entry in y.items()]
        return not entries or any(map(self.has_periods, entries))

    def has_periods(self, thing: Any) -> bool:
        return (is_list(thing) or isinstance(thing, Mapping)) and not self.is_single(thing)

    def read_periods(self, given: Any, name: str) -> Periods:
        wanted = f"a sequence with a {self.tool} variable for each period"
        if self.is_single(given):
            raise TypeError(f"{name} is {shown(given)}, which is one state; give {wanted}")
        if isinstance(given, Mapping):
            _check_in_order(list(given), name)
            return self.read_labelled(given.items(), name)
        entries = enumerate(as_list(given, name, wanted))
        return Periods([self.read_state(entry, f"{name}[{t}]") for t, entry in entries])

    def read_labelled(self, entries: Iterable[tuple[Any, Any]], name: str) -> Periods:
        states = {t: self.read_state(entry, f"{name}[{t!r}]") for t, entry in entries}
        return Periods(list(states.values()), list(states))

    def read_state(self, thing: Any, name: str) -> State:
        if self.is_variable(thing):
            self.check_owned(thing, name)
            return State.of_variable(name, thing)
        is_number = isinstance(thing, bool | np.bool_) or is_integer(whole(thing))
        if is_number and thing in (0, 1):
            return State(name, [], int(thing))
        linear = None if is_number else self.linear(thing)
        if linear is None:
            raise TypeError(
                f"{name} is {shown(thing)}; "
                f"give a {self.tool} variable, a linear expression, 0 or 1"
            )
        state = expression(name, linear)
        for _, variable in state.terms:
            self.check_owned(variable, f"a variable in {name}")
        return state

    def check_owned(self, variable: Any, name: str) -> None:
        if not self.owns(variable):
            raise foreign(name, self.name_of(variable))

    def post(self, posting: Posting, labels: Any) -> dict[Key, Any]:
        """Add everything. Return the starts of each key, by `labels` if there are any."""
        linear, given, integer = posting
        prefix = self.new_prefix()
        variables = [
            given[column]
            if column in given
            else self.add_variable(prefix + name, column in integer)
            for column, name in enumerate(linear.columns)
        ]
        operand_at = list(map(self.operand_of, variables)).__getitem__
        for row in linear.rows:
            self.add_row(prefix + row.name, row, map(operand_at, row.terms))
        starts: dict[Key, Any] = {}
        for key, columns in linear.starts.items():
            in_order = [variables[column] for column in columns]
            starts[key] = in_order if labels is None else dict(zip(labels, in_order))
        return starts

    def new_prefix(self) -> str:
        """What the names of this call begin with, and those of no other."""
        if self.model not in _calls:
            # A copy of a model, or one from a file, can have the names of earlier calls.
            earlier = (re.match(r"cyclic_runs_(\d+)_", name) for name in self.names())
            _calls[self.model] = max((int(found[1]) for found in earlier if found), default=0)
        _calls[self.model] += 1
        return f"cyclic_runs_{_calls[self.model]}_"


def _check_in_order(labels: list[Any], name: str) -> None:
    """A mapping is read in its own order. If its keys count in another, either may be meant."""
    if all(map(is_integer, labels)) and labels != sorted(labels):
        raise ValueError(
            f"{name} has the keys {shown(labels)}, which do not ascend; "
            "give a list of the states, in the order of the periods"
        )


def foreign(name: str, variable: str) -> ValueError:
    return ValueError(
        f"{name} is {variable}, a variable of another model or a removed one; "
        "make it with this model"
    )


def no_model(model: object) -> TypeError:
    package = type(model).__module__.partition(".")[0]
    if package == "pypsa":
        return TypeError(
            "model is a PyPSA network; give its linopy model, network.optimize.create_model(), "
            "or network.model inside extra_functionality"
        )
    if package == "cvxpy":
        return TypeError(
            "model is of CVXPY, which has no model to add to; make the constraints from matrix(), "
            "as the manual's page on formulations shows"
        )
    return TypeError(
        f"model is {shown(model)}; give a model of PuLP, gurobipy, python-mip, PySCIPOpt, highspy, "
        "MathOpt or linopy, or a Pyomo ConcreteModel. Use matrix() for another MIP solver, "
        "and add_cyclic_runs for CP-SAT"
    )
