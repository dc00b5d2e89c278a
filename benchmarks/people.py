"""Races named people by hand against the library: the cost at given times, and the building."""

import gc
import math
import re
import time
from operator import truediv
from statistics import median
from typing import NamedTuple

from ortools.sat.python import cp_model

from .timing import CALLS, Run, check_agreement, table, timed

BUILDS = 31
"""How often a model is built for its time, unless building is slow."""

BUILDING_SECONDS = 4


class Trace(NamedTuple):
    """A run, and the time and cost of each of its solutions."""

    run: Run
    solutions: list[tuple[float, float]]

    def cost_at(self, seconds):
        return min((cost for when, cost in self.solutions if when <= seconds), default=math.inf)


class Tracer(cp_model.CpSolverSolutionCallback):
    def __init__(self):
        super().__init__()
        self.began, self.solutions = time.perf_counter(), []

    def on_solution_callback(self):
        self.solutions.append((time.perf_counter() - self.began, self.objective_value))


def trace(case, post, call, workers, cap, seed):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    check = case(post, model)
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    solver.parameters.max_time_in_seconds, tracer = cap, Tracer()
    seconds, status = timed(CALLS[call], model, solver, tracer)
    run = Run(seconds, solver.status_name(status))
    if run.status in ("OPTIMAL", "FEASIBLE"):
        check(solver)
        run = Run(seconds, run.status, solver.objective_value, solver.best_objective_bound)
    return Trace(run, tracer.solutions)


def building(case, by_hand, by_library):
    """The library's time, and its ratio to the time by hand, as medians.

    The two take turns, and each ratio is of one turn, so that a slow spell hits both.
    """

    def seconds(post):
        gc.collect()
        return timed(case, post, cp_model.CpModel())[0]

    theirs, ours = [], []
    while len(theirs) < BUILDS and sum(theirs) < BUILDING_SECONDS:
        theirs.append(seconds(by_hand))
        ours.append(seconds(by_library))
    return f"{median(ours):.3f} s, {median(map(truediv, ours, theirs)):.2f} times"


def summary(traces, moments):
    """Median costs at each moment; then the time of the proof, or the bound."""
    costs = [median(trace.cost_at(moment) for trace in traces) for moment in moments]
    shown = " / ".join("nothing" if cost == math.inf else f"{cost:.0f}" for cost in costs)
    run = sorted((trace.run for trace in traces), key=lambda run: run.rank)[len(traces) // 2]
    if run.decided:
        return f"{shown}, proved in {run.seconds:.1f} s"
    return shown if run.bound is None else f"{shown}, bound {run.bound:.0f}"


def race(title, cases, by_hand, by_library, options):
    """Each case is a function of a poster and a model, which returns a check of the answer."""
    moments = [s for s in options.seconds or ([2] if options.quick else [10, 30]) if s]
    ways = {"by hand": (by_hand, "plain"), "by hand, tune": (by_hand, "tune")}
    ways |= {"tune": (by_library, "tune"), "solve": (by_library, "solve")}
    ways["no pricing"] = by_library, "no pricing"
    chosen = options.ways or ["by hand", "by hand, tune", "no pricing", "solve"]
    ways = {name: way for name, way in ways.items() if name in chosen and moments}

    def rows():
        for name, case in cases.items():
            if re.search(options.cases, name):
                built = building(case, by_hand, by_library)
                results = [
                    [
                        trace(case, *way, options.workers, max(moments), seed)
                        for seed in range(options.seeds)
                    ]
                    for way in ways.values()
                ]
                check_agreement([trace.run for traces in results for trace in traces])
                yield [name, built, *(summary(traces, moments) for traces in results)]

    after = " / ".join(f"{moment:g}" for moment in moments)
    heading = f"{title}: cost after {after} s of solving" if moments else title
    table(heading, ["case", "building, against by hand", *ways], rows())
