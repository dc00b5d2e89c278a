"""What is read from a tool's model, and what is added to it, in terms that no tool owns."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from ..linear import LinearModel, Row

_TOLERANCE = 1e-9
"""How far a bound may lie outside 0 to 1, as one that is the quotient of two floats can."""

_INFINITE = 1e20
"""SCIP, and the solvers behind python-mip, give a bound of this size or more for none."""

_COMPARISONS = {"<": operator.le, "=": operator.eq, ">": operator.ge}

Linear: TypeAlias = tuple[Iterable[tuple[float, Any]], float]
"""Pairs of a coefficient and a variable of the tool, and a constant."""

RowOfOne: TypeAlias = tuple[Any, float, float | None, float | None]
"""A variable, its coefficient, and the lower and the upper bound of their product."""


class State(NamedTuple):
    """A variable, an expression or a constant that the caller gave.

    Attributes:
        name: what messages call it.
        variable: the variable that it is, if it is one.
        is_expression: whether it has yet to be required to be 0 or 1.
    """

    name: str
    terms: list[tuple[float, Any]]
    constant: float = 0
    variable: Any = None
    is_expression: bool = False

    @classmethod
    def of_variable(cls, name: str, variable: Any) -> State:
        return cls(name, [(1, variable)], 0, variable)


def expression(name: str, linear: Linear) -> State:
    pairs, constant = linear
    terms = [(float(coefficient), variable) for coefficient, variable in pairs if coefficient]
    for number in (constant, *(coefficient for coefficient, _ in terms)):
        if not math.isfinite(number):
            raise ValueError(f"{name} is an expression with {number} in it; give finite numbers")
    return State(name, terms, float(constant), is_expression=True)


class Periods(NamedTuple):
    """A state for each period, and the periods' labels if they came with some."""

    states: list[State]
    labels: Any = None


class Posting(NamedTuple):
    """The rows to add. A column in `given` is that variable of the caller; the others are new."""

    linear: LinearModel
    given: dict[int, Any]
    integer: set[int]


class Range:
    """What a variable can be."""

    def __init__(self, low: float | None, high: float | None, is_integer: bool) -> None:
        self.low, self.high = _ends(low, high)
        self.is_integer = is_integer

    def narrow(self, coefficient: float, low: float | None, high: float | None) -> None:
        """Take in that `low <= coefficient * variable <= high`."""
        least, most = sorted(end / coefficient for end in _ends(low, high))
        self.low = max(self.low, least)
        self.high = min(self.high, most)

    def is_wide(self) -> bool:
        """Whether the variable can be below 0 or above 1."""
        slack = 1 - _TOLERANCE if self.is_integer else _TOLERANCE
        return self.low < -slack or self.high > 1 + slack


def bounds_of(sense: str, side: float) -> tuple[float | None, float | None]:
    """Of a row with that sense, which is as in `Row.sense`, and right-hand side."""
    return None if sense == "<" else side, None if sense == ">" else side


def constraint_on(total: Any, row: Row) -> Any:
    """The row as a constraint of a tool that overloads comparisons."""
    return _COMPARISONS[row.sense](total, row.side)


def _ends(low: float | None, high: float | None) -> tuple[float, float]:
    return (
        -math.inf if low is None or low <= -_INFINITE else low,
        math.inf if high is None or high >= _INFINITE else high,
    )
