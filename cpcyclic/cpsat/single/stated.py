"""Looks up what the caller's model already states."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from ortools.sat.python import cp_model

from ..protos import has_field

_Literals = tuple[int, ...]

_READ: WeakKeyDictionary[cp_model.CpModel, tuple[int, dict[_Literals, int]]] = WeakKeyDictionary()
"""For each model, how many constraints have been read, and where the exactly-ones stand.

With it, many calls on one model read each constraint once.
"""


def states_exactly_one(model: cp_model.CpModel, columns: Iterable[Sequence[int]]) -> bool:
    """Whether, for each column of literals, a constraint says that exactly one of them is true."""
    constraints = model.proto.constraints
    total = len(constraints)
    read, where = _READ.get(model, (0, {}))
    for i in range(read, total):
        if literals := _exactly_one_of(constraints[i]):
            where[literals] = i
    _READ[model] = total, where
    for column in columns:
        literals = tuple(sorted(column))
        i = where.get(literals, total)
        if i >= total or _exactly_one_of(constraints[i]) != literals:  # It may have been edited.
            return False
    return True


def _exactly_one_of(constraint: Any) -> _Literals:
    literals = []
    if has_field(constraint, "exactly_one"):
        literals = constraint.exactly_one.literals
    elif has_field(constraint, "linear"):
        linear = constraint.linear
        if list(linear.domain) == [1, 1] and set(linear.coeffs) == {1}:
            literals = linear.vars
    return (
        tuple(sorted(literals)) if len(literals) and not len(constraint.enforcement_literal) else ()
    )
