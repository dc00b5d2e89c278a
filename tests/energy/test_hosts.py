"""`add_to` on Pyomo and linopy models."""

import random
from math import inf

import linopy
import pandas as pd
import pyomo.environ as pyo
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_harness import lines, on_off_cases, patterns, points_of, windows

from cpcyclic import Rule
from cpcyclic.mip import KINDS, NotCoveredError, formulate
from cpcyclic.mip.hosts import linopy as linopy_host

PUMP = Rule(on=(2, 4), off=(2, None))


def by_pyomo(polytope, costs):
    model, n = pyo.ConcreteModel(), polytope.n
    model.y = pyo.Var([f"hour {t}" for t in range(n)], domain=pyo.Integers, bounds=(0, 1))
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
    y = model.add_variables(0, 1, coords=[time], name="y", integer=True)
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


@pytest.mark.parametrize("solved", [by_pyomo, by_linopy])
@given(kind=st.sampled_from(KINDS), seed=st.integers(), data=st.data())
def test_patterns_and_windows_hold_in_every_host(solved, kind, seed, data):
    line, rng = data.draw(st.none() | lines(PUMP)), random.Random(seed)
    forbid, bounded = (data.draw(part(6, (0, 1), bool(line))) for part in (patterns, windows))
    rule = Rule(on=(1, 4), forbid=[forbid], windows=[bounded])
    costs = [rng.choice([-1, 1]) * rng.randint(1, 9) for _ in range(12)]
    prices = {one: sum(map(int.__mul__, costs, one)) for one in points_of(rule, 6, line)}
    found = solved(formulate(rule, 6, kind, line=line), costs)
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


@pytest.mark.parametrize("in_a_slice", [False, True])
def test_a_pyomo_expression_follows_its_parameters_and_fixed_variables(in_a_slice):
    model = pyo.ConcreteModel()
    model.x = pyo.Var("EL", range(6), domain=pyo.Binary)
    model.counts = pyo.Param(initialize=0, mutable=True)
    model.works = pyo.Expression(
        ["Ada"], range(6), rule=lambda m, _, t: m.x["E", t] + m.counts * m.x["L", t]
    )
    model.x["E", 0].fix(1)
    y = model.works["Ada", :] if in_a_slice else [one.expr for one in model.works.values()]
    formulate(PUMP, 6).add_to(model, y)
    model.x["E", 0].unfix()
    model.counts = 1
    model.cost = pyo.Objective(expr=sum(model.x["E", :]) - sum(model.x["L", :]))
    pyo.SolverFactory("appsi_highs").solve(model)
    assert pyo.value(model.cost) == pytest.approx(-4)


def test_linopy_sums_shifts_of_which_some_are_masked():
    model = linopy.Model()
    coords = [pd.RangeIndex(6, name="time"), pd.Index(["E", "L"], name="shift")]
    exists = xr.DataArray([[True, True], [True, False], *[[False, True]] * 3, [False] * 2], coords)
    x = model.add_variables(coords=coords, name="x", binary=True, mask=exists)
    built = model.add_variables(1, 1, coords=[pd.Index(["a"], name="unit")], integer=True)
    formulate(PUMP, 6).add_to(model, x.sum("shift"), only_enforce_if=built.at["a"])
    model.add_objective(-x.sum())
    model.solve("highs", log_to_console=False)
    assert model.objective.value == pytest.approx(-4)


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
        (lambda model: [one**2 for one in model.y.values()], "give a Pyomo variable"),
        (lambda model: model.y[0], "give an indexed Pyomo variable"),
    ],
)
def test_bad_input_leaves_a_pyomo_model_untouched(y, message):
    model = pyo.ConcreteModel()
    model.y = pyo.Var(range(5), domain=pyo.Binary)
    with pytest.raises((TypeError, ValueError), match=message):
        formulate(PUMP, 5).add_to(model, y(model))
    assert [one.name for one in model.component_objects()] == ["y"]


WIDE = [(True, 0, 3), (True, 0, inf), (True, -1, 1), (False, 0, 1.5), (False, -inf, inf)]


@pytest.mark.parametrize(("integer", "low", "high"), WIDE)
def test_pyomo_refuses_a_wide_variable_until_a_row_holds_it(integer, low, high):
    model = pyo.ConcreteModel()
    model.y = pyo.Var(range(5), domain=pyo.Integers if integer else pyo.Reals, bounds=(low, high))
    model.both = pyo.Constraint(expr=(0, model.y[0] - model.y[1], 1))
    model.held = pyo.Constraint(range(5), rule=lambda m, t: (3, 5 - 2 * m.y[t], 5))
    model.held[1].deactivate()
    with pytest.raises(ValueError, match=rf"y\[1\] is y\[1\], .* from {low} to {high}, .* binary"):
        formulate(PUMP, 5).add_to(model, model.y)
    assert not hasattr(model, "cyclic_runs_1")
    model.y[1].fix(1)
    assert formulate(PUMP, 5).add_to(model, model.y)[0].is_integer() == integer


@pytest.mark.parametrize(("integer", "low", "high"), WIDE)
def test_linopy_refuses_a_wide_variable_until_a_row_holds_it(integer, low, high):
    model = linopy.Model()
    y = model.add_variables(low, high, coords=[TIME], name="y", integer=integer)
    other = model.add_variables(coords=[TIME], name="other")
    model.add_constraints(y - other == 0, name="both")
    with pytest.raises(ValueError, match=f"y is 'y', .* from {low} to {high}, .* binary"):
        formulate(PUMP, 5).add_to(model, y)
    assert (list(model.variables), list(model.constraints)) == (["y", "other"], ["both"])
    model.add_constraints(-2 * y >= -2)
    model.add_constraints(y >= 0)
    assert formulate(PUMP, 5).add_to(model, y).attrs["binary"] == integer


def test_a_slice_needs_an_order_only_in_time():
    model = pyo.ConcreteModel()
    model.unordered = pyo.Set(initialize=[8, 16, 1, 24, 3], ordered=False)
    model.y = pyo.Var(["a"], model.unordered, domain=pyo.Binary)
    with pytest.raises(ValueError, match=r"y is the slice y.*whose index set has no order"):
        formulate(PUMP, 5).add_to(model, model.y["a", :])
    assert not hasattr(model, "cyclic_runs_1")
    model.w = pyo.Var(model.unordered, [9, 7, 8], domain=pyo.Binary)
    assert list(formulate(PUMP, 3).add_to(model, model.w[16, :])) == [9, 7, 8]


@pytest.mark.parametrize("in_blocks", [False, True])
def test_the_starts_of_a_slice_have_its_index(in_blocks):
    model = pyo.ConcreteModel()
    model.hours = pyo.RangeSet(8)
    model.y = pyo.Var(["a", "b"], model.hours, domain=pyo.Binary)
    model.hour = pyo.Block(model.hours)
    for block in model.hour.values():
        block.y = pyo.Var(domain=pyo.Binary)
    y = model.hour[:].y if in_blocks else model.y["b", :]
    z = formulate(PUMP, 8).add_to(model, y)
    for state, value in zip(y, [0, 0, 1, 1, 1, 0, 0, 0]):
        state.fix(value)
    model.cost = pyo.Objective(expr=sum(z.values()))
    pyo.SolverFactory("appsi_highs").solve(model)
    assert {t: round(z[t].value) for t in z} == {t: t == 3 for t in range(1, 9)}


@pytest.mark.parametrize("kind", ["P", "Q"])
def test_a_build_action_adds_to_each_instance(kind):
    def bound_runs(model):
        rule = Rule(on=(model.up, None), off=(2, None))
        formulate(rule, len(model.hours), kind).add_to(model, model.y)

    model = pyo.AbstractModel()
    model.up, model.hours = pyo.Param(), pyo.RangeSet(8)
    model.y = pyo.Var(model.hours, domain=pyo.Binary)
    model.runs = pyo.BuildAction(rule=bound_runs)
    model.needed = pyo.Constraint(rule=lambda m: m.y[1] == 1)
    model.cost = pyo.Objective(rule=lambda m: sum(m.y.values()))
    for up in (3, 5):
        instance = model.create_instance({None: {"up": {None: up}}})
        pyo.SolverFactory("appsi_highs").solve(instance)
        assert pyo.value(instance.cost) == pytest.approx(up)
    with pytest.raises(TypeError, match="ConcreteModel"):
        formulate(PUMP, 8).add_to(model, model.y)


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
        (lambda y: 1 - y, "an expression, with the dimensions"),
        (lambda y: [y.isel(unit=0, time=t) for t in range(5)], "give a linopy variable"),
    ],
)
def test_bad_input_leaves_a_linopy_model_untouched(y, message):
    model = linopy.Model()
    both = model.add_variables(coords=[TIME, pd.RangeIndex(2, name="unit")], name="y", binary=True)
    with pytest.raises((TypeError, ValueError), match=message):
        formulate(PUMP, 5).add_to(model, y(both))
    assert (list(model.variables), list(model.constraints)) == (["y"], [])
