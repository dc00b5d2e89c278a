"""The formulations' sizes, times and LP gaps."""

import random
from statistics import mean

from cpcyclic import Rule, cheapest
from cpcyclic.mip import KINDS, formulate

from .instances import prices
from .timing import table, timed


def sizes(options):
    n, rule = 48 if options.quick else 168, Rule(on=(4, 12), off=(3, 10))
    y_cost, z_cost = prices(n, options.seed), prices(n, options.seed + 1)
    best, rows = cheapest(rule, y_cost, start_costs=z_cost).cost, []
    for kind in KINDS:
        building, polytope = timed(formulate, rule, n, kind)
        solving, relaxed = timed(polytope.minimize, y_cost, z_cost, relax=True)
        assert relaxed.objective <= best + 1e-6
        size = polytope.num_variables, polytope.num_constraints, polytope.num_nonzeros
        rows.append([kind, *(f"{one:,}" for one in size), f"{building:.2f}", f"{solving:.2f}"])
    header = ["kind", "variables", "constraints", "nonzeros", "build s", "LP s"]
    table(f"formulations at n={n}, on=(4, 12), off=(3, 10)", header, rows)


def gaps(options):
    rng, found = random.Random(options.seed), {kind: [] for kind in KINDS}
    cases = 20 if options.quick else 300
    while len(found["P"]) < cases:
        n, lows = rng.randint(8, 30), (rng.randint(1, 5), rng.randint(1, 5))
        on, off = ((low, low + rng.randint(0, 4)) for low in lows)
        rule = Rule(on=on, off=off)
        y_cost, z_cost = ([rng.randint(-100, 100) for _ in range(n)] for _ in range(2))
        best = cheapest(rule, y_cost, start_costs=z_cost)
        if best is None:
            continue
        negated = [[-cost for cost in costs] for costs in (y_cost, z_cost)]
        spread = -cheapest(rule, negated[0], start_costs=negated[1]).cost - best.cost
        for kind in KINDS:
            relaxed = formulate(rule, n, kind).minimize(y_cost, z_cost, relax=True)
            found[kind].append(max(0, best.cost - relaxed.objective) / max(1, spread))
    rows = [
        [kind, sum(gap > 1e-7 for gap in some), f"{mean(some):.2%}", f"{max(some):.1%}"]
        for kind, some in found.items()
    ]
    table(f"LP gaps on {cases} random rules", ["kind", "cases with a gap", "mean", "worst"], rows)
