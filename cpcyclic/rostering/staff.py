"""Ties the file's people, skills and dates to the lines and days of a rota."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ..arguments import shown
from .formats.files import FormatError, nearest
from .plan import Contract, Demand, Plan
from .rota import Joining, Rota


class Need(NamedTuple):
    """A demand on one day, and the lines that count towards it."""

    demand: Demand
    day: int
    low: int
    high: int | None
    lines: list[int]


def contracts_of(plan: Plan, rota: Rota) -> list[Contract]:
    """One for each line. The file's people play no part in a rota that repeats."""
    contracts = [Contract()] * len(rota.rows)
    if rota.joining is not Joining.PEOPLE:
        return contracts
    exact = {name: line for line, name in enumerate(rota.names)}
    loose = {folded(name): line for line, name in enumerate(rota.names)}
    for name, contract in plan.people.items():
        line = exact.get(name, loose.get(folded(name)))
        if line is None:
            raise FormatError(
                f"[people] has {shown(name)}, who is not in the sheet; {nearest(name, rota.names)}"
            )
        contracts[line] = contract
    return contracts


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def check_demands(plan: Plan, rota: Rota | None) -> None:
    """Refuse a skill or a date that the rota, or any rotation, cannot answer for."""
    is_of_people = rota is not None and rota.joining is Joining.PEOPLE
    for demand in plan.demands:
        if demand.skill and not is_of_people:
            raise FormatError(
                f"skill in {demand.where} needs named people; add --fill, or leave it out"
            )
        if not demand.date:
            continue
        if rota is None or not (is_of_people and rota.start):
            raise FormatError(f"date in {demand.where} needs a dated sheet; leave it out")
        if not 0 <= (demand.date - rota.start).days < rota.width:
            raise FormatError(
                f"date in {demand.where} is {demand.date}, outside the sheet; "
                f"give one from {rota.start} to {rota.date(rota.width - 1)}"
            )


def needs_of(plan: Plan, rota: Rota, days: range) -> Iterator[Need]:
    """Demand by demand. Where one for a date contradicts the usual one, the date's stands."""
    contracts = contracts_of(plan, rota)
    for demand in plan.demands:
        lines = [i for i, one in enumerate(contracts) if demand.skill in (None, *one.skills)]
        rivals = [
            other
            for other in plan.demands
            if other.date and not demand.date and other.skill == demand.skill
            if set(other.shifts) == set(demand.shifts)
        ]
        for day in days:
            if demand.date and demand.date != rota.date(day):
                continue
            low, high = demand.on(rota.first_weekday + day)
            for least, most in (other.on(0) for other in rivals if other.date == rota.date(day)):
                low, high = low if most is None else min(low, most), _raised(high, least)
            yield Need(demand, day, low, high, lines)


def _raised(high: int | None, least: int) -> int | None:
    return None if high is None else max(high, least)
