"""Generated wards of named people with soft limits: one that repeats, and one of three weeks.

The second has the rules and figures of the shift scheduling example of OR-Tools.
"""

import random
from functools import partial

from cpcyclic import Line, Pattern, Rule, add_cyclic_runs, add_runs

from .baseline import add_by_hand
from .people import race
from .soft_limits import Soft, Sum, new_cells, read_cells, run_lengths, soft_by_hand

OFF, WORK = "-", ("E", "L", "N")

REPEATING = Rule(
    {OFF: (1, 5), "N": (1, 4), WORK: (2, 6)}, forbid=[("N", "E"), ("N", "L"), ("L", "E")]
)
PREFERRED = {OFF: Soft(2, 3, 20, 5), "N": Soft(2, 3, 20, 10), WORK: Soft(4, 5, 10, 15)}
PREFERRED |= {shift: Soft(2, 4, 8, 4) for shift in "EL"}


def repeating_by_hand(model, x):
    add_by_hand(model, x, REPEATING)
    for key, soft in PREFERRED.items():
        inside = [~cell for cell in x[OFF]] if key == WORK else x[key]
        yield soft_by_hand(model, inside, soft, REPEATING.runs.get(key, (1, None)))


def repeating_by_library(model, x):
    runs = add_cyclic_runs(model, x, REPEATING)
    return [runs.length_cost(soft, key) for key, soft in PREFERRED.items()]


def repeating_ward(size, n, seed, post, model):
    """Cover is a least number, with a price for each person over it. People have wishes."""
    rng, people, runs, others = random.Random(seed), [], [], []
    for _ in range(size):
        people.append(x := new_cells(model, REPEATING.values, n))
        runs += post(model, x)
        others += [rng.randint(1, 9) * x[rng.choice(WORK)][t] for t in rng.sample(range(n), 4)]
        others += [rng.randint(1, 9) * (1 - x[OFF][t]) for t in rng.sample(range(n), 3)]
        model.add_linear_constraint(Sum(x[OFF]), n // 4, n // 2)
    for t in range(n):
        for shift, share in zip(WORK, (0.27, 0.22, 0.15) if t % 7 < 5 else (0.17, 0.17, 0.15)):
            over, present = model.new_int_var(0, size, ""), Sum([x[shift][t] for x in people])
            model.add(present - over == round(size * share * rng.uniform(0.85, 1.15)))
            others.append(10 * over)
    model.minimize(Sum(runs + others))

    def check(solver):
        rows = [read_cells(solver, x) for x in people]
        assert all(map(REPEATING.accepts, rows))
        priced = [
            (soft, run_lengths(row, key, True)) for row in rows for key, soft in PREFERRED.items()
        ]
        assert sum(sum(map(*pair)) for pair in priced) <= solver.value(Sum(runs))

    return check


def repeating(options):
    sizes = (8,) if options.quick else (24, 40)
    cases = {f"{size} people": partial(repeating_ward, size, 28, options.seed) for size in sizes}
    race("a repeating ward", cases, repeating_by_hand, repeating_by_library, options)


WEEKS, CLOSED = 3, Line([], closed_end=True)
EXAMPLE = Rule(
    {OFF: (1, 2), "E": (None, None), "L": (None, None), "N": (1, 4)}, forbid=[("N", "E")]
)
NIGHTS, LATE_TO_NIGHT = Soft(2, 3, 20, 5), 4
EACH_WEEK = {OFF: ((1, 3), Soft(2, 2, 7, 4)), "N": ((0, 4), Soft(1, 4, 3, 0))}
DEMAND = {"E": (2, 2, 2, 2, 2, 1, 1), "L": (3, 3, 2, 3, 2, 2, 3), "N": (1, 1, 2, 1, 2, 3, 1)}
OVER_DEMAND = {"E": 2, "L": 2, "N": 5}


def example_by_hand(model, x):
    n, changes = len(x[OFF]), []
    for value in OFF, "N":
        most = EXAMPLE.runs[value][1]
        for t in range(n - most):
            model.add_bool_or(~cell for cell in x[value][t : t + most + 1])
    for t in range(n - 1):
        model.add_bool_or(~x["N"][t], ~x["E"][t + 1])
        changes.append(model.new_bool_var(""))
        model.add_bool_or(~x["L"][t], ~x["N"][t + 1], changes[-1])
    return soft_by_hand(model, x["N"], NIGHTS, (1, 4), CLOSED) + LATE_TO_NIGHT * Sum(changes)


def example_by_library(model, x):
    runs = add_runs(model, x, EXAMPLE, line=CLOSED)
    return runs.length_cost(NIGHTS, "N") + LATE_TO_NIGHT * runs.occurrences(Pattern("L", "N"))


def example_ward(teams, seed, post, model):
    """Each team has eight people, two fixed days each, and four wishes."""
    rng, n, people, runs, others = random.Random(seed), 7 * WEEKS, [], [], []
    for beginning in ["-E", "-L", "EE", "EL", "LL", "LN", "L-", "N-"] * teams:
        people.append(x := new_cells(model, EXAMPLE.values, n))
        runs.append(post(model, x))
        model.add_bool_and(x[value][t] for t, value in enumerate(beginning))
        for value, (hard, soft) in EACH_WEEK.items():
            for week in range(WEEKS):
                days = Sum(x[value][7 * week : 7 * week + 7])
                under, over = model.new_int_var(0, 7, ""), model.new_int_var(0, 7, "")
                model.add_linear_constraint(days, *hard)
                model.add_linear_constraint(days + under - over, soft.least, soft.most)
                others += [soft.short * under, soft.long * over]
    for _ in range(4 * teams):
        cell = rng.choice(people)[rng.choice(EXAMPLE.values)][rng.randrange(2, n)]
        others.append(rng.choice([-2, -2, -1, 4]) * cell)
    for shift, demand in DEMAND.items():
        for t in range(n):
            over = model.new_int_var(0, len(people), "")
            model.add(Sum([x[shift][t] for x in people]) - over == teams * demand[t % 7])
            others.append(OVER_DEMAND[shift] * over)
    model.minimize(Sum(runs + others))

    def check(solver):
        rows = ["".join(read_cells(solver, x)) for x in people]
        assert all(EXAMPLE.accepts(row, line=CLOSED) for row in rows)
        cost = sum(
            sum(map(NIGHTS, run_lengths(row, "N"))) + LATE_TO_NIGHT * row.count("LN")
            for row in rows
        )
        assert cost <= solver.value(Sum(runs))

    return check


def example(options):
    teams = (1,) if options.quick else (1, 10)
    cases = {f"{8 * k} people": partial(example_ward, k, options.seed) for k in teams}
    race("three weeks of shifts", cases, example_by_hand, example_by_library, options)
