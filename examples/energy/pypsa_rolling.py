"""Commit generators day after day in PyPSA. Each horizon takes its past from those before it."""

import math

import pypsa

from cpcyclic import Line, Rule
from cpcyclic.mip import formulate

HOURS = range(96)
load = [430 - 170 * math.cos(2 * math.pi * (t - 3) / 24) for t in HOURS]
# Size in MW, least share of it, cost of a MWh, of a start and of a stop, and the rule.
units = {
    "coal": (350, 0.35, 20, 8000, 1000, Rule(on=(12, None), off=(8, None))),
    "gas": (250, 0.4, 35, 1200, 300, Rule(on=(4, 30), off=(3, None))),
    "turbine": (120, 0.2, 60, 150, 50, Rule(on=(1, 6), off=(2, None))),
}
BEFORE = [0] * 8  # All have been off for eight hours.

network = pypsa.Network()
network.set_snapshots(HOURS)
network.add("Bus", "grid")
network.add("Load", "town", bus="grid", p_set=load)
for name, (size, least, cost, start_cost, stop_cost, _) in units.items():
    options = {"p_nom": size, "p_min_pu": least, "marginal_cost": cost}
    options |= {"start_up_cost": start_cost, "shut_down_cost": stop_cost}
    options |= {"up_time_before": 0, "down_time_before": len(BEFORE)}
    network.add("Generator", name, bus="grid", committable=True, **options)


def follow_the_past(network, snapshots):
    """On a line PyPSA's own starts and stops are right, so only the rule is added."""
    done = network.snapshots.get_loc(snapshots[0])
    for name, (*_, rule) in units.items():
        so_far = network.generators_t.status[name].iloc[:done].round() if done else []
        status = network.model.variables["Generator-status"].sel(name=name)
        line = Line(past=[*BEFORE, *so_far])
        formulate(rule, len(snapshots), line=line).add_to(network.model, status)


network.optimize.optimize_with_rolling_horizon(
    horizon=36, overlap=12, extra_functionality=follow_the_past, log_to_console=False
)
for name, (*_, rule) in units.items():
    on = network.generators_t.status[name].round()
    assert rule.accepts(on, line=Line(past=BEFORE))
    starts = network.generators_t.start_up[name].sum()
    print(f"{name:8}", "".join(".#"[int(y)] for y in on[:48]), f"... {starts:.0f} starts")
print(f"cost {network.statistics.opex().sum():,.0f}")
