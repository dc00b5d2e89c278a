"""On/off rings: one under random prices, and several that must meet a demand exactly."""

import random
from functools import partial

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_cyclic_runs, cheapest, sample

from .baseline import add_on_off_by_hand
from .instances import prices
from .timing import check_agreement, losses, measure, speed_up, table

PRICED = [
    (168, (4, 12), (3, 10)),
    (168, (2, 24), (8, 48)),
    (336, (2, 5), (1, 3)),
    (500, (4, 8), (8, 16)),
    (720, (8, 24), (6, 30)),
    (1000, (6, None), (8, None)),
    (1000, (3, 7), (3, 8)),
    (2000, (4, 12), (3, 10)),
    (2000, (24, 96), (12, 72)),
]
COVERED = [(28, 20, (3, 6), (2, 4)), (48, 8, (4, 8), (8, 16)), (168, 6, (4, 12), (3, 10))]
SETTINGS = {
    "by hand": (add_on_off_by_hand, False),
    "by hand, `tune`": (add_on_off_by_hand, True),
    '`"auto"`': (add_cyclic_runs, False),
    '`"auto"`, `tune`': (add_cyclic_runs, True),
}


def priced_ring(rule, costs, post, model):
    y = [model.new_bool_var("") for _ in costs]
    post(model, y, rule)
    model.minimize(cp_model.LinearExpr.weighted_sum(y, costs))

    def check(solver):
        assert rule.accepts([solver.value(on) for on in y])
        assert solver.best_objective_bound <= cheapest(rule, costs).cost <= solver.objective_value

    return check


def covering_rings(rule, size, demand, post, model):
    rings = [[model.new_bool_var("") for _ in demand] for _ in range(size)]
    for y in rings:
        post(model, y, rule)
    for column, number in zip(zip(*rings), demand):
        model.add(sum(column) == number)

    def check(solver):
        assert all(rule.accepts([solver.value(on) for on in y]) for y in rings)

    return check


def priced_cases(options, cases):
    return {
        f"n={n}, on={on}, off={off}": partial(
            priced_ring, Rule(on=on, off=off), prices(n, options.seed + i)
        )
        for i, (n, on, off) in enumerate(cases)
    }


def covered_cases(options):
    cases, rng = {}, random.Random(options.seed)
    for n, size, on, off in COVERED:
        rule = Rule(on=on, off=off)
        demand = list(map(sum, zip(*(sample(rule, n, rng) for _ in range(size)))))
        cases[f"{size} of n={n}, on={on}, off={off}"] = partial(covering_rings, rule, size, demand)
    return cases


def compare(title, cases, settings, workers, cap, **parameters):
    """Print a table with a row for each case, and return the runs of each setting."""
    runs = {
        name: [
            measure(partial(case, post), workers, tuned, cap, **parameters)
            for case in cases.values()
        ]
        for name, (post, tuned) in settings.items()
    }
    rows = list(zip(cases, *runs.values()))
    for _, *same_case in rows:
        check_agreement(same_case)
    table(f"{title}, {workers} workers, cap {cap} s", ["seconds", *settings], rows)
    return runs


def against_the_baseline(title, cases, options, cap):
    for workers in options.workers:
        runs = compare(title, cases, SETTINGS, workers, cap)
        ratios = (f"{name} {speed_up(runs['by hand'], runs[name])}" for name in list(runs)[1:])
        print(f"Speed-up over the untuned baseline: {'; '.join(ratios)}.")
        for ending in ("", ", `tune`"):
            lost = losses(cases, runs[f'`"auto"`{ending}'], runs[f"by hand{ending}"])
            print(f'Losses of `"auto"`{ending}: {lost}.')
        if workers == options.workers[0]:
            options.curves[title] = runs


def priced(options):
    cases = priced_cases(options, PRICED[:3] if options.quick else PRICED)
    against_the_baseline("priced rings", cases, options, 1 if options.quick else 10)


def covered(options):
    against_the_baseline("rings that meet a demand", covered_cases(options), options, 5)


def encodings(options):
    cases = priced_cases(options, PRICED[: 1 if options.quick else 5]) | covered_cases(options)
    settings = {
        f'`"{name}"`': (partial(add_cyclic_runs, encoding=name), True)
        for name in ("clauses", "starts", "table", "automaton")
    }
    compare(
        "each encoding with `tune`", cases, settings, options.workers[0], 1 if options.quick else 5
    )
