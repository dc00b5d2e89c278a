"""What each part of `solve` earns: the cost with that part switched off."""

import math
import re
from contextlib import contextmanager, nullcontext
from functools import partial
from statistics import median
from unittest.mock import patch

from ortools.sat.python import cp_model

from cpcyclic.solving import solve_with
from cpcyclic.solving.colgen.search import ColumnGeneration
from cpcyclic.solving.lns import operators
from cpcyclic.solving.params import Params

from .samples import available
from .timing import table

SECONDS = {
    "nurses 8": 10,
    "nurses 13": 10,
    "nurses 21": 20,
    "soft nurses, 100": 60,
    "tasks, 12 workers": 10,
    "a ward with squares": 10,
    "a sheet": 15,
    "start_and_length": 15,
}
"""For each case, a time at which its cost still falls."""


def _by_lp_alone(params, both=operators._repair_methods):
    return both(params)[:1]


def _dive_once(search, diver, length):
    return search._dive_from_relaxation(diver, length)


@contextmanager
def _without_reheating():
    """The time of a round is then split between the relaxation and the dive alone."""
    with (
        patch.object(ColumnGeneration, "_dive_twice", _dive_once),
        patch("cpcyclic.solving.colgen.search._PARTS_OF_A_ROUND", 2),
    ):
        yield


WITHOUT = {
    "nothing": ({}, nullcontext),
    "cores": ({}, partial(patch.object, operators, "_repair_methods", _by_lp_alone)),
    "reheating": ({}, _without_reheating),
    "narrowing": ({"colgen": {"pricing": {"round_work": 10**11}}}, nullcontext),
}
"""For each part, the parameters and the context that switch it off."""


def cost_without(part, model, seconds, workers, seed):
    changes, context = WITHOUT[part]
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    with context():
        status = solve_with(Params().but(**changes), model, solver)
    return solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else math.inf


def switches(options):
    parts = [part for part in WITHOUT if part in (options.ways or WITHOUT)]

    def row_of(name, model):
        seconds = max(options.seconds or [1 if options.quick else SECONDS[name]])
        costs = {part: [] for part in parts}
        for seed in range(options.seeds):  # The parts take turns, so that a slow spell hits all.
            for part in parts:
                costs[part].append(cost_without(part, model, seconds, options.workers, seed))
        cells = (f"{median(own):.0f} ({min(own):.0f} to {max(own):.0f})" for own in costs.values())
        return [name, f"{seconds:g}", *cells]

    cases = available(SECONDS, options).items()
    rows = (row_of(name, build()) for name, build in cases if re.search(options.cases, name))
    table("the cost without each part", ["case", "seconds", *parts], rows)
