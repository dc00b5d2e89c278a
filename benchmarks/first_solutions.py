"""How soon there is a first solution, or a proof that there is none, against the plain call."""

import re
from functools import partial

from .soft_limits import Sum
from .spellings import OFF, SPELLINGS, generate
from .timing import measure, table


def exact_cover(size, seed, shortage, post, model):
    """The ward with cover that must be met exactly, and `shortage` more people wanted each day."""
    instance, people, costs = generate(size, 28, seed, on_ring=False), [], []
    for _ in range(size):
        x, cost = post(model, instance.n, False)
        model.add_linear_constraint(Sum(x[OFF]), *instance.days_off)
        people.append(x)
        costs.append(cost)
    for (shift, t), wanted in instance.cover.items():
        model.add(Sum([x[shift][t] for x in people]) == wanted + shortage * (shift == "E"))
    model.minimize(Sum(costs))
    return lambda solver: None


def wards(options):
    sizes = {"24 people": (24, 0), "52 people": (52, 0), "52 people, too few": (52, 25)}
    spellings = ["one rule", "clauses and an empty rule", "reified days off", "integer days"]
    rows = []
    for (name, (size, shortage)), spelling in ((a, b) for a in sizes.items() for b in spellings):
        if re.search(options.cases, f"{name}, {spelling}") and not (options.quick and rows):
            build = partial(exact_cover, size, options.seed, shortage, SPELLINGS[spelling])
            plain, ours = (
                measure(build, call, options, 20, stop_after_first_solution=True)
                for call in ("plain", "solve")
            )
            shown = (f"{run.seconds:.1f}, {run.status.lower()}" for run in (plain, ours))
            rows.append([f"{name}, {spelling}", *shown])
    table("seconds to a first solution or a proof, with building", ["case", "plain", "solve"], rows)
