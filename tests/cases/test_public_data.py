"""Public instances, which the repository does not hold. CPCYCLIC_DATA names their folder."""

import json
import os
from functools import partial
from pathlib import Path

import pytest
from harness import ROOT

from benchmarks import rosters, timing, weekly
from cpcyclic import Rule, count
from cpcyclic.rostering.formats.problem import plan_of
from cpcyclic.rostering.formats.text import read_problem
from cpcyclic.rostering.rotation import RotationSearch

DATA = Path(os.environ.get("CPCYCLIC_DATA", ROOT / "data"))
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="CPCYCLIC_DATA names no folder")


def test_oeis_counts():
    table = json.loads((DATA / "oeis-counts.json").read_text())
    assert table
    for name, entry in table.items():
        rule = Rule(dict(enumerate(entry["bounds_per_value"])))
        lengths = range(entry["first_n"], entry["first_n"] + len(entry["counts"]))
        assert [count(rule, n) for n in lengths] == entry["counts"], name


def test_rosters_match_the_published_results():
    infeasible = set()
    for path in sorted(DATA.glob("rosters/*.txt")):
        problem = read_problem(path)
        result = RotationSearch(plan_of(problem)).run(explains=False)
        if result.status == "infeasible":
            infeasible.add(path.stem)
        else:
            assert problem.faults(result.rows) == [], path.name
    assert infeasible == {"Example1174", "Example1370", "Example1780"}


def test_the_rosters_with_weekly_rules_are_solved():
    paths = sorted(DATA.glob("rosters-2022/*.dzn"))
    assert paths
    for case in rosters.cases_of({path.stem: weekly.read(path) for path in paths}).values():
        assert timing.once(partial(case, rosters.rotation), "solve", 2, 60).status == "OPTIMAL"


WEEKENDS = 2, 3, 5, 3, 5, 2, 11, 12, 35, 15, 7, 8, 6, 4, 19, 9, 11, 23, 35, 43
PRICES = (
    -5,
    8,
    -44,
    90,
    -8,
    28,
    -4,
    -92,
    -278,
    -134,
    0,
    -18,
    -46,
    25,
    301,
    -75,
    -92,
    -124,
    -200,
    148,
)


@pytest.mark.parametrize("i", range(20))
def test_the_best_rosters(i):
    problem = read_problem(DATA / f"rosters/Example{i + 1}.txt")
    for cost, least in ((rosters.price, PRICES[i]), (rosters.busy_weekends, -WEEKENDS[i])):
        run = timing.once(partial(rosters.roster, problem, cost, rosters.rotation), "solve", 2, 99)
        assert (run.status, run.objective) == ("OPTIMAL", least)
