"""Rotating rosters with weekly rules: Mikael Zayenz Lagerkvist's, from the MiniZinc Challenge."""

import re

from cpcyclic import Pattern, Rule, Window
from cpcyclic.rostering.formats.problem import Problem

from .rosters import AS_ONE_RING, cases_of, rotation
from .timing import compare, three_calls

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
    cases = cases_of({path.stem: read(path) for path in paths})
    ways = {"one ring": (AS_ONE_RING, "plain"), **three_calls(rotation)}
    compare("rosters with weekly rules", cases, ways, options, 10)
