"""Solve a rotating roster, from a planner's .toml file or in the text format."""

from __future__ import annotations

import argparse
import json
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..arguments import TooLargeError, plural
from ..planning.plan import Plan
from ..planning.reading import read_any
from ..roster.causes import simple_causes
from ..roster.problem import Problem, Result, longest_wait
from ..roster.rest import with_min_rest
from . import planned
from .output import check_files, day_names, reading, table, write_files
from .status import Status, UsageError, seconds
from .waiting import awaited

if TYPE_CHECKING:
    from ..roster.solving import Goal

MAX_REST = 336


def describe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("--json", action="store_true", help="print the status and the rows as JSON")
    add("--time-limit", type=seconds, default=math.inf, metavar="SECONDS", help="default: none")
    add("--plot", type=Path, metavar="FILE", help="draw the roster too, as .png, .svg or .pdf")
    add("--csv", type=Path, metavar="FILE", help="write the roster for a spreadsheet too")
    add("--xlsx", type=Path, metavar="FILE", help="write it as an Excel workbook too")
    add(
        "--optimize",
        choices=["weekends", "staff"],
        help="find the most free weekends, evenly spread, or the fewest rows",
    )
    add("--min-rest", type=_hours, metavar="HOURS", help="the least rest between two shifts")


def run(options: argparse.Namespace) -> Status:
    with reading(options.file):
        given = read_any(options.file, staffed=options.optimize != "staff")
    try:
        return planned.run(options, given) if isinstance(given, Plan) else _run(options, given)
    except TooLargeError as error:
        raise UsageError(
            f"{options.file}: {str(error).partition(';')[0]}; use smaller numbers"
        ) from None


def _run(options: argparse.Namespace, given: Problem) -> Status:
    problem, goal, days = _as_asked(options, given), options.optimize, day_names(given.days)
    cause = None if goal == "staff" else next(simple_causes(problem), None)
    result, interrupted = Result("infeasible", []), False
    if not cause:
        from ..roster.solving import Search

        search = Search(problem, options.time_limit, goal=goal)
        result, interrupted = awaited(search, search.run, Result("unknown", []))

    if options.json:
        best = {"objective": result.objective, "bound": result.bound} if goal else {}
        print(json.dumps({"status": result.status, "rows": result.rows, **best}))
    remarks = sys.stderr if options.json else sys.stdout
    if result.status == "feasible":
        if not options.json:
            print(table(days, list(problem.demand), result.rows))
        if goal:
            print(_verdict(goal, result), file=remarks)
        write_files(options, days, result.rows, problem.rule)
    if interrupted:
        raise KeyboardInterrupt
    if result.status == "infeasible":
        cause = cause or "The search proved it; no simple count shows why."
        print(f"No roster exists. {cause}", file=remarks)
        return Status.NO
    if result.status == "unknown":
        print(f"No answer within {options.time_limit:g} s; raise --time-limit.", file=remarks)
        return Status.TIME_LIMIT
    return Status.SUCCESS if result.objective == result.bound else Status.TIME_LIMIT


def _hours(text: str) -> float:
    if not 0 <= float(text) <= MAX_REST:
        raise argparse.ArgumentTypeError(f"{text!r} is no rest; give 0 to {MAX_REST} hours")
    return float(text)


def _as_asked(options: argparse.Namespace, problem: Problem) -> Problem:
    """Refuse before the solve what would fail after it."""
    if options.min_rest is not None:
        with reading(options.file):
            problem = with_min_rest(problem, options.min_rest)
    if options.optimize == "weekends" and problem.days % 7:
        raise UsageError(
            f"--optimize is weekends, but a row of {options.file} has "
            f"{plural(problem.days, 'day')}; give rows of whole weeks, Monday first"
        )
    check_files(options, problem.days * problem.employees * (options.optimize != "staff"))
    return problem


def _verdict(goal: Goal, result: Result) -> str:
    noun, best = ("row", "fewest") if goal == "staff" else ("free weekend", "most")
    found = plural(result.objective or 0, noun)
    if result.objective == result.bound:
        text = f"{found}, proved the {best}."
    else:
        text = f"{found}, not proved the {best}: the bound is {result.bound}."
    if goal == "weekends" and result.objective:
        text += f" The longest wait for one is {plural(longest_wait(result.rows), 'week')}."
    return text
