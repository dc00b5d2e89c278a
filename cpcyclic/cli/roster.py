"""Solve a rotating roster, given in the text format of Musliu's instances."""

from __future__ import annotations

import argparse
import json
import math
import sys
import threading
import time
from concurrent.futures import Future, wait
from pathlib import Path
from typing import TYPE_CHECKING

from ..arguments import TooLargeError, plural
from ..roster.causes import simple_causes
from ..roster.problem import Problem, Result
from ..roster.reading import FormatError, read_problem
from .status import Status, UsageError, seconds

if TYPE_CHECKING:
    from ..roster.solving import Search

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


def run(options: argparse.Namespace) -> Status:
    try:
        problem = read_problem(options.file)
    except OSError as error:
        raise UsageError(f"cannot read {options.file}: {error.strerror}") from None
    except FormatError as error:
        raise UsageError(f"{options.file}: {error}") from None
    if options.plot:
        _check_picture(options.plot, problem)

    cause = next(simple_causes(problem), None)
    try:
        result = Result("infeasible", []) if cause else _solve(problem, options.time_limit)
    except TooLargeError as error:
        raise UsageError(
            f"{options.file}: {str(error).partition(';')[0]}; use shorter bounds"
        ) from None
    except KeyboardInterrupt:
        if options.json:
            print(json.dumps({"status": "unknown", "rows": []}))
        raise

    if options.json:
        print(json.dumps({"status": result.status, "rows": result.rows}))
    remarks = sys.stderr if options.json else sys.stdout
    if result.status == "infeasible":
        cause = cause or "The search proved it; no simple count shows why."
        print(f"No roster exists. {cause}", file=remarks)
        return Status.NO
    if result.status == "unknown":
        print(f"No answer within {options.time_limit:g} s; raise --time-limit.", file=remarks)
        return Status.TIME_LIMIT
    if not options.json:
        print(_table(problem, result))
    if options.plot:
        _draw(options.plot, problem, result)
    return Status.SUCCESS


def _solve(problem: Problem, time_limit: float) -> Result:
    """Search in a thread, so that this one can show progress and take Ctrl-C."""
    from ..roster.solving import Search

    search = Search(problem, time_limit)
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
        for _ in range(20):  # A stop that comes just before a solve begins has no effect on it.
            search.stop()
            wait([future], timeout=0.1)
        raise
    return future.result()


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


def _table(problem: Problem, result: Result) -> str:
    days = _WEEK if problem.days == 7 else [str(day + 1) for day in range(problem.days)]
    width, margin = max(map(len, [*days, *problem.demand])), max(3, len(str(problem.employees)))
    labelled = [("Row", days), *enumerate(result.rows, start=1)]
    lines = [
        f"{label:>{margin}}  " + " ".join(f"{value:<{width}}" for value in row).rstrip()
        for label, row in labelled
    ]
    footer = f"{plural(problem.employees, 'row')}, checked. The last is followed by the first."
    return "\n".join([*lines, footer])


def _check_picture(path: Path, problem: Problem) -> None:
    """Refuse before the solve what would fail after it."""
    if path.suffix.lower() not in _PICTURES or not path.parent.is_dir():
        raise UsageError(
            f"--plot is {str(path)!r}; give a file in an existing folder "
            f"that ends in {' or '.join(_PICTURES)}"
        )
    try:
        from .. import plot
    except ImportError as error:
        raise UsageError(f"--plot: {error}") from None
    if problem.days * problem.employees > plot.MAX_CELLS:
        raise UsageError(f"--plot draws at most {plot.MAX_CELLS:,} cells; leave it out")


def _draw(path: Path, problem: Problem, result: Result) -> None:
    import matplotlib

    from ..plot import plot_strips

    matplotlib.use("agg")
    figure = plot_strips(result.rows, problem.rule, rotating=True, first=1)
    figure.axes[0].set_xlabel("day")
    if problem.days == 7:
        figure.axes[0].set_xticks(range(1, 8), _WEEK)
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}") from None
