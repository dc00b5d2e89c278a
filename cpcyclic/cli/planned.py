"""`cpcyclic roster` on a planner's file."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..arguments import plural
from ..planning.figures import figures_of
from ..planning.plan import Goal, Plan
from ..planning.reading import with_rest
from ..roster.rest import as_hours
from .output import check_files, day_names, table, write_files
from .status import Status, UsageError
from .waiting import awaited

if TYPE_CHECKING:
    from ..planning.searching import Outcome, Reached

_WEEKENDS = Goal("Free weekends", "free weekends"), Goal("Even weekends", "even weekends")


def run(options: argparse.Namespace, plan: Plan) -> Status:
    plan, days = _as_asked(options, plan), day_names(plan.days or 7, by_week=True)
    check_files(options, len(days) * (plan.rows if isinstance(plan.rows, int) else 1))
    from ..planning.searching import Outcome, PlanSearch

    search = PlanSearch(plan, options.time_limit)
    outcome, interrupted = awaited(search, search.run, Outcome("unknown"))
    figures, remarks = None, sys.stderr if options.json else sys.stdout
    if outcome.rows and plan.clock:
        figures = figures_of(plan.clock, [cell for row in outcome.rows for cell in row])
    if options.json:
        print(json.dumps(_as_json(plan, outcome) | {"figures": figures and figures.as_json()}))
    elif figures:
        print(table(days, plan.shifts, outcome.rows), "", *figures.lines(), sep="\n")
    if outcome.rows:
        for line in _verdicts(outcome):
            print(line, file=remarks)
        write_files(options, days, outcome.rows, None)
    if interrupted:
        raise KeyboardInterrupt
    if outcome.status == "infeasible":
        print(*_why_not(plan, outcome), sep="\n", file=remarks)
        return Status.NO
    if outcome.status == "unknown":
        print(f"No answer within {options.time_limit:g} s; raise --time-limit.", file=remarks)
    return (
        Status.SUCCESS if outcome.rows and all(map(_is_done, outcome.goals)) else Status.TIME_LIMIT
    )


def _as_asked(options: argparse.Namespace, plan: Plan) -> Plan:
    if options.min_rest is not None:
        plan = with_rest(plan, as_hours(options.min_rest))
    if options.optimize == "staff":
        plan = replace(plan, rows="fewest")
    elif options.optimize == "weekends":
        plan = replace(
            plan, goals=[*_WEEKENDS, *(goal for goal in plan.goals if goal.want == "runs")]
        )
    if plan.rows is None:
        raise UsageError(
            f'{options.file} has no rows; add a first line rows = 12, or rows = "fewest"'
        )
    if not plan.demands:
        raise UsageError(f"{options.file} has no [demand]; say how many each shift needs, as E = 2")
    if isinstance(plan.rows, int):
        ring = plan.rows * (plan.days or 7)
        for part, every in plan.out_of_step(ring).items():
            raise UsageError(
                f"{options.file}: {part.name} comes every {every} days, but the rota repeats "
                f"after {ring}; give a number of rows whose days are a multiple of {every}"
            )
    return plan


def _is_done(reached: Reached) -> bool:
    return reached.goal.want == "even weekends" or reached.value == reached.bound is not None


def _verdicts(outcome: Outcome) -> Iterator[str]:
    if outcome.fewest:
        yield f"{plural(len(outcome.rows), 'row')}, proved the fewest."
    for number, (goal, value, bound) in enumerate(outcome.goals, start=1):
        if goal.want == "even weekends":
            wait = (
                "none is free" if value is None else f"the longest wait is {plural(value, 'week')}"
            )
            yield f"Goal {number}, {goal.name}: {wait}."
        elif value is None:
            yield f"Goal {number}, {goal.name}: not reached in time."
        else:
            noun, best = ("day", "fewest") if goal.want == "runs" else ("free weekend", "most")
            found = plural(value, noun) + " too short or too long" * (goal.want == "runs")
            proof = (
                f"proved the {best}"
                if value == bound
                else f"not proved the {best}: the bound is {bound}"
            )
            yield f"Goal {number}, {goal.name}: {found}, {proof}."


def _why_not(plan: Plan, outcome: Outcome) -> Iterator[str]:
    rows = f" with {plural(plan.rows, 'row')}" if isinstance(plan.rows, int) else ""
    rows = f" with up to {outcome.fewest} rows" if outcome.fewest else rows
    yield f"No roster exists{rows}. " + (
        "These rules clash:" if outcome.clash[1:] else "The cause is:"
    )
    yield from (f"- {name}" for name in outcome.clash)
    if not outcome.is_minimal:
        yield "There was no time to prove that each of them is needed for that."
    if outcome.nearest:
        yield f"The nearest number of rows that works is {outcome.nearest}."


def _as_json(plan: Plan, outcome: Outcome) -> dict[str, Any]:
    found: dict[str, Any] = {"status": outcome.status, "rows": outcome.rows}
    scores = [(len(outcome.rows) or None,) * 2] if plan.rows == "fewest" else []
    for value, bound in [*scores, *(reached[1:] for reached in outcome.goals)][:1]:
        found |= {"objective": value, "bound": bound}
    found["goals"] = [{"name": g.name, "value": value, "bound": b} for g, value, b in outcome.goals]
    if outcome.status == "infeasible":
        found |= {"clash": outcome.clash, "nearest_rows": outcome.nearest}
    return found
