"""What `roster --fill` says of the rota that it has found, in sentences or as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ..arguments import plural
from ..rostering.figures import figures_of
from ..rostering.filling.report import Difference, changes, unmet_wishes
from ..rostering.judging import Breach
from ..rostering.plan import Plan
from ..rostering.rota import Rota
from .tables import breach_lines, figures_as_json

if TYPE_CHECKING:
    from ..rostering.filling.search import Filled


def remarks_on(plan: Plan, sheet: Rota, rota: Rota, filled: Filled) -> Iterator[str]:
    yield from filled.excuses
    yield from filled.verdict.remarks()
    for name in filled.dead_ends:
        yield (
            f"{name}: no week can follow these last days without breaking a rule. "
            "Add some dates to the sheet, or change those days."
        )
    for title, verb, found, goal in (
        ("Changes", "was", changes(sheet, rota), "changes"),
        ("Wishes not met", "wished", unmet_wishes(plan, sheet, rota), "wishes"),
    ):
        if found:
            yield f"{title}: {len(found)}{_proof(filled, goal)}."
            yield from _listed(found, verb, rota)
    if not unmet_wishes(plan, sheet, rota) and any(m.wished for row in sheet.rows for m in row):
        yield "Every wish is met."
    breaches = filled.verdict.breaches
    if short := sum(map(_unfilled, breaches)):
        yield f"{plural(short, 'shift')} unfilled{_proof(filled, 'cover')}:"
    yield from breach_lines(breaches)
    if filled.unproved:
        yield (
            f"Not proved the best: {', '.join(filled.unproved)}. "
            "A higher --time-limit may do better."
        )
    other = "other " if breaches or filled.verdict.excused or filled.excuses else ""
    yield f"Checked: every {other}rule holds."


def _unfilled(breach: Breach) -> int:
    is_of_demand = breach.unit == "people"
    return max(0, int(breach.limit or 0) - int(breach.found or 0)) if is_of_demand else 0


def _proof(filled: Filled, goal: str) -> str:
    return ", proved the fewest" if goal in filled.proved else ", not proved the fewest"


def _listed(found: Sequence[Difference], verb: str, rota: Rota) -> Iterator[str]:
    for person, day, was, now in found:
        yield f"- {person}, {rota.day_in_words(day)}: {verb} {was}, has {now}."


def as_json(plan: Plan, sheet: Rota, filled: Filled) -> dict[str, Any]:
    dates = [str(sheet.date(day)) for day in range(sheet.width)]
    found: dict[str, Any] = {"dates": dates, "from": dates[sheet.past], "people": {}}
    if rota := filled.rota:
        found["people"] = dict(zip(rota.names, rota.rows))
        found["figures"] = figures_as_json(rota, figures_of(plan, rota, filled.targets))
        found |= filled.verdict.as_json(rota)
        found["wishes_not_met"] = [one.as_json(rota) for one in unmet_wishes(plan, sheet, rota)]
        found["changes"] = [one.as_json(rota) for one in changes(sheet, rota)]
        found["proved"] = filled.proved
        found["unproved"] = filled.unproved
        found["dead_ends"] = filled.dead_ends
    found["clashes"] = [
        {"person": clash.person, "rules": clash.rules, "dates": [dates[day] for day in clash.days]}
        for clash in filled.clashes
    ]
    return found
