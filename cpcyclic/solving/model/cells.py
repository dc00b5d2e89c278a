"""The variables that decide each period of a schedule."""

from __future__ import annotations

from collections.abc import Iterable

from ...cpsat.posting.builder import CONSTANTS
from ...cpsat.single.record import Record
from ...cpsat.single.schedule import ByValue
from .linear import LinearRow


def cells_of(record: Record) -> list[list[int]]:
    schedule = record.ring.schedule
    periods = map(schedule.variables, range(schedule.n))
    return [[max(v, ~v) for v in period if v not in CONSTANTS] for period in periods]


def values_of(schedules: Iterable[Record]) -> dict[int, int]:
    """For each variable that stands for one value, a number for that value, from 0."""
    numbers: dict[object, int] = {}
    found: dict[int, int] = {}
    for record in schedules:
        if isinstance(schedule := record.ring.schedule, ByValue):
            for value, row in schedule.rows.items():
                number = numbers.setdefault(value, len(numbers))
                found.update((max(literal, ~literal), number) for literal in row)
    return found


def parts_of(cells: set[int], rows: Iterable[LinearRow]) -> dict[int, list[int]]:
    """For each cell that is the sum of some variables of its own, such as skills, those."""
    parts: dict[int, list[int]] = {}
    taken = set(cells)
    for terms in (row.terms for row in rows if row.low == row.high == 0):
        whole = [variable for variable in terms if variable in taken]
        if len(whole) != 1 or whole[0] not in cells or whole[0] in parts or len(terms) < 2:
            continue
        others = [variable for variable in terms if variable != whole[0]]
        if all(terms[part] == -terms[whole[0]] for part in others):
            parts[whole[0]] = others
            taken.update(others)
    return parts
