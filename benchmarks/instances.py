"""Seeded instances, and readers for the public ones."""

import json
import math
import random
from dataclasses import dataclass, replace

from cpcyclic import Rule, sample
from cpcyclic.rostering.formats.problem import Problem, plan_of
from cpcyclic.rostering.plan import OFF
from cpcyclic.rostering.rotation import RotationSearch


def prices(n, seed):
    rng = random.Random(seed)
    return [rng.randint(-100, 100) for _ in range(n)]


def roster_rule(rng):
    """Bounds and patterns of the kind that the public rosters have."""
    names = "DAN"[: rng.choice([2, 3, 3])]
    runs = {name: (rng.choice([2, 2, 3]), rng.randint(4, 7)) for name in names}
    runs[OFF] = rng.randint(1, 2), rng.randint(3, 4)
    runs[tuple(names)] = rng.randint(3, 4), rng.randint(5, 7)
    patterns = ["AD", "ND", "NA"] + ["N-N", "A-D", "N-A", "N-D"] * (runs[OFF][0] == 1)
    return names, Rule(runs, forbid=[tuple(p) for p in patterns if set(p) <= {*names, OFF}])


def edge_rosters(employees, seed):
    """Two rosters whose demands differ by a step or two: the first has an answer, the second none.

    The demand of a random roster takes a random walk until it can no longer be met.
    """
    rng, ring = random.Random(seed), None
    while ring is None:
        names, rule = roster_rule(rng)
        ring = sample(rule, 7 * employees, rng)
    demand = {name: [ring[day::7].count(name) for day in range(7)] for name in names}
    problem = Problem(7, employees, demand, rule)
    while True:
        demand = {name: list(row) for name, row in problem.demand.items()}
        for _ in range(1 + employees // 30):
            row, day = demand[rng.choice(names)], rng.randrange(7)
            row[day] = max(0, row[day] + rng.choice([-1, 1]))
        following = replace(problem, demand=demand)
        if RotationSearch(plan_of(following), workers=1).run(explains=False).status == "infeasible":
            return problem, following
        problem = following


def scaled(problem, times):
    demand = {name: [times * number for number in row] for name, row in problem.demand.items()}
    return replace(problem, employees=times * problem.employees, demand=demand)


def as_dzn(problem):
    """A roster problem in the MiniZinc Challenge's terms."""
    names, runs, patterns = list(problem.demand), problem.rule.runs, problem.rule.forbid
    demand = " | ".join(", ".join(map(str, row)) for row in problem.demand.values())
    fields = {
        "week_length": problem.days,
        "nb_workers": problem.employees,
        "nb_shifts": len(names),
        "shift_name": names,
        "shift_start": [0] * len(names),
        "shift_length": [0] * len(names),
        "shift_block_min": [runs[name][0] for name in names],
        "shift_block_max": [runs[name][1] for name in names],
        **dict(zip(("min_daysoff", "max_daysoff"), runs[OFF])),
        **dict(zip(("min_work", "max_work"), runs[tuple(names)])),
        "nb_forbidden": len(patterns),
        "forbidden_before": [names.index(pattern[0]) + 1 for pattern in patterns],
        "forbidden_after": [names.index(pattern[-1]) + 1 for pattern in patterns],
        "forbidden_daysoff": [len(pattern) == 3 for pattern in patterns],
    }
    lines = [f"{name} = {json.dumps(value)};" for name, value in fields.items()]
    return "\n".join([*lines, f"temp_req = [| {demand} |];\n"])


@dataclass(frozen=True)
class Unit:
    rule: Rule
    capacity: int
    running_cost: int
    start_cost: int
    must_run: bool


def unit_commitment(path):
    """The thermal units of a pglib-uc file, and the capacity that each hour needs from them."""
    data = json.loads(path.read_text())
    units = [
        Unit(
            Rule(on=(unit["time_up_minimum"], None), off=(unit["time_down_minimum"], None)),
            round(unit["power_output_maximum"]),
            round(unit["piecewise_production"][0]["cost"]),
            round(unit["startup"][0]["cost"]),
            bool(unit["must_run"]),
        )
        for unit in data["thermal_generators"].values()
    ]
    renewable = [unit["power_output_maximum"] for unit in data["renewable_generators"].values()]
    hours = zip(data["demand"], data["reserves"], *renewable)
    return units, [math.ceil(demand + reserve - sum(free)) for demand, reserve, *free in hours]


def daily_demand(n, size, seed):
    """A demand that a fleet of `size` can cover, and a price for each member at work."""
    rng = random.Random(seed)
    waves = [math.sin(2 * math.pi * t / 24) for t in range(n)]
    demand = [round(size * (0.3 + 0.1 * wave) * rng.uniform(0.9, 1.1)) for wave in waves]
    return demand, [rng.randint(10, 50) for _ in range(n)]
