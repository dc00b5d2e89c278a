"""Looks up what the caller's model already states."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain, islice, takewhile
from typing import Any, TypeAlias

from ..compat.protos import field_test, listed, merging_into
from ..posting.builder import CONSTANTS, Builder

_Literals: TypeAlias = tuple[int, ...]
"""Those of which a constraint requires exactly one, ascending. Empty if it says something else."""

_is_exactly_one = field_test("exactly_one")


def states_exactly_one(builder: Builder, columns: Sequence[Sequence[int]]) -> bool:
    """Whether, for each column of literals, a constraint says that exactly one of them is true."""
    cells = list(chain.from_iterable(columns))
    if not CONSTANTS.isdisjoint(cells):
        return False
    return _come_last(builder, columns, cells) or _are_found(builder, columns)


def _come_last(builder: Builder, columns: Sequence[Sequence[int]], cells: list[int]) -> bool:
    """Whether the latest rows say it, in the same order, as they mostly do."""
    rows = range(builder.next_row - len(columns), builder.next_row)
    if rows.start < next(reversed(builder.registry.own_rows.values()), 0):
        return False
    row_at = builder.proto.constraints.__getitem__
    latest = list(takewhile(_is_exactly_one, map(row_at, rows)))
    if not latest or len(latest) < len(rows):
        return False
    literals, ends, has_conditions = _merged(latest)
    return not has_conditions and literals == cells and ends == [*accumulate(map(len, columns))]


def _are_found(builder: Builder, columns: Sequence[Sequence[int]]) -> bool:
    """It reads on only as far as it must, so many calls on one model read each constraint once."""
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


def _merged(exactly_ones: list[Any]) -> tuple[list[int], list[int], bool]:
    """All their literals, where those of each end, and whether any has a condition.

    Merging them into one is quicker than a step into each one's fields.
    """
    merged = type(exactly_ones[0])()
    literals = merged.exactly_one.literals
    ends = [len(literals) for _ in map(merging_into(merged), exactly_ones)]
    return listed(literals), ends, bool(len(merged.enforcement_literal))


def _of_exactly_ones(constraints: list[Any]) -> list[_Literals]:
    if not constraints:
        return []
    literals, ends, has_conditions = _merged(constraints)
    rows = map(literals.__getitem__, map(slice, [0, *ends], ends))
    found = list(map(tuple, map(sorted, rows)))
    if has_conditions:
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
    ("exactly_one", _is_exactly_one, _of_exactly_ones),
    ("linear", field_test("linear"), _of_linear_rows),
)
"""The constraints that can say it. Linear ones are slow to read, so they are searched last."""
