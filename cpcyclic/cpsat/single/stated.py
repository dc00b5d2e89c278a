"""Looks up what the caller's model already states."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..builder import Builder
from ..protos import has_field, listed


def states_exactly_one(builder: Builder, columns: Iterable[Sequence[int]]) -> bool:
    """Whether, for each column of literals, a constraint says that exactly one of them is true.

    It reads on only as far as it must, so many calls on one model read each constraint once.
    """
    registry, constraints = builder.registry, builder.proto.constraints
    total, known_before = len(constraints), registry.rows_searched
    unread = registry.callers_rows(total, known_before)
    for column in columns:
        literals = tuple(sorted(column))
        row = registry.exactly_ones.get(literals)
        is_stale = row is not None and row < known_before  # It may have been edited since.
        if row is not None and is_stale and (row >= total or _one_of(constraints[row]) != literals):
            row = None
        while row is None:
            if (reading := next(unread, None)) is None:
                return False
            registry.rows_searched = reading + 1
            if found := _one_of(constraints[reading]):
                registry.exactly_ones[found] = reading
                row = reading if found == literals else None
    return True


def _one_of(constraint: Any) -> tuple[int, ...]:
    """The literals of which the constraint requires exactly one, if that is what it says."""
    if has_field(constraint, "exactly_one"):
        literals = constraint.exactly_one.literals
    elif has_field(constraint, "linear"):
        linear = constraint.linear
        is_one = len(domain := linear.domain) == 2 and domain[0] == 1 and domain[1] == 1
        if not is_one or set(listed(linear.coeffs)) != {1}:
            return ()
        literals = linear.vars
    else:
        return ()
    return () if len(constraint.enforcement_literal) else tuple(sorted(listed(literals)))
