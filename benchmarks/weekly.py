"""Rotating rosters with weekly rules: Mikael Zayenz Lagerkvist's, from the MiniZinc Challenge."""

import re
from functools import partial

from cpcyclic import Pattern, Rule, Window, add_cyclic_runs
from cpcyclic.roster.problem import Problem

from .rosters import one_ring, rotation
from .timing import measure, table

RULE = Rule(
    {("D", "E", "N"): (1, 5), "N": (1, 3)},
    forbid=[(("D", "E"), "N"), ("N", ("D", "E"))],
    windows=[
        Window(Pattern("-", "-"), min=1, length=7, every=7),
        Window(Pattern("-", "-", at=5, every=7), min=1, length=21, every=7),
    ],
)


def read(path):
    text = path.read_text()
    days = re.findall(r"\w{3}:\s*(\d+),\s*(\d+),\s*(\d+)", text)
    demand = {shift: list(map(int, row)) for shift, row in zip("DEN", zip(*days))}
    return Problem(7, int(re.search(r"employees = (\d+)", text)[1]), demand, RULE)


def rosters(options):
    paths = sorted(options.data.glob("rosters-2022/*.dzn")) if options.data else []
    if not paths:
        return print("\nThe rosters with weekly rules need --data.")
    cap, workers, rows = 2 if options.quick else 10, options.workers[0], []
    for path in paths:
        ways = (partial(one_ring, add_cyclic_runs), False), (rotation, False), (rotation, True)
        runs = [measure(partial(build, read(path)), workers, tuned, cap) for build, tuned in ways]
        rows.append([path.stem, *runs])
    table("rosters with weekly rules", ["seconds", "one ring", "rotation", "tuned"], rows)
