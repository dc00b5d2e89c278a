"""Check a rota, in CSV or .xlsx, against the rules of a roster file."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from ..arguments import TooLargeError, plural
from ..planning.figures import figures_of
from ..planning.judging import breaches
from ..planning.plan import Plan
from ..planning.reading import plan_of, read_any
from ..planning.rota import read_rota
from .output import check_picture, day_names, draw, reading
from .status import Status, UsageError


def describe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the rules: a planner's .toml, or the text format")
    add("rota", type=Path, metavar="ROTA", help="a line for each row and a cell for each day")
    add("--json", action="store_true", help="print the breaches and the figures as JSON")
    add("--plot", type=Path, metavar="FILE", help="draw the rota too, as .png, .svg or .pdf")


def run(options: argparse.Namespace) -> Status:
    if options.rota.suffix.lower() == ".toml" != options.file.suffix.lower():
        raise UsageError(f"the rules come first; run cpcyclic check {options.rota} {options.file}")
    with reading(options.file):
        given = read_any(options.file, staffed=False)
        plan = given if isinstance(given, Plan) else plan_of(given)
    with reading(options.rota):
        rows, remarks = read_rota(options.rota, plan)
    cells = [cell for row in rows for cell in row]
    if options.plot:
        check_picture(options.plot, len(cells))
    try:
        found = breaches(plan, rows)
    except TooLargeError as error:
        raise UsageError(f"{options.file}: {error}") from None
    figures = plan.clock and figures_of(plan.clock, cells)
    for remark in remarks:
        print(f"{options.rota}: {remark}", file=sys.stderr)
    if options.json:
        report: dict[str, object] = {"status": "broken" if found else "ok", "rows": rows}
        report["breaches"] = [breach.as_json() for breach in found]
        print(json.dumps(report | {"figures": figures and figures.as_json()}))
    else:
        verdict = f"{len(found)} breach{'es' * (len(found) > 1)}" if found else "No breach"
        print(*found, f"{verdict} in {plural(len(rows), 'row')}.", sep="\n")
        for line in ["", *figures.lines()] if figures else ():
            print(line)
    if options.plot:
        out_of_step = plan.out_of_step(len(cells))
        drawn = [part for part in plan.parts if part not in out_of_step]
        draw(
            options.plot, day_names(len(rows[0]), by_week=True), rows, plan.rule(drawn, len(cells))
        )
    return Status.NO if found else Status.SUCCESS
