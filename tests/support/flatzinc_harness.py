"""Runs the solver on FlatZinc text within this process, and reads what it prints."""

import io
import json
import math
import re
from typing import NamedTuple

from cpcyclic.flatzinc.report import Report
from cpcyclic.flatzinc.search import Request, run

COMPLETE, UNSATISFIABLE = "==========", "=====UNSATISFIABLE====="
UNBOUNDED, UNKNOWN, ERROR = "=====UNBOUNDED=====", "=====UNKNOWN=====", "=====ERROR====="


class Printed(NamedTuple):
    """`status` is the last status line, or empty. `statistics` has the last value of each."""

    solutions: list
    status: str
    statistics: dict
    notes: str


def parsed(output, notes=""):
    """Every line must be one that the handbook allows."""
    solutions, current, status, statistics = [], {}, "", {}
    for line in output.splitlines():
        if found := re.fullmatch(r"%%%mzn-stat: (\w+)=(\S+)", line):
            statistics[found[1]] = float(found[2])
        elif line != "%%%mzn-stat-end":
            assert not status, f"{line} follows {status}"
            if line == "----------":
                solutions.append(current)
                current = {}
            elif line in (COMPLETE, UNSATISFIABLE, UNBOUNDED, UNKNOWN, ERROR):
                status = line
            else:
                name, array, scalar = re.fullmatch(
                    r"(\w+) = (?:array\dd\((?:-?\d+\.\.-?\d+, )+(\[.*\])\)|([-\w]+));", line
                ).groups()
                current[name] = json.loads(array or scalar)
    assert not current
    return Printed(solutions, status, statistics, notes)


def solved(text, **request):
    output, errors = io.StringIO(), io.StringIO()
    run(io.StringIO(text), Request(**{"workers": 1, **request}), Report(output, errors, True))
    return parsed(output.getvalue(), errors.getvalue())


def listed(text):
    """All solutions, each as the values that are output, sorted."""
    printed = solved(text, solutions=math.inf)
    assert printed.status == (COMPLETE if printed.solutions else UNSATISFIABLE)
    return sorted(tuple(one.values()) for one in printed.solutions)
