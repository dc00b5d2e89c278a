"""The variables that decide each period of a schedule."""

from __future__ import annotations

from collections.abc import Sequence

from ..cpsat.builder import CONSTANTS
from ..cpsat.single.record import Record
from .reading import Reading


def cells_of(record: Record) -> list[list[int]]:
    schedule = record.ring.schedule
    periods = map(schedule.variables, range(schedule.n))
    return [[max(v, ~v) for v in period if v not in CONSTANTS] for period in periods]


def parts_of(
    schedules: Sequence[Record], cells: set[int], reading: Reading
) -> dict[int, list[int]]:
    """For each cell that is the sum of some Booleans of its own, such as skills, those."""
    sums = [row.terms for row in reading.rows if row.low == row.high == 0]
    for record in schedules:
        sums += record.ring.schedule.sums()
    parts: dict[int, list[int]] = {}
    taken = set(cells)
    for terms in sums:
        whole = [variable for variable in terms if variable in taken]
        if len(whole) != 1 or whole[0] not in cells or whole[0] in parts or len(terms) < 2:
            continue
        others, weight = [variable for variable in terms if variable != whole[0]], terms[whole[0]]
        is_split = all(terms[part] == -weight for part in others)
        if is_split and all(reading.range_of(variable) == (0, 1) for variable in terms):
            parts[whole[0]] = others
            taken.update(others)
    return parts
