"""`add_to` on Pyomo and linopy models."""

import random

import linopy
import pandas as pd
import pyomo.environ as pyo
import pytest
import xarray as xr
from harness import on_off_cases, points_of
from hypothesis import given, settings
from hypothesis import strategies as st

from cpcyclic import Rule
from cpcyclic.mip import KINDS, NotCoveredError, formulate
from cpcyclic.mip.hosts import linopy as linopy_host

PUMP = Rule(on=(2, 4), off=(2, None))


def by_pyomo(polytope, costs):
    model, n = pyo.ConcreteModel(), polytope.n
    model.y = pyo.Var([f"hour {t}" for t in range(n)], domain=pyo.Integers)
    z = polytope.add_to(model, model.y)
    point = [*model.y.values(), *(z[t] for t in model.y)]
    model.cost = pyo.Objective(expr=sum(cost * one for cost, one in zip(costs, point)))
    result = pyo.SolverFactory("appsi_highs").solve(model, load_solutions=False)
    if pyo.check_optimal_termination(result):
        model.solutions.load_from(result)
        return tuple(round(one.value) for one in point)
    return None


def by_linopy(polytope, costs):
    model, n = linopy.Model(), polytope.n
    time = pd.date_range("2025-01-06", periods=n, freq="h", name="time")
    y = model.add_variables(coords=[time], name="y", integer=True)
    z = polytope.add_to(model, y)
    prices = xr.DataArray(costs[:n], [time]), xr.DataArray(costs[n:], [time])
    model.add_objective((prices[0] * y).sum() + (prices[1] * z).sum())
    if model.solve("highs", io_api="direct", log_to_console=False)[1] == "optimal":
        return tuple(round(value) for one in (y, z) for value in one.solution.values)
    return None


@pytest.mark.parametrize("solved", [by_pyomo, by_linopy])
@settings(max_examples=3 * settings().max_examples)
@given(case=on_off_cases(), kind=st.sampled_from(KINDS), seed=st.integers(), padded=st.booleans())
def test_the_optimum_is_that_of_brute_force(solved, case, kind, seed, padded):
    (rule, n, line), rng = case, random.Random(seed)
    try:
        polytope = formulate(rule, n, kind, line=line)
    except NotCoveredError:
        polytope = formulate(rule, n, line=line)
    costs = [rng.choice([-1, 1]) * rng.randint(1, 9) for _ in range(2 * n)]
    prices = {one: sum(map(int.__mul__, costs, one)) for one in points_of(*case)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(linopy_host, "_PADDED", 10**6 * padded)
        found = solved(polytope, costs)
    assert (found and prices[found]) == min(prices.values(), default=None)


def test_pyomo_takes_lists_slices_constants_and_second_calls():
    model = pyo.ConcreteModel()
    model.y = pyo.Var(["a", "b"], range(6), domain=pyo.Binary)
    first = formulate(PUMP, 6).add_to(model, model.y["a", :])
    second = formulate(PUMP, 6, "Q").add_to(model, [1, *(model.y["b", t] for t in range(1, 6))])
    model.cost = pyo.Objective(
        expr=sum(model.y.values()) + sum(first.values()) + sum(second.values())
    )
    pyo.SolverFactory("appsi_highs").solve(model)
    assert pyo.value(model.cost) == pytest.approx(2)


def test_linopy_takes_one_unit_of_many_and_second_calls():
    model = linopy.Model()
    coords = [pd.RangeIndex(6, name="time"), pd.Index(["a", "b"], name="unit")]
    y = model.add_variables(coords=coords, name="y", binary=True)
    starts = [
        formulate(PUMP, 6, "Q").add_to(model, one) for one in (y.sel(unit="a"), y.loc[:, ["b"]])
    ]
    model.add_constraints(y.sum("unit") >= 1)
    model.add_objective(y.sum() + starts[0].sum() + starts[1].sum())
    model.solve("highs", log_to_console=False)
    assert model.objective.value == pytest.approx(8)
    assert starts[1].dims == ("time",)


def test_continuous_states_give_the_relaxation():
    model, concrete = linopy.Model(), pyo.ConcreteModel()
    y = model.add_variables(0, 1, coords=[pd.RangeIndex(6, name="time")])
    concrete.y = pyo.Var(range(6), bounds=(0, 1))
    formulate(PUMP, 6).add_to(model, y)
    assert model.type == "LP"
    assert formulate(PUMP, 6).add_to(concrete, concrete.y)[0].is_continuous()


def stranger():
    model = pyo.ConcreteModel()
    model.far = pyo.Var(range(5))
    return model


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (lambda model: stranger().far, r"y\[0\] is .*far.*another model"),
        (lambda model: list(model.y.values())[1:], "y has 4 entries"),
        (lambda model: [2, 0, 0, 0, 0], r"y\[0\] is 2; give a Pyomo variable"),
        (lambda model: [1 - one for one in model.y.values()], "give a Pyomo variable"),
        (lambda model: model.y[0], "give an indexed Pyomo variable"),
    ],
)
def test_bad_input_leaves_a_pyomo_model_untouched(y, message):
    model = pyo.ConcreteModel()
    model.y = pyo.Var(range(5), domain=pyo.Binary)
    with pytest.raises((TypeError, ValueError), match=message):
        formulate(PUMP, 5).add_to(model, y(model))
    assert [one.name for one in model.component_objects()] == ["y"]


def test_an_abstract_model_is_refused():
    with pytest.raises(TypeError, match="ConcreteModel"):
        formulate(PUMP, 5).add_to(pyo.AbstractModel(), [0] * 5)


TIME = pd.RangeIndex(5, name="time")


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (lambda y: linopy.Model().add_variables(coords=[TIME], name="far"), "'far', a variable of"),
        (lambda y: y, "dimensions .* selecting one unit"),
        (lambda y: y.isel(unit=0, time=[0, 1]), "y has 2 entries"),
        (lambda y: y.isel(unit=0).shift(time=1), "masked"),
        (lambda y: 1 - y, "give a linopy variable"),
    ],
)
def test_bad_input_leaves_a_linopy_model_untouched(y, message):
    model = linopy.Model()
    both = model.add_variables(coords=[TIME, pd.RangeIndex(2, name="unit")], name="y", binary=True)
    with pytest.raises((TypeError, ValueError), match=message):
        formulate(PUMP, 5).add_to(model, y(both))
    assert (list(model.variables), list(model.constraints)) == (["y"], [])
