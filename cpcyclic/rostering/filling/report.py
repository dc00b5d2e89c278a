"""What a filled sheet has changed, and which wishes it leaves unmet."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..plan import OFF, Plan
from ..rota import Rota


class Difference(NamedTuple):
    """A cell that was wished or planned one way, and is now another."""

    person: str
    day: int
    was: str
    now: str

    def as_json(self, rota: Rota) -> dict[str, Any]:
        return {
            "person": self.person,
            "date": str(rota.date(self.day)),
            "was": self.was,
            "now": self.now,
        }


def unmet_wishes(plan: Plan, sheet: Rota, rota: Rota) -> list[Difference]:
    found = []
    for name, day, mark, value in _cells(sheet, rota):
        if mark.wished and value not in mark.wished:
            is_any_work = len(plan.shifts) > 1 and mark.wished == set(plan.shifts)
            wished = " or ".join(_in_words(one) for one in plan.values if one in mark.wished)
            found.append(Difference(name, day, "work" if is_any_work else wished, _in_words(value)))
    return found


def changes(sheet: Rota, rota: Rota) -> list[Difference]:
    return [
        Difference(name, day, _in_words(mark.value), _in_words(value))
        for name, day, mark, value in _cells(sheet, rota)
        if mark.value not in (None, value)
    ]


def revised_cells(plan: Plan, sheet: Rota, rota: Rota) -> set[tuple[int, int]]:
    """The lines and days that may differ from the rota that was planned before.

    Those are what has been changed, and what the planner enters by hand: leave and pinned cells.
    """
    return {
        (line, day)
        for line, marks in enumerate(sheet.rows)
        for day, mark in enumerate(marks)
        if mark.is_pinned
        or mark.value in plan.leave
        or mark.value not in (None, rota.rows[line][day])
    }


def _cells(sheet: Rota, rota: Rota) -> Iterator[tuple[str, int, Any, str]]:
    for name, marks, row in zip(sheet.names, sheet.rows, rota.rows):
        yield from ((name, day, marks[day], row[day]) for day in range(sheet.past, sheet.width))


def _in_words(value: str) -> str:
    return "off" if value == OFF else value
