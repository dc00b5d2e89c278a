"""Solve a rotating roster, given in the text format of Musliu's instances."""

from __future__ import annotations

import argparse
import json
import math
import sys
import threading
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..arguments import TooLargeError, plural
from ..roster.causes import simple_causes
from ..roster.problem import Problem, Result, longest_wait
from ..roster.reading import FormatError, read_problem
from ..roster.rest import with_min_rest
from ..roster.spreadsheet import write_csv
from .status import Status, UsageError, seconds

if TYPE_CHECKING:
    from ..roster.solving import Goal, Search

MAX_REST = 336
QUIET_SECONDS = 1.0
"""How long a solve runs before a terminal shows progress."""

_PICTURES = (".png", ".svg", ".pdf")
_WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def describe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("--json", action="store_true", help="print the status and the rows as JSON")
    add("--time-limit", type=seconds, default=math.inf, metavar="SECONDS", help="default: none")
    add("--plot", type=Path, metavar="FILE", help="draw the roster too, as .png, .svg or .pdf")
    add("--csv", type=Path, metavar="FILE", help="write the roster for a spreadsheet too")
    add(
        "--optimize",
        choices=["weekends", "staff"],
        help="find the most free weekends, evenly spread, or the fewest rows",
    )
    add("--min-rest", type=_hours, metavar="HOURS", help="the least rest between two shifts")


def run(options: argparse.Namespace) -> Status:
    problem, goal = _problem(options), options.optimize
    cause = None if goal == "staff" else next(simple_causes(problem), None)
    result, interrupted = Result("infeasible", []), False
    try:
        if not cause:
            result, interrupted = _solve(problem, options.time_limit, goal)
    except TooLargeError as error:
        raise UsageError(
            f"{options.file}: {str(error).partition(';')[0]}; use smaller numbers"
        ) from None

    if options.json:
        best = {"objective": result.objective, "bound": result.bound} if goal else {}
        print(json.dumps({"status": result.status, "rows": result.rows, **best}))
    remarks = sys.stderr if options.json else sys.stdout
    if result.status == "feasible":
        if not options.json:
            print(_table(problem, result))
        if goal:
            print(_verdict(goal, result), file=remarks)
        _write_files(options, problem, result)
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


def _problem(options: argparse.Namespace) -> Problem:
    """Read the file, and refuse before the solve what would fail after it."""
    try:
        problem = read_problem(options.file, staffed=options.optimize != "staff")
        if options.min_rest is not None:
            problem = with_min_rest(problem, options.min_rest)
    except OSError as error:
        raise UsageError(f"cannot read {options.file}: {error.strerror}") from None
    except FormatError as error:
        raise UsageError(f"{options.file}: {error}") from None
    if options.optimize == "weekends" and problem.days % 7:
        raise UsageError(
            f"--optimize is weekends, but a row of {options.file} has "
            f"{plural(problem.days, 'day')}; give rows of whole weeks, Monday first"
        )
    if options.plot:
        _check_picture(
            options.plot, problem.days * problem.employees * (options.optimize != "staff")
        )
    if (csv := options.csv) and (csv.is_dir() or not csv.parent.is_dir()):
        raise UsageError(f"--csv is {str(csv)!r}; give a file in an existing folder")
    if csv and csv.exists() and csv.samefile(options.file):
        raise UsageError(f"--csv is {str(csv)!r}, the roster file itself; give another name")
    return problem


def _solve(problem: Problem, time_limit: float, goal: Goal) -> tuple[Result, bool]:
    """The result, and whether Ctrl-C cut it short. A thread searches while this one waits."""
    from ..roster.solving import Search

    search = Search(problem, time_limit, goal=goal)
    future: Future[Result] = Future()

    def work() -> None:
        try:
            future.set_result(search.run())
        except Exception as error:
            future.set_exception(error)

    try:
        threading.Thread(target=work, daemon=True).start()
        _wait_with_progress(search, future)
    except KeyboardInterrupt:
        for _ in range(100):  # A stop that comes just before a solve begins has no effect on it.
            with suppress(KeyboardInterrupt):  # To leave while the solver runs would abort.
                search.stop()
                wait([future], timeout=0.1)
        return future.result() if future.done() else Result("unknown", []), True
    return future.result(), False


def _wait_with_progress(search: Search, future: Future[Result]) -> None:
    began, width = time.monotonic(), 0
    try:
        while not wait([future], timeout=0.1).done:
            elapsed = time.monotonic() - began
            if elapsed >= QUIET_SECONDS and sys.stderr.isatty():
                line = f"{elapsed:.0f} s: {search.stage} (Ctrl-C stops)".ljust(width)
                width = len(line)
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
    finally:
        if width:
            print("\r" + " " * (width + 2) + "\r", end="", file=sys.stderr, flush=True)


def _days(problem: Problem) -> list[str]:
    return _WEEK if problem.days == 7 else [str(day + 1) for day in range(problem.days)]


def _table(problem: Problem, result: Result) -> str:
    days, size = _days(problem), len(result.rows)
    width, margin = max(map(len, [*days, *problem.demand])), max(3, len(str(size)))
    labelled = [("Row", days), *enumerate(result.rows, start=1)]
    lines = [
        f"{label:>{margin}}  " + " ".join(f"{value:<{width}}" for value in row).rstrip()
        for label, row in labelled
    ]
    return "\n".join(
        [*lines, f"{plural(size, 'row')}, checked. The last is followed by the first."]
    )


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


def _write_files(options: argparse.Namespace, problem: Problem, result: Result) -> None:
    try:
        if options.csv:
            write_csv(options.csv, _days(problem), result.rows)
        if options.plot:
            _check_picture(options.plot, problem.days * len(result.rows))
            _draw(options.plot, problem, result)
    except OSError as error:
        raise UsageError(f"cannot write {error.filename}: {error.strerror}") from None


def _check_picture(path: Path, cells: int) -> None:
    if path.suffix.lower() not in _PICTURES or not path.parent.is_dir():
        raise UsageError(
            f"--plot is {str(path)!r}; give a file in an existing folder "
            f"that ends in {' or '.join(_PICTURES)}"
        )
    try:
        from .. import plot
    except ImportError as error:
        raise UsageError(f"--plot: {error}") from None
    if cells > plot.MAX_CELLS:
        raise UsageError(f"--plot draws at most {plot.MAX_CELLS:,} cells; leave it out")


def _draw(path: Path, problem: Problem, result: Result) -> None:
    import matplotlib

    from ..plot import plot_strips

    matplotlib.use("agg")
    figure = plot_strips(result.rows, problem.rule, rotating=True, first=1)
    figure.axes[0].set_xlabel("day")
    if problem.days == 7:
        figure.axes[0].set_xticks(range(1, 8), _WEEK)
    figure.savefig(path, dpi=130)
