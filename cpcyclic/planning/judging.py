"""Where a rota breaks the rules of a plan, by the plain checker."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..arguments import TooLargeError, plural
from ..rule import Amount, Violation, Window, exact, period_of, placed, stored
from .figures import as_json
from .plan import WEEKDAYS, Part, Plan

Rows = Sequence[Sequence[Any]]

_MOST_DAYS = 1_000_000
"""Of a rota that is repeated until a rule's `every` comes round."""


class Breach(NamedTuple):
    """It prints as a sentence. `week` counts from 1 through all rows."""

    rule: str
    where: str
    what: str
    found: Amount | None = None
    limit: Amount | None = None
    unit: str | None = None
    week: int | None = None
    weekday: str | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.where + ': ' if self.where else ''}{self.what}."

    def as_json(self) -> dict[str, Any]:
        place = {"rule": self.rule, "week": self.week, "weekday": self.weekday}
        figures = {"found": as_json(self.found), "limit": as_json(self.limit), "unit": self.unit}
        return place | figures | {"text": str(self)}


def breaches(plan: Plan, rows: Rows) -> list[Breach]:
    """The file's rules in order, each from the first day on; then the demand."""
    found = [breach for part in plan.parts for breach in _of_part(plan, part, rows)]
    found += _of_demand(plan, rows)
    if isinstance(plan.rows, int) and plan.rows != len(rows):
        what = f"the rota has {plural(len(rows), 'row')}, not {plan.rows}"
        found.append(Breach("Rows", "", what, found=len(rows), limit=plan.rows, unit="rows"))
    return found


def _of_part(plan: Plan, part: Part, rows: Rows) -> Iterator[Breach]:
    days, width = [cell for row in rows for cell in row], len(rows[0])
    rule = plan.rule([part], n := len(days))
    laps = math.lcm(n, *(window.every or 1 for _, window in placed(rule))) // n
    if laps * n > _MOST_DAYS:
        raise TooLargeError(
            f"{part.name} comes round only after {laps * n:,} days; use another every"
        )
    found: dict[tuple[int | None, str], Violation] = {}
    for violation in rule.violations(days * laps):
        period = period_of(violation)
        key = None if period is None else period % n, violation.bound
        found[key] = max(found.get(key, violation), violation, key=_excess)
    for day, violation in _worst_of_each_spell(found, n):
        if part.weekly_hours:
            violation = _as_weekly(violation)
        figure = violation.length if part.runs and violation.start is not None else violation.found
        breach = Breach(part.name, "", part.found(violation), figure, violation.limit, part.unit)
        yield breach if day is None else _placed(breach, day, width)


def _worst_of_each_spell(
    found: dict[tuple[int | None, str], Violation], n: int
) -> list[tuple[int | None, Violation]]:
    """A window that slides is broken on many days in a row by one cause. The worst says it all."""
    spells: list[list[tuple[int | None, Violation]]] = []
    for (day, _), violation in sorted(
        found.items(), key=lambda item: (item[0][1], item[0][0] or 0)
    ):
        if spells and _follows(spells[-1][-1], (day, violation), n):
            spells[-1].append((day, violation))
        else:
            spells.append([(day, violation)])
    for spell in list(spells):  # Across the seam.
        for other in spells:
            if other is not spell and _follows(spell[-1], other[0], n):
                other[:0] = spell
                spells = [kept for kept in spells if kept is not spell]
                break
    worst = (max(spell, key=lambda pair: (_excess(pair[1]), -(pair[0] or 0))) for spell in spells)
    return sorted(worst, key=lambda pair: pair[0] or 0)


def _follows(
    first: tuple[int | None, Violation], second: tuple[int | None, Violation], n: int
) -> bool:
    (day, earlier), (next_day, later) = first, second
    if not isinstance(window := later.value, Window) or day is None or next_day is None:
        return False
    slides = window.every == 1 or window.every < (window.length or 0) - 1
    return slides and earlier.bound == later.bound and (next_day - day) % n <= window.every


def _excess(violation: Violation) -> Any:
    return abs(exact(violation.found or 0) - exact(violation.limit or 0))


def _as_weekly(violation: Violation) -> Violation:
    found, limit = (
        7 * Fraction(exact(k or 0)) / violation.length for k in (violation.found, violation.limit)
    )
    return replace(violation, found=stored(found), limit=stored(limit))


def _placed(breach: Breach, day: int, width: int) -> Breach:
    if width % 7:
        return breach._replace(where=f"row {day // width + 1}, day {day % width + 1}")
    week, weekday = day // 7 + 1, WEEKDAYS[day % 7]
    where = f"week {week}{f' (row {day // width + 1})' * (width > 7)}, {weekday}"
    return breach._replace(where=where, week=week, weekday=weekday)


def _of_demand(plan: Plan, rows: Rows) -> Iterator[Breach]:
    width = len(rows[0])
    for demand in plan.demands:
        for day, column in enumerate(zip(*rows)):
            (low, high), present = demand.on(day), column.count(demand.shift)
            if low <= present <= (present if high is None else high):
                continue
            limit, weekday = (
                low if present < low else high,
                None if width % 7 else WEEKDAYS[day % 7],
            )
            side = (
                "not"
                if low == high
                else "below the minimum of"
                if present < low
                else "above the maximum of"
            )
            week = day // 7 + 1 if weekday and width > 7 else None
            where = f"week {week} of a row, " * bool(week) + (weekday or f"day {day + 1}")
            what = f"{present} on {demand.shift}, {side} {limit}"
            yield Breach(demand.name, where, what, present, limit, "people", week, weekday)
