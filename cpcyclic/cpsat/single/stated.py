"""Looks up what the caller's model already states."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, TypeAlias

from ..builder import Builder
from ..protos import field_test, listed, merging_into

_Literals: TypeAlias = tuple[int, ...]
"""Those of which a constraint requires exactly one, ascending. Empty if it says something else."""


def states_exactly_one(builder: Builder, columns: Iterable[Sequence[int]]) -> bool:
    """Whether, for each column of literals, a constraint says that exactly one of them is true.

    It reads on only as far as it must, so many calls on one model read each constraint once.
    """
    registry, constraints = builder.registry, builder.proto.constraints
    known, searched, total = registry.exactly_ones, registry.rows_searched, len(constraints)
    missing = set(map(tuple, map(sorted, columns)))
    if earlier := known.keys() & missing:  # Those rows may have been edited since they were read.
        again = [constraints[known[literals]] for literals in earlier if known[literals] < total]
        for _, is_of_kind, read in _KINDS:
            missing.difference_update(read(list(filter(is_of_kind, again))))
    for kind, is_of_kind, read in _KINDS:
        unread = registry.callers_rows(total, searched.get(kind, 0))
        of_kind = ((row, one) for row in unread if is_of_kind(one := constraints[row]))
        while batch := dict(islice(of_kind, len(missing))):
            known.update(zip(found := read(list(batch.values())), batch))
            missing.difference_update(found)
            searched[kind] = max(batch) + 1
        if not missing:
            return True
        searched[kind] = total
    return False


def _of_exactly_ones(constraints: list[Any]) -> list[_Literals]:
    """They are merged into one, since that is quicker than a step into each one's fields."""
    if not constraints:
        return []
    merged = type(constraints[0])()
    literals, ends = merged.exactly_one.literals, [0]
    merge = merging_into(merged)
    for constraint in constraints:
        merge(constraint)
        ends.append(len(literals))
    rows = map(listed(literals).__getitem__, map(slice, ends, ends[1:]))
    found = list(map(tuple, map(sorted, rows)))
    if len(merged.enforcement_literal):
        return [() if len(one.enforcement_literal) else own for one, own in zip(constraints, found)]
    return found


def _of_linear_rows(constraints: list[Any]) -> list[_Literals]:
    return list(map(_of_linear_row, constraints))


def _of_linear_row(constraint: Any) -> _Literals:
    linear = constraint.linear
    is_one = len(domain := linear.domain) == 2 and domain[0] == 1 and domain[1] == 1
    if not is_one or set(listed(linear.coeffs)) != {1} or len(constraint.enforcement_literal):
        return ()
    return tuple(sorted(listed(linear.vars)))


_KINDS = (
    ("exactly_one", field_test("exactly_one"), _of_exactly_ones),
    ("linear", field_test("linear"), _of_linear_rows),
)
"""The constraints that can say it. Linear ones are slow to read, so they are searched last."""
