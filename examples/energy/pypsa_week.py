"""Commit generators over a typical week in PyPSA. Run times, starts and stops cross the seam."""

import math

import pypsa

from cpcyclic import Rule
from cpcyclic.mip import formulate

HOURS = range(168)
load = [(430 if t < 120 else 300) - 170 * math.cos(2 * math.pi * (t - 3) / 24) for t in HOURS]
# Size in MW, least share of it, cost of a MWh, of a start and of a stop, and the rule.
units = {
    "coal": (350, 0.35, 20, 8000, 1000, Rule(on=(12, None), off=(8, None))),
    "gas": (250, 0.4, 35, 1200, 300, Rule(on=(4, None), off=(3, None))),
    "turbine": (120, 0.2, 60, 150, 50, Rule(on=(1, 6), off=(2, None))),
}

network = pypsa.Network()
network.set_snapshots(HOURS)
network.add("Bus", "grid")
network.add("Load", "town", bus="grid", p_set=load)
for name, (size, least, cost, start_cost, stop_cost, _) in units.items():
    # PyPSA's own minimum times stay unset: they do not repeat.
    options = {"p_nom": size, "p_min_pu": least, "marginal_cost": cost}
    options |= {"start_up_cost": start_cost, "shut_down_cost": stop_cost}
    network.add("Generator", name, bus="grid", committable=True, **options)


def repeat_weekly(network, snapshots):
    model = network.model
    # PyPSA compares the first hour with an initial state. The rows below take the place of its own,
    # so every committable generator needs them.
    model.remove_constraints("Generator-com-transition-start-up")
    model.remove_constraints("Generator-com-transition-shut-down")
    for name, (*_, rule) in units.items():
        status, start_up, shut_down = (
            model.variables[f"Generator-{variable}"].sel(name=name, drop=True)
            for variable in ("status", "start_up", "shut_down")
        )
        starts = formulate(rule, len(snapshots)).add_to(model, status)
        stops = starts - status + status.roll(snapshot=1)
        model.add_constraints(start_up - starts == 0, name=f"{name}_starts")
        model.add_constraints(shut_down - stops == 0, name=f"{name}_stops")


network.optimize(extra_functionality=repeat_weekly, log_to_console=False, mip_rel_gap=0)
for name, (*_, rule) in units.items():
    on = network.generators_t.status[name].round()
    assert rule.accepts(on)
    starts = network.generators_t.start_up[name].sum()
    print(f"{name:8}", "".join(".#"[int(y)] for y in on[:48]), f"... {starts:.0f} starts")
print(f"cost {network.statistics.opex().sum():,.0f}")
