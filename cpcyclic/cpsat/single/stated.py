"""Looks up what the caller's model already states."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..builder import Builder
from ..protos import field_test, has_field, listed
from ..registry import Registry

_KINDS = "exactly_one", "linear"
"""The constraints that can say it. Linear ones are slow to read, so they are searched last."""


def states_exactly_one(builder: Builder, columns: Iterable[Sequence[int]]) -> bool:
    """Whether, for each column of literals, a constraint says that exactly one of them is true.

    It reads on only as far as it must, so many calls on one model read each constraint once.
    """
    registry, constraints = builder.registry, builder.proto.constraints
    unread, known = _read_on(registry, constraints), registry.exactly_ones
    for column in columns:
        literals = tuple(sorted(column))
        row = known.get(literals)  # That row may have been edited since it was read.
        is_known = row is not None and row < len(constraints) and _says(constraints[row], literals)
        if not is_known and literals not in unread:
            return False
    return True


def _read_on(registry: Registry, constraints: Any) -> Iterator[tuple[int, ...]]:
    """The literals of each further constraint that requires exactly one. They are remembered."""
    total = len(constraints)
    for kind in _KINDS:
        is_of_kind = field_test(kind)
        for row in registry.callers_rows(total, registry.rows_searched.get(kind, 0)):
            if is_of_kind(constraint := constraints[row]) and (found := _one_of(constraint, kind)):
                registry.exactly_ones[found], registry.rows_searched[kind] = row, row + 1
                yield found
        registry.rows_searched[kind] = total


def _says(constraint: Any, literals: tuple[int, ...]) -> bool:
    kinds = (kind for kind in _KINDS if has_field(constraint, kind))
    return any(_one_of(constraint, kind) == literals for kind in kinds)


def _one_of(constraint: Any, kind: str) -> tuple[int, ...]:
    """The literals of which the constraint requires exactly one, if that is what it says."""
    if kind == "exactly_one":
        literals = constraint.exactly_one.literals
    else:
        linear = constraint.linear
        is_one = len(domain := linear.domain) == 2 and domain[0] == 1 and domain[1] == 1
        if not is_one or set(listed(linear.coeffs)) != {1}:
            return ()
        literals = linear.vars
    return () if len(constraint.enforcement_literal) else tuple(sorted(listed(literals)))
