"""Many on/off rings under one demand: identical members, and power stations."""

from functools import partial

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_cyclic_runs, add_fleet

from .baseline import add_on_off_by_hand, starts_by_hand
from .instances import daily_demand, unit_commitment
from .rings import compare

SHIFT = Rule(on=(4, 8), off=(8, 16))
Sum = cp_model.LinearExpr.sum


def member_by_member(model, n, size):
    rings = [[model.new_bool_var("") for _ in range(n)] for _ in range(size)]
    for y in rings:
        add_on_off_by_hand(model, y, SHIFT)
    counts = [Sum(column) for column in zip(*rings)]
    return counts, lambda solver: [[solver.value(on) for on in y] for y in rings]


def as_fleet(model, n, size):
    fleet = add_fleet(model, SHIFT, n, size)
    return [fleet.count(t) for t in range(n)], fleet.schedules


def priced_demand(size, demand, costs, post, model):
    counts, schedules = post(model, len(demand), size)
    for count, needed in zip(counts, demand):
        model.add(count >= needed)
    model.minimize(cp_model.LinearExpr.weighted_sum(counts, costs))

    def check(solver):
        rows = schedules(solver)
        at_work = list(map(sum, zip(*rows)))
        assert len(rows) == size
        assert all(map(SHIFT.accepts, rows))
        assert all(have >= needed for have, needed in zip(at_work, demand))
        assert sum(a * b for a, b in zip(at_work, costs)) == round(solver.objective_value)

    return check


def identical(options):
    shapes = [(n, size) for n in (24, 48, 168) for size in (30, 1000)]
    cases = {
        f"{size} members, n={n}": partial(priced_demand, size, *daily_demand(n, size, options.seed))
        for n, size in (shapes[::2] if options.quick else shapes)
    }
    settings = {
        "by hand": (member_by_member, False),
        "by hand, `tune`": (member_by_member, True),
        "`add_fleet`": (as_fleet, False),
        "`add_fleet`, `tune`": (as_fleet, True),
    }
    for workers in options.workers:
        compare("fleets", cases, settings, workers, 1 if options.quick else 10)


def by_hand(model, y, rule):
    add_on_off_by_hand(model, y, rule)
    return Sum(starts_by_hand(model, y))


def by_library(model, y, rule):
    return add_cyclic_runs(model, y, rule).count()


def commitment(units, needed, post, model):
    rings = [[model.new_bool_var("") for _ in needed] for _ in units]
    costs = []
    for unit, y in zip(units, rings):
        costs += [unit.running_cost * Sum(y), unit.start_cost * post(model, y, unit.rule)]
        if unit.must_run:
            model.add_bool_and(y)
    capacities = [unit.capacity for unit in units]
    for column, capacity in zip(zip(*rings), needed):
        model.add(cp_model.LinearExpr.weighted_sum(column, capacities) >= capacity)
    model.minimize(Sum(costs))

    def check(solver):
        assert all(u.rule.accepts([solver.value(on) for on in y]) for u, y in zip(units, rings))

    return check


def power(options):
    paths = sorted(options.data.glob("unit-commitment/*.json")) if options.data else []
    if not paths:
        return print("\nUnit commitment needs --data.")
    cases = {path.stem: partial(commitment, *unit_commitment(path)) for path in paths}
    settings = {
        "by hand": (by_hand, False),
        "by hand, `tune`": (by_hand, True),
        '`"auto"`': (by_library, False),
        '`"auto"`, `tune`': (by_library, True),
    }
    for workers in options.workers:
        title, cap = "unit commitment to a gap of 1%", 2 if options.quick else 20
        compare(title, cases, settings, workers, cap, relative_gap_limit=0.01)
