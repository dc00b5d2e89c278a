"""PyPSA and oemof-solph."""

import runpy

import pandas as pd
import pypsa
import pytest
from harness import ROOT
from oemof import solph

from cpcyclic import Rule
from cpcyclic.mip import KINDS, formulate


def run(example):
    return runpy.run_path(str(ROOT / "examples/energy" / example))


def check_starts_and_stops(network, before):
    """`before` is the status of each unit in the hour before each hour."""
    results = network.generators_t
    change = results.status.round() - before
    assert (change > 0).sum().sum() > 3
    assert (results.start_up.round() == change.clip(lower=0)).all().all()
    assert (results.shut_down.round() == (-change).clip(lower=0)).all().all()
    units = network.generators
    paid = results.p * units.marginal_cost + (change > 0) * units.start_up_cost
    paid += (change < 0) * units.shut_down_cost
    assert network.statistics.opex().sum() == pytest.approx(paid.sum().sum())


def test_both_examples_reach_one_optimum_and_pypsa_reports_it(capsys):
    run("oemof_week.py")
    assert capsys.readouterr().out.splitlines()[-1] == "cost 1,551,798"
    network = run("pypsa_week.py")["network"]
    assert capsys.readouterr().out.splitlines()[-1] == "cost 1,551,798"
    assert round(network.objective) == 1_551_798
    status = network.generators_t.status.round()
    check_starts_and_stops(network, status.shift(1).fillna(status.iloc[-1]))


def test_the_rolling_example_reports_its_starts_and_stops():
    network = run("pypsa_rolling.py")["network"]
    check_starts_and_stops(network, network.generators_t.status.round().shift(1).fillna(0))


def test_a_modular_generator_is_refused_and_its_plain_neighbour_is_not():
    network = pypsa.Network()
    network.set_snapshots(range(4))
    network.add("Bus", "grid")
    network.add("Load", "town", bus="grid", p_set=300)
    unit = {"bus": "grid", "committable": True}
    network.add("Generator", "modules", p_nom=300, p_nom_mod=100, marginal_cost=1, **unit)
    network.add("Generator", "plain", p_nom=300, marginal_cost=5, **unit)
    model = network.optimize.create_model()
    polytope, status = formulate(Rule(on=(2, None)), 4), model.variables["Generator-status"]
    with pytest.raises(ValueError, match="'Generator-status', an integer variable from 0 to 3"):
        polytope.add_to(model, status.sel(name="modules"))
    polytope.add_to(model, status.sel(name="plain"))
    network.optimize.solve_model(log_to_console=False)
    assert network.objective == pytest.approx(1200)


def test_pypsa_solves_a_guarded_rule_on_two_units_that_take_turns():
    network = pypsa.Network()
    network.set_snapshots(range(6))
    network.add("Bus", "grid")
    network.add("Load", "town", bus="grid", p_set=10)
    for name, cost in [("cheap", 1), ("dear", 5)]:
        network.add("Generator", name, bus="grid", p_nom=10, marginal_cost=cost, committable=True)
    model = network.optimize.create_model()
    status = model.variables["Generator-status"]
    is_kept = model.add_variables(binary=True, name="is_kept")
    model.objective += -100 * is_kept
    states = {"cheap": status.sel(name="cheap"), "dear": 1 - status.sel(name="cheap")}
    turns = formulate(Rule({"cheap": (1, 4), "dear": (2, None)}), 6)
    starts = turns.add_to(model, states, only_enforce_if=is_kept)
    network.optimize.solve_model(log_to_console=False)
    assert network.objective == pytest.approx(40 + 100 - 100)
    assert float(starts["dear"].solution.sum()) == pytest.approx(1)


@pytest.mark.parametrize("kind", ["P", "Q"])
def test_each_investment_period_is_a_ring(kind):
    network = pypsa.Network()
    network.set_snapshots(pd.MultiIndex.from_product([[2030, 2040], range(10, 15)]))
    network.investment_periods = [2030, 2040]
    network.add("Bus", "grid")
    network.add("Load", "town", bus="grid", p_set=[60, 0, 0, 0, 60, 0, 60, 60, 0, 0])
    unit = {"p_nom": 100, "p_min_pu": 0.5, "marginal_cost": 1, "committable": True}
    network.add("Generator", "unit", bus="grid", **unit)
    model, starts = network.optimize.create_model(multi_investment_periods=True), {}
    for period in network.investment_periods:
        status = model.variables["Generator-status"].sel(name="unit").sel(period=period)
        starts[period] = formulate(Rule(on=(2, None)), 5, kind).add_to(model, status)
        assert (status - starts[period]).coord_dims == ("timestep",)
        model.objective += 10 * starts[period].sum()
    network.optimize.solve_model(log_to_console=False)
    assert network.objective == pytest.approx(260)
    assert model.solution["cyclic_runs_1_z"].values.round().tolist() == [0, 0, 0, 0, 1]
    assert starts[2040].solution.to_series().round().to_dict() == {
        t: t == 11 for t in range(10, 15)
    }


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rings", [1, 2])
@pytest.mark.parametrize("is_guarded", [False, True])
def test_oemof_processes_its_results(kind, rings, is_guarded):
    load = [60, 0, 0, 60, 60, 0, 0, 60]
    system = solph.EnergySystem(timeindex=solph.create_time_index(2025, number=8))
    grid = solph.Bus("grid")
    town = solph.components.Sink("town", inputs={grid: solph.Flow(nominal_capacity=1, fix=load)})
    flow = solph.Flow(
        nominal_capacity=99, minimum=0.5, variable_costs=1, nonconvex=solph.NonConvex()
    )
    plant = solph.components.Source("plant", outputs={grid: flow})
    system.add(grid, town, plant)
    model, n = solph.Model(system), 8 // rings
    status = model.NonConvexFlowBlock.status[plant, grid, :]
    for y in [status] if rings == 1 else [list(status)[:n], list(status)[n:]]:
        guard = model.NonConvexFlowBlock.status[plant, grid, 0] if is_guarded else None
        pump = formulate(Rule(on=(2, 3), off=(2, 3)), n, kind)
        starts = pump.add_to(model, y, only_enforce_if=guard)
        model.objective.expr += 10 * sum(starts.values())
    model.solve(solver="highs")
    assert model.objective() == pytest.approx(260)
    flows = solph.processing.results(model)[plant, grid]["sequences"]["flow"]
    assert flows.iloc[:8].tolist() == pytest.approx(load)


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


def test_a_network_in_place_of_its_model():
    with pytest.raises(TypeError, match=r"PyPSA network; give .*create_model"):
        formulate(Rule(on=(2, None)), 3).add_to(pypsa.Network(), [0, 1, 1])
