"""Where a rota breaks the rules of a plan, by the plain checker."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ..arguments import TooLargeError, plural
from ..rule import Amount, Violation, Window, exact, period_of, placed, stored
from .figures import as_json
from .plan import WEEK, WEEKDAYS, Part, Plan
from .rota import Joining, Rota
from .staff import Need, check_demands, contracts_of, needs_of

_MOST_DAYS = 1_000_000
"""Of a rota that is repeated until a rule's `every` comes round."""

_Found: TypeAlias = tuple[int | None, Violation]
"""A violation and the day that it is about, unless that is the whole rota."""


class Breach(NamedTuple):
    """It prints as a sentence.

    Attributes:
        week: from 1, through all rows of a rotation.
        row, day: the cell that it is about. A demand has no row, and a whole rota no day.
    """

    rule: str
    where: str
    what: str
    found: Amount | None = None
    limit: Amount | None = None
    unit: str | None = None
    week: int | None = None
    weekday: str | None = None
    person: str | None = None
    date: datetime.date | None = None
    row: int | None = None
    day: int | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.where + ': ' if self.where else ''}{self.what}."

    def as_json(self, rota: Rota) -> dict[str, Any]:
        place: dict[str, Any] = {"rule": self.rule, "week": self.week, "weekday": self.weekday}
        if rota.joining is not Joining.ROTATION:
            place |= {"person": self.person, "date": self.date and self.date.isoformat()}
        figures = {"found": as_json(self.found), "limit": as_json(self.limit), "unit": self.unit}
        return place | figures | {"text": str(self)}


def breaches(plan: Plan, rota: Rota) -> list[Breach]:
    """The file's rules in order, each from the first day on; then the demand."""
    check_demands(plan, rota)
    plan, size = plan.framed(rota.frame), len(rota.rows)
    found = [breach for part in plan.parts for breach in breaches_of(plan, part, rota)]
    found += _of_contracts(plan, rota)
    found += breaches_of_demand(plan, rota)
    if isinstance(plan.rows, int) and plan.rows != size and rota.joining is not Joining.PEOPLE:
        what = f"the rota has {plural(size, 'row')}, not {plan.rows}"
        found.append(Breach("Rows", "", what, found=size, limit=plan.rows, unit="rows"))
    return found


def breaches_of(plan: Plan, part: Part, rota: Rota) -> Iterator[Breach]:
    """The part and the plan are in the rota's frame."""
    if rota.joining is Joining.ROTATION:
        for day, violation in _on_ring(plan, part, [cell for row in rota.rows for cell in row]):
            breach = _breach(part, violation)
            yield breach if day is None else _in_rotation(breach, rota, day)
        return
    for row, cells in enumerate(rota.rows):
        is_cycle = rota.joining is Joining.CYCLES
        found = _on_ring(plan, part, cells) if is_cycle else _on_line(plan, part, cells, rota.past)
        yield from (_in_row(_breach(part, violation), rota, row, day) for day, violation in found)


def _on_ring(plan: Plan, part: Part, days: Sequence[Any]) -> list[_Found]:
    rule = plan.rule([part], n := len(days))
    laps = math.lcm(n, *(window.every or 1 for _, window in placed(rule))) // n
    if laps > 1 and laps * n > _MOST_DAYS:
        raise TooLargeError(
            f"{part.name} comes round only after {laps * n:,} days; use another every"
        )
    violations = rule.violations(list(days) * laps)
    periods = map(period_of, violations)
    return _worst_of_each_spell([(t and t % n, one) for t, one in zip(periods, violations)], n)


def _on_line(plan: Plan, part: Part, days: Sequence[Any], past: int) -> list[_Found]:
    rule = plan.rule([part], len(days) - past)
    violations = rule.violations(days[past:], line=part.line(days[:past]))
    worst = _worst_of_each_spell(list(zip(map(period_of, violations), violations)), None)
    return [(None if t is None else max(0, past + t), violation) for t, violation in worst]


def _worst_of_each_spell(found: list[_Found], ring: int | None) -> list[_Found]:
    """A window that slides is broken on many days in a row by one cause. The worst says it all."""
    by_day: dict[tuple[str, int], _Found] = {}
    for one in found:
        key = one[1].bound, one[0] or 0
        by_day[key] = max(by_day[key], one, key=_severity) if key in by_day else one
    worst = []
    for bound in dict.fromkeys(bound for bound, _ in by_day):
        spells: list[list[_Found]] = []
        for one in (by_day[key] for key in sorted(by_day) if key[0] == bound):
            if spells and _follows(spells[-1][-1], one, 0):
                spells[-1].append(one)
            else:
                spells.append([one])
        if ring and len(spells) > 1 and _follows(spells[-1][-1], spells[0][0], ring):
            spells[0] += spells.pop()
        worst += [max(spell, key=_severity) for spell in spells]
    return sorted(worst, key=lambda one: (one[0] or 0, one[1].bound))


def _follows(first: _Found, second: _Found, lap: int) -> bool:
    """`lap` is the ring's days if the seam lies between them."""
    (day, _), (next_day, later) = first, second
    if not isinstance(window := later.value, Window) or day is None or next_day is None:
        return False
    slides = window.every == 1 or window.every < (window.length or 0) - 1
    return slides and next_day + lap - day <= window.every


def _severity(one: _Found) -> tuple[Any, int]:
    """The further from its limit the worse; then the nearer to the first day."""
    day, violation = one
    return abs(exact(violation.found or 0) - exact(violation.limit or 0)), -abs(day or 0)


def _breach(part: Part, violation: Violation) -> Breach:
    if part.for_weeks:
        weeks = Fraction(violation.length, WEEK)
        found, limit = (stored(exact(k or 0) / weeks) for k in (violation.found, violation.limit))
        violation = replace(violation, found=found, limit=limit)
    figure = violation.length if part.runs and violation.start is not None else violation.found
    return Breach(part.name, "", part.found(violation), figure, violation.limit, part.unit)


def _in_rotation(breach: Breach, rota: Rota, period: int) -> Breach:
    row, day = divmod(period, rota.width)
    if not rota.has_weekdays:
        return breach._replace(where=f"row {row + 1}, day {day + 1}", row=row, day=day)
    week, weekday = period // WEEK + 1, WEEKDAYS[rota.weekday(day)]
    where = f"week {week}{f' (row {row + 1})' * (rota.width > WEEK)}, {weekday}"
    return breach._replace(where=where, week=week, weekday=weekday, row=row, day=day)


def _in_row(breach: Breach, rota: Rota, row: int, day: int | None) -> Breach:
    name = rota.names[row]
    breach = breach._replace(person=name, row=row, day=day)
    if day is None:
        last = f", {rota.date(rota.past)} to {rota.date(rota.width - 1)}" if rota.start else ""
        return breach._replace(where=name + last, date=rota.date(rota.past))
    if not rota.has_weekdays:
        return breach._replace(where=f"{name}, day {day + 1}")
    week, weekday = day // WEEK + 1, WEEKDAYS[rota.weekday(day)]
    when = rota.day_in_words(day) if rota.start else f"week {week}, {weekday}"
    return breach._replace(where=f"{name}, {when}", week=week, weekday=weekday, date=rota.date(day))


def _of_contracts(plan: Plan, rota: Rota) -> Iterator[Breach]:
    for row, contract in enumerate(contracts_of(plan, rota)):
        for day, cell in enumerate(rota.rows[row]) if contract.shifts is not None else ():
            if day >= rota.past and cell in plan.shifts and cell not in (contract.shifts or ()):
                breach = Breach("Own shifts", "", f"{cell} is none of this person's shifts")
                yield _in_row(breach, rota, row, day)


def breaches_of_demand(plan: Plan, rota: Rota) -> Iterator[Breach]:
    """A cycle that is no whole number of weeks meets each weekday's demand on each of its days."""
    stop, seen = rota.width, set()
    if not rota.has_weekdays:
        stop = math.lcm(stop, *(len(demand.bounds) for demand in plan.demands))
    for need in needs_of(plan, rota, range(rota.past, stop)):
        demand, day = need.demand, need.day % rota.width
        present = sum(rota.rows[line][day] in demand.shifts for line in need.lines)
        is_met = need.low <= present <= (present if need.high is None else need.high)
        if not is_met and (key := (demand, day, need.low, need.high)) not in seen:
            seen.add(key)
            yield _of_need(need._replace(day=day), present, rota)


def _of_need(need: Need, present: int, rota: Rota) -> Breach:
    demand, day, low, high, _ = need
    limit, side = (low, "below the minimum of") if present < low else (high, "above the maximum of")
    what = f"{present} on {demand.what}, {'not' if low == high else side} {limit}"
    weekday = WEEKDAYS[rota.weekday(day)] if rota.has_weekdays else None
    week = day // WEEK + 1 if weekday and rota.width > WEEK else None
    where = f"week {week} of a row, " * bool(week) + (weekday or f"day {day + 1}")
    if rota.joining is Joining.PEOPLE:
        where = rota.day_in_words(day)
    breach = Breach(demand.name, where, what, present, limit, "people", week, weekday)
    return breach._replace(date=rota.date(day), day=day)
