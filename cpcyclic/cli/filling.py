"""`cpcyclic roster --fill`: plans the empty cells of a dated sheet."""

from __future__ import annotations

import argparse
import gc
import json
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..arguments import plural
from ..rostering.figures import figures_of
from ..rostering.filling.report import Difference, changes, unmet_wishes
from ..rostering.formats.sheets import read_marks
from ..rostering.plan import Plan
from ..rostering.rota import Rota
from ..rostering.staff import check_demands, contracts_of
from . import sheet_flags
from .output import Outputs, reading
from .status import Status, UsageError
from .tables import breach_lines, dated_table, figure_lines, figures_as_json
from .waiting import awaited

if TYPE_CHECKING:
    from ..rostering.filling.search import Filled

MAX_CELLS = 20_000
"""People times the days to plan: 200 people for 100 days."""

MAX_CHOICES = 150_000
"""The same times the shifts and the day off. The model then takes about 3 GB."""

_MONTH_CELLS, _MONTH_SECONDS, _LARGE_SECONDS = 1_500, 25, 45
"""The search's own limit up to so many cells, and above. Reading, mending and judging take the rest
of 30 s and of 60 s."""

_OBJECTS_TO_A_COLLECTION = 50_000
"""New ones, in place of Python's 700 to 2,000."""


def run(options: argparse.Namespace, plan: Plan) -> Status:
    sheet, sentence = _sheet(options, plan)
    inputs, cells = [options.file, options.fill], len(sheet.rows) * (sheet.width - sheet.past)
    outputs = Outputs(options, inputs, len(sheet.rows) * sheet.width, sheet.names)
    from ..rostering.filling.search import Filled, SheetSearch

    own_limit = _MONTH_SECONDS if cells <= _MONTH_CELLS else _LARGE_SECONDS
    limit = own_limit if options.time_limit == math.inf else options.time_limit
    remarks = sys.stderr if options.json else sys.stdout
    print(
        sentence,
        f"Planning from {sheet.day_in_words(sheet.past)}.",
        sep="\n",
        file=remarks,
        flush=True,
    )
    search = SheetSearch(plan, sheet, options.replan, limit)
    with _seldom_collecting():
        filled, interrupted = awaited(search, search.run, Filled("unknown"), logs=True)
    if options.json:
        print(
            json.dumps(
                {"status": filled.status, "reading": sentence} | _as_json(plan, sheet, filled)
            )
        )
    if rota := filled.rota:
        if not options.json:
            figures = figure_lines(rota, figures_of(plan, rota))
            print("", *dated_table(rota), "", *figures, "", sep="\n")
        print(*_remarks(plan, sheet, rota, filled), sep="\n", file=remarks)
        dates = [str(rota.date(day)) for day in range(rota.width)]
        outputs.write(
            dates, rota, plan, f"{options.fill.stem}: {dates[0]} to {dates[-1]}", filled.breaches
        )
    if interrupted:
        raise KeyboardInterrupt
    if filled.status == "infeasible":
        print(
            "No rota exists.", *(c.sentence(sheet) for c in filled.clashes), sep="\n", file=remarks
        )
    elif filled.status == "unknown":
        print(f"No answer within {limit:g} s; raise --time-limit.", file=remarks)
        return Status.TIME_LIMIT
    return Status.SUCCESS if rota and not filled.breaches else Status.NO


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A large sheet's model is millions of objects that last. At Python's own pace, the garbage
    collector spends a tenth of the time in going through them."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_TO_A_COLLECTION, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _sheet(options: argparse.Namespace, plan: Plan) -> tuple[Rota, str]:
    """With its past, once all is known to suit."""
    if not plan.demands:
        raise UsageError(f"{options.file} has no [demand]; say how many each shift needs, as E = 2")
    with reading(options.fill):
        sheet, sentence = read_marks(options.fill, plan, sheet_flags.hints(options))
    with reading(options.file):
        contracts_of(plan, sheet)
        check_demands(plan, sheet)
    open_days = [d for d, column in enumerate(zip(*sheet.rows)) if not all(m.value for m in column)]
    if options.since:
        sheet = sheet_flags.with_past(sheet, options.since)
    elif open_days or options.replan:
        sheet = replace(sheet, past=min(open_days, default=0))
    else:
        raise UsageError(
            f"{options.fill} has no empty cell; add --replan to let its cells change, "
            "or judge it with cpcyclic check"
        )
    cells = len(sheet.rows) * (sheet.width - sheet.past)
    most = min(MAX_CELLS, MAX_CHOICES // (1 + len(plan.staffed_shifts)))
    if cells > most:
        raise UsageError(
            f"{options.fill} has {cells:,} cells to plan, past the limit of {most:,}; "
            "plan fewer days or fewer people at a time"
        )
    return sheet, sentence


def _remarks(plan: Plan, sheet: Rota, rota: Rota, filled: Filled) -> Iterator[str]:
    yield from filled.excuses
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
    short = sum(b.limit - b.found for b in filled.breaches if _is_unfilled(b))  # type: ignore[operator, misc]
    if short:
        yield f"{plural(short, 'shift')} unfilled{_proof(filled, 'cover')}:"
    yield from breach_lines(filled.breaches)
    yield "Checked: every other rule holds." if filled.breaches else "Checked: every rule holds."


def _is_unfilled(breach: Any) -> bool:
    return bool(breach.unit == "people" and breach.found < breach.limit)


def _proof(filled: Filled, goal: str) -> str:
    return ", proved the fewest" if goal in filled.proved else ", not proved the fewest"


def _listed(found: Sequence[Difference], verb: str, rota: Rota) -> Iterator[str]:
    for person, day, was, now in found:
        yield f"- {person}, {rota.day_in_words(day)}: {verb} {was}, has {now}."


def _as_json(plan: Plan, sheet: Rota, filled: Filled) -> dict[str, Any]:
    dates = [str(sheet.date(day)) for day in range(sheet.width)]
    found: dict[str, Any] = {"dates": dates, "from": dates[sheet.past], "people": {}}
    if rota := filled.rota:
        found["people"] = dict(zip(rota.names, rota.rows))
        found["figures"] = figures_as_json(rota, figures_of(plan, rota))
        found["breaches"] = [breach.as_json(rota) for breach in filled.breaches]
        found["wishes_not_met"] = [one.as_json(rota) for one in unmet_wishes(plan, sheet, rota)]
        found["changes"] = [one.as_json(rota) for one in changes(sheet, rota)]
        found["proved"] = filled.proved
        found["dead_ends"] = filled.dead_ends
    found["clashes"] = [
        {"person": person, "rules": rules, "dates": [dates[day] for day in days]}
        for person, rules, days in filled.clashes
    ]
    return found
