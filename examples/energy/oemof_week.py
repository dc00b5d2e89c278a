"""Commit generators over a typical week in oemof-solph. Run times and starts cross the seam."""

import math

import pyomo.environ as pyo
from oemof import solph

from cpcyclic import Rule
from cpcyclic.mip import formulate

HOURS = range(168)
load = [(430 if t < 120 else 300) - 170 * math.cos(2 * math.pi * (t - 3) / 24) for t in HOURS]
# Size in MW, least share of it, cost of a MWh and of a start, and the rule.
units = {
    "coal": (350, 0.35, 20, 9000, Rule(on=(12, None), off=(8, None))),
    "gas": (250, 0.4, 35, 1500, Rule(on=(4, None), off=(3, None))),
    "turbine": (120, 0.2, 60, 200, Rule(on=(1, 6), off=(2, None))),
}

system = solph.EnergySystem(timeindex=solph.create_time_index(2025, number=len(HOURS)))
grid = solph.Bus("grid")
town = solph.components.Sink("town", inputs={grid: solph.Flow(nominal_capacity=1, fix=load)})
plants = {}
for name, (size, least, cost, _, _) in units.items():
    # NonConvex gets no minimum times and start-up costs of its own: they do not repeat.
    flow = solph.Flow(
        nominal_capacity=size, minimum=least, variable_costs=cost, nonconvex=solph.NonConvex()
    )
    plants[name] = solph.components.Source(name, outputs={grid: flow})
system.add(grid, town, *plants.values())

model, status = solph.Model(system), {}
for name, (*_, start_cost, rule) in units.items():
    status[name] = [model.NonConvexFlowBlock.status[plants[name], grid, t] for t in HOURS]
    starts = formulate(rule, len(HOURS)).add_to(model, status[name])
    model.objective.expr += start_cost * sum(starts.values())

model.solve(solver="highs", cmdline_options={"mip_rel_gap": 0})
for name, (*_, rule) in units.items():
    on = [round(y.value) for y in status[name]]
    assert rule.accepts(on)
    print(f"{name:8}", "".join(".#"[y] for y in on[:48]), "...")
print(f"cost {pyo.value(model.objective):,.0f}")
