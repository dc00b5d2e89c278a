"""The formulations in linopy, Pyomo and PyPSA. Those packages are imported only here."""

import json
import logging
from statistics import median

from cpcyclic import Rule
from cpcyclic.mip import formulate

from .instances import unit_commitment
from .timing import table, timed


def paths_of(options):
    paths = sorted(options.data.glob("unit-commitment/*.json")) if options.data else []
    if not paths:
        print("\nThe energy models need --data.")
    return paths


def in_linopy(rules, n):
    import linopy
    import pandas as pd

    model = linopy.Model()
    coords = [pd.RangeIndex(n, name="time"), pd.RangeIndex(len(rules), name="unit")]
    y = model.add_variables(coords=coords, binary=True)
    return lambda: [formulate(rule, n).add_to(model, y.sel(unit=i)) for i, rule in enumerate(rules)]


def in_pyomo(rules, n):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.y = pyo.Var(range(len(rules)), range(n), domain=pyo.Binary)
    rings = [[model.y[i, t] for t in range(n)] for i in range(len(rules))]
    return lambda: [formulate(rule, n).add_to(model, y) for rule, y in zip(rules, rings)]


def adding(options):
    for path in paths_of(options)[:1]:
        rules, rows = [unit.rule for unit in unit_commitment(path)[0]], []
        for n in (168,) if options.quick else (168, 1680):
            rows.append([n, *(f"{timed(host(rules, n))[0]:.2f}" for host in (in_linopy, in_pyomo))])
        table(f"seconds to add the rings of {len(rules)} units", ["hours", "linopy", "Pyomo"], rows)


def pypsa_run(data, cyclic, seed, cap):
    """HiGHS' seconds to a gap of 1%. Renewables are one free generator; costs are linear."""
    import pypsa

    network, units = pypsa.Network(), data["thermal_generators"]
    network.set_snapshots(range(data["time_periods"]))
    network.add("Bus", "grid")
    network.add("Load", "load", bus="grid", p_set=data["demand"])
    free = zip(*(one["power_output_maximum"] for one in data["renewable_generators"].values()))
    network.add("Generator", "renewable", bus="grid", p_nom=1, p_max_pu=list(map(sum, free)))
    for name, unit in units.items():
        first, last = unit["piecewise_production"][0], unit["piecewise_production"][-1]
        slope = (last["cost"] - first["cost"]) / (last["mw"] - first["mw"])
        fields = {"p_nom": last["mw"], "p_min_pu": first["mw"] / last["mw"], "marginal_cost": slope}
        fields["stand_by_cost"] = first["cost"] - slope * first["mw"]
        if not cyclic:
            fields["start_up_cost"] = unit["startup"][0]["cost"]
            for side in ("up", "down"):
                fields[f"min_{side}_time"] = unit[f"time_{side}_minimum"]
                fields[f"{side}_time_before"] = unit[f"time_{side}_t0"]
        network.add("Generator", name, bus="grid", committable=True, **fields)
    model = network.optimize.create_model()
    for name, unit in units.items() if cyclic else ():
        rule = Rule(on=(unit["time_up_minimum"], None), off=(unit["time_down_minimum"], None))
        status = model.variables["Generator-status"].sel(name=name)
        starts = formulate(rule, data["time_periods"]).add_to(model, status)
        model.objective += unit["startup"][0]["cost"] * starts.sum()
    settings = {"mip_rel_gap": 0.01, "time_limit": cap, "random_seed": seed}
    model.solve("highs", io_api="direct", log_to_console=False, **settings)
    return model.solver_model.getRunTime()


def solving(options):
    logging.disable(logging.WARNING)
    cap, rows = 5 if options.quick else 60, []
    for path in paths_of(options):
        data, seeds = json.loads(path.read_text()), range(options.seeds)
        own, ours = (median(pypsa_run(data, cyclic, s, cap) for s in seeds) for cyclic in (0, 1))
        rows.append([path.stem, f"{own:.2f}", f"{ours:.2f}", f"{ours / own:.2f}"])
    header = ["seconds in HiGHS", "PyPSA's own", "cyclic", "ratio"]
    table(f"PyPSA to a gap of 1%, cap {cap} s", header, rows)
