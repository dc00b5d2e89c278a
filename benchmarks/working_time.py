"""Rotations under working-time law, whose windows no small network holds."""

import random
from functools import partial

from ortools.sat.python import cp_model

from cpcyclic import Pattern, Rule, Shifts, Window, add_cyclic_runs, add_rotation

from .soft_limits import new_cells, read_cells
from .timing import compare

OFF = "-"
FREE_WEEKEND = Pattern(OFF, OFF, at=5, every=7)
FIVE = Shifts(
    {
        "E": "07:00-15:00",
        "D": "08:00-17:00",
        "T": "14:00-24:00",
        "L": "08:00-21:00",
        "N": "20:30-09:00",
    }
)


def one_ring(model, rule, size):
    x = new_cells(model, rule.values, 7 * size)
    runs = add_cyclic_runs(model, x, rule)
    return (
        (lambda day, shift: cp_model.LinearExpr.sum(x[shift][day::7])),
        runs,
        partial(read_cells, x=x),
    )


def rotation(model, rule, size):
    rows = add_rotation(model, rule, 7, size)
    return rows.count, rows, lambda solver: sum(rows.schedules(solver), ())


def roster(rule, size, demand, weekend, post, model):
    count, handle, ring = post(model, rule, size)
    for shift, row in demand.items():
        for day, number in enumerate(row):
            model.add(count(day, shift) == number)
    if weekend:
        model.minimize(-handle.occurrences(weekend))

    def check(solver):
        assert rule.accepts(ring(solver))

    return check


def nights(times, most):
    runs = {"E": (2, 5), "L": (2, 5), "N": (2, 4), OFF: (2, 4), ("E", "L", "N"): (3, 6)}
    rule = Rule(
        runs, forbid=[("L", "E"), ("N", ("E", "L"))], windows=[Window("N", max=most, length=112)]
    )
    needed = {"E": (10, 6), "L": (6, 6), "N": (12, 10)}
    demand = {shift: [times * pair[day >= 5] for day in range(7)] for shift, pair in needed.items()}
    return partial(roster, rule, 40 * times, demand, FREE_WEEKEND)


def peak(size, seed, weekend):
    """Three fifths of the rows work on a weekday."""
    rng = random.Random(seed)
    runs = {OFF: (1, 4), "N": (2, 4), FIVE.work: (2, 7)}
    rule = Rule(runs, forbid=FIVE.rest(11), windows=FIVE.peak(72))
    weekday = {shift: size // 8 + (shift in rng.sample("EDTL", 1)) for shift in FIVE.work}
    demand = {s: [k] * 5 + [k if s in "LN" else k // 2] * 2 for s, k in weekday.items()}
    return partial(roster, rule, size, demand, weekend)


def rotations(options):
    cases = {f"{40 * k} rows, 36 nights in 112 days": nights(k, 36) for k in (1, 10)}
    cases["40 rows, 34 nights in 112 days"] = nights(1, 34)
    for size in (16, 32):
        cases[f"{size} rows, 72 hours in any 168"] = peak(size, options.seed, None)
        cases[f"{size} rows, and the most free weekends"] = peak(
            size, options.seed, FIVE.free_weekend
        )
    cases = dict(list(cases.items())[:: 3 if options.quick else 1])
    ways = {
        "one ring": (one_ring, "tune"),
        "tune": (rotation, "tune"),
        "solve": (rotation, "solve"),
    }
    compare("rotations under working-time law", cases, ways, options, 2 if options.quick else 10)
