"""The time that `add_to` takes in each MIP tool, against the same rows written by hand there.

Each tool runs in a process of its own, since python-mip cannot be loaded beside OR-Tools. So
nothing here imports OR-Tools at the top.
"""

import gc
import json
import re
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from statistics import median
from typing import Any, NamedTuple

from cpcyclic import Rule, Window
from cpcyclic.mip import formulate

PERIODS = 168


class Tool(NamedTuple):
    """A new model, and the calls that the tool's manual teaches. `total` is its own quick sum."""

    model: Any
    binaries: Callable
    add: Callable
    total: Callable
    num_rows: Callable


def pulp():
    import pulp

    model = pulp.LpProblem()
    names = (f"x_{k}" for k in count())

    def binaries():
        return [model.add_variable(next(names), cat="Binary") for _ in range(PERIODS)]

    return Tool(model, binaries, model.addConstraint, pulp.lpSum, model.numConstraints)


def gurobipy():
    import gurobipy as gp

    model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))

    def num_rows():
        model.update()
        return model.NumConstrs

    binaries = partial(model.addVars, PERIODS, vtype="B")
    return Tool(model, binaries, model.addConstr, gp.quicksum, num_rows)


def python_mip():
    import mip

    model = mip.Model(solver_name="CBC")

    def binaries():
        return [model.add_var(var_type="B") for _ in range(PERIODS)]

    return Tool(model, binaries, model.add_constr, mip.xsum, lambda: model.num_rows)


def pyscipopt():
    import pyscipopt

    model = pyscipopt.Model()

    def binaries():
        return [model.addVar(vtype="B") for _ in range(PERIODS)]

    return Tool(model, binaries, model.addCons, pyscipopt.quicksum, model.getNConss)


def highspy():
    import highspy

    model = highspy.Highs()
    model.silent()

    def binaries():
        return list(model.addBinaries(PERIODS))

    return Tool(model, binaries, model.addConstr, model.qsum, model.getNumRow)


def mathopt():
    from ortools.math_opt.python import mathopt

    model = mathopt.Model()

    def binaries():
        return [model.add_binary_variable() for _ in range(PERIODS)]

    add = model.add_linear_constraint
    return Tool(model, binaries, add, mathopt.fast_sum, model.get_num_linear_constraints)


def pyomo():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.rows = pyo.ConstraintList()
    names = (f"x_{k}" for k in count())

    def binaries():
        variable = pyo.Var(range(PERIODS), domain=pyo.Binary)
        model.add_component(next(names), variable)
        return variable

    return Tool(model, binaries, model.rows.add, pyo.quicksum, model.nconstraints)


TOOLS = {
    "PuLP": pulp,
    "gurobipy": gurobipy,
    "python-mip": python_mip,
    "PySCIPOpt": pyscipopt,
    "highspy": highspy,
    "MathOpt": mathopt,
    "Pyomo": pyomo,
}


def runs_by_hand(tool, y, up, down, longest=None):
    """The rows of P, on a ring."""
    z = tool.binaries()
    for t in range(PERIODS):

        def starts_in_last(periods, t=t):
            return tool.total(z[(t - k) % PERIODS] for k in range(periods))

        tool.add(z[t] >= y[t] - y[(t - 1) % PERIODS])
        tool.add(starts_in_last(up) <= y[t])
        tool.add(starts_in_last(down) <= 1 - y[(t - down) % PERIODS])
        if longest:
            tool.add(starts_in_last(longest) >= y[t])


def unit_by_hand(up, down, tool, states):
    runs_by_hand(tool, states[1], up, down)


def unit_by_us(up, down, tool, states):
    formulate(Rule(on=(up, None), off=(down, None)), PERIODS).add_to(tool.model, states[1])


SHIFT_RUNS = {"E": (2, 4), "L": (2, 4), "N": (2, 3), ("E", "L", "N"): (3, 6)}
SUCCESSIONS = [("N", ("E", "L")), ("L", "E")]


def nurse_by_hand(tool, states):
    def holding(key, t):
        return tool.total(states[shift][t % PERIODS] for shift in key)

    works = tool.binaries()
    for t in range(PERIODS):
        tool.add(holding("ELN", t) <= 1)
        tool.add(holding("ELN", t) == works[t])
        tool.add(states["N"][t] + holding("EL", t + 1) <= 1)
        tool.add(states["L"][t] + states["E"][(t + 1) % PERIODS] <= 1)
        tool.add(tool.total(states["N"][(t + k) % PERIODS] for k in range(14)) <= 5)
    for key, (shortest, longest) in SHIFT_RUNS.items():
        runs_by_hand(tool, states.get(key, works), shortest, 1, longest)


def nurse_by_us(tool, states):
    rule = Rule(SHIFT_RUNS, forbid=SUCCESSIONS, windows=[Window("N", max=5, length=14)])
    formulate(rule, PERIODS).add_to(tool.model, states)


RULES = {
    "2 up, 2 down": ([1], partial(unit_by_hand, 2, 2), partial(unit_by_us, 2, 2)),
    "8 up, 6 down": ([1], partial(unit_by_hand, 8, 6), partial(unit_by_us, 8, 6)),
    "48 up, 24 down": ([1], partial(unit_by_hand, 48, 24), partial(unit_by_us, 48, 24)),
    "three shifts": ("ELN", nurse_by_hand, nurse_by_us),
}


def seconds_to_add(make, values, post, units):
    """Each unit is formulated anew, as it would be with bounds of its own."""
    tool = make()
    states = [{value: tool.binaries() for value in values} for _ in range(units)]
    gc.collect()
    began = time.perf_counter()
    for of_unit in states:
        post(tool, of_unit)
    rows = tool.num_rows()  # Some tools put off their work until they are asked.
    return time.perf_counter() - began, rows


def measure(name, units, repeats):
    """For each rule, the median seconds by hand and by `add_to`."""
    found = []
    for values, *ways in RULES.values():
        runs = [
            [seconds_to_add(TOOLS[name], values, way, units) for way in ways]
            for _ in range(repeats)
        ]
        assert len({rows for pair in runs for _, rows in pair}) == 1, "the rows differ"
        found.append([median(seconds for seconds, _ in of_way) for of_way in zip(*runs)])
    return found


def unit_in_linopy(model, y):
    """8 up and 6 down. `y` may have the units as a further dimension."""
    from linopy import merge

    z = model.add_variables(coords=y.coords, binary=True)
    model.add_constraints(z - y + y.roll(time=1) >= 0)
    model.add_constraints(merge([1 * z.roll(time=k) for k in range(8)]) - y <= 0)
    model.add_constraints(merge([1 * z.roll(time=k) for k in range(6)]) + y.roll(time=6) <= 1)


def adding_in_linopy(options):
    """linopy works on arrays, so by hand one call can serve all units that have the same bounds."""
    import linopy
    import pandas as pd

    from .timing import table, timed

    units = pd.RangeIndex(10 if options.quick else 100, name="unit")

    def by_us(model, y):
        formulate(Rule(on=(8, None), off=(6, None)), PERIODS).add_to(model, y)

    def seconds(post, at_once):
        model = linopy.Model()
        y = model.add_variables(coords=[pd.RangeIndex(PERIODS, name="time"), units], binary=True)
        parts = [y] if at_once else [y.sel(unit=unit, drop=True) for unit in units]
        return timed(lambda: [post(model, part) for part in parts])[0]

    ways = {
        "add_to": (by_us, False),
        "by hand, a unit at a time": (unit_in_linopy, False),
        "by hand, all at once": (unit_in_linopy, True),
    }
    row = [f"{median(seconds(*way) for _ in range(options.seeds)):.2f}" for way in ways.values()]
    table(f"seconds in linopy, {len(units)} units, 8 up and 6 down", list(ways), [row])


def adding(options):
    from .timing import table

    units = 10 if options.quick else 100
    rows = []
    for name in filter(re.compile(options.cases).search, TOOLS):
        call = [sys.executable, "-m", __name__, name, str(units), str(options.seeds)]
        times = json.loads(subprocess.check_output(call, text=True).splitlines()[-1])
        rows.append(
            [name, *(f"{ours / by_hand:.2f} of {by_hand:.1f} s" for by_hand, ours in times)]
        )
    title = f"add_to against the same rows by hand, {units} units of {PERIODS} periods"
    table(title, ["tool", *RULES], rows)


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
