"""Commit generators over a typical week in PyPSA. Run times and start-up costs cross the seam."""

import math

import pypsa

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

network = pypsa.Network()
network.set_snapshots(HOURS)
network.add("Bus", "grid")
network.add("Load", "town", bus="grid", p_set=load)
for name, (size, least, cost, _, _) in units.items():
    # PyPSA's own minimum times and start-up costs stay unset: they do not repeat.
    options = {"p_nom": size, "p_min_pu": least, "marginal_cost": cost}
    network.add("Generator", name, bus="grid", committable=True, **options)


def repeat_weekly(network, snapshots):
    model = network.model
    for name, (*_, start_cost, rule) in units.items():
        status = model.variables["Generator-status"].sel(name=name)
        starts = formulate(rule, len(snapshots)).add_to(model, status)
        model.objective += start_cost * starts.sum()


network.optimize(extra_functionality=repeat_weekly, log_to_console=False, mip_rel_gap=0)
for name, (*_, rule) in units.items():
    on = network.generators_t.status[name].round()
    assert rule.accepts(on)
    print(f"{name:8}", "".join(".#"[int(y)] for y in on[:48]), "...")
print(f"cost {network.objective:,.0f}")
