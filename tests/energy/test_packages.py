"""PyPSA and oemof-solph."""

import runpy

import pypsa
import pytest
from harness import ROOT

from cpcyclic import Rule
from cpcyclic.mip import formulate


def test_both_examples_reach_one_optimum(capsys):
    costs = []
    for name in ("pypsa_week.py", "oemof_week.py"):
        runpy.run_path(str(ROOT / "examples/energy" / name))
        costs.append(capsys.readouterr().out.splitlines()[-1])
    assert costs == ["cost 1,551,798"] * 2


@pytest.mark.parametrize(("cyclic", "cost"), [(True, 190), (False, 430)])
def test_a_typical_day(cyclic, cost):
    network = pypsa.Network()
    network.set_snapshots(range(8))
    network.add("Bus", "grid")
    network.add("Load", "town", bus="grid", p_set=[60, 0, 0, 0, 0, 0, 60, 60])
    network.add("Generator", "backup", bus="grid", p_nom=100, marginal_cost=5)
    unit = {"p_nom": 100, "p_min_pu": 0.5, "marginal_cost": 1, "committable": True}
    if not cyclic:
        unit |= {"min_up_time": 3, "min_down_time": 2, "start_up_cost": 10}
        unit |= {"up_time_before": 0, "down_time_before": 2}
    network.add("Generator", "unit", bus="grid", **unit)

    def repeat(network, snapshots):
        status = network.model.variables["Generator-status"].sel(name="unit")
        starts = formulate(Rule(on=(3, None), off=(2, None)), 8).add_to(network.model, status)
        network.model.objective += 10 * starts.sum()

    network.optimize(extra_functionality=repeat if cyclic else None, log_to_console=False)
    assert network.objective == pytest.approx(cost)
