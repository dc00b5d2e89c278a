"""Data of Pyomo, pandas and xarray is read by its values, or refused."""

import pandas as pd
import pyomo.environ as pyo
import pytest
import xarray as xr

from cpcyclic import Line, Rule, cheapest
from cpcyclic.mip import formulate

VALUES = [4, 2, 3]
FREE = Rule(on=(1, None))

every_reader = pytest.mark.parametrize(
    "read",
    [
        lambda data: Rule(on=(data, None)),
        lambda data: Rule(on=(None, data)),
        lambda data: Rule(on=(1, None), durations=data),
        lambda data: Rule(forbid=[data]),
        lambda data: Line(past=data),
        lambda data: Rule({4: (2, 2)}).violations(data),
        lambda data: cheapest(Rule(on=(3, None), off=(1, 1)), data),
        lambda data: cheapest(Rule(on=(1, 1), off=(1, 2)), [0, 0, 0], start_costs=data),
    ],
)


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.hours = pyo.Set(initialize=[3, 1, 2])
    model.unordered = pyo.Set(initialize=VALUES, ordered=False)
    model.members = pyo.Set(initialize=VALUES)
    model.families = pyo.Set(model.hours, initialize={t: [t] for t in model.hours})
    model.scalar = pyo.Param(initialize=3)
    model.empty = pyo.Param()
    model.indexed = pyo.Param(model.hours, initialize={1: 2, 2: 3, 3: 4})
    model.defaulted = pyo.Param(model.hours, initialize={1: 2, 2: 3}, default=4)
    model.sparse = pyo.Param(model.hours, initialize={1: 2, 2: 3})
    model.shuffled = pyo.Param(model.unordered, initialize=2)
    model.table = pyo.Param(["a"], model.hours, initialize=2)
    model.mutable = pyo.Param(initialize=3, mutable=True)
    model.mutables = pyo.Param(model.hours, initialize=3, mutable=True)
    model.variable = pyo.Var(initialize=3)
    model.variables = pyo.Var(model.hours, initialize=3)
    model.expression = pyo.Expression(model.hours, initialize=3)
    return model


@every_reader
def test_data_is_read_by_value(read, model):
    series = pd.Series(VALUES, index=[1, 2, 3])
    for data in (model.indexed, model.defaulted, model.members, series, xr.DataArray(series)):
        assert read(data) == read(VALUES)


@every_reader
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("unordered", "has no order"),
        ("shuffled", "has no order"),
        ("families", "holds many sets"),
        ("empty", "has no value"),
        ("sparse", "lacks a value"),
        ("table", "has more than one index"),
        ("mutable", "is mutable.*pyo.value"),
        ("mutables", "is mutable.*pyo.value"),
        ("variable", "is no plain data"),
        ("variables", "is no plain data"),
        ("expression", "is no plain data"),
    ],
)
def test_what_has_no_plain_values_is_refused(read, name, fault, model):
    with pytest.raises(TypeError, match=f"is the Pyomo .* '{name}', which {fault}"):
        read(getattr(model, name))


@every_reader
def test_tables_slices_and_abstract_data_are_refused(read, model):
    abstract = pyo.AbstractModel()
    abstract.later = pyo.Param([1, 2, 3], initialize=2)
    for data in (pd.DataFrame([VALUES], columns=[1, 2, 3]), model.table["a", :], abstract.later):
        with pytest.raises(TypeError, match=r"is a table|slice, which is no|has no values yet"):
            read(data)


def test_one_number_is_read_by_value(model, tmp_path):
    for data in (model.scalar, xr.DataArray(3)):
        assert Rule(on=(data, None)) == Rule(on=(3, None))
        for name, cost in (("given.lp", data), ("plain.lp", 3)):
            formulate(FREE, 3).write(tmp_path / name, cost, cost)
        assert (tmp_path / "given.lp").read_text() == (tmp_path / "plain.lp").read_text()
        with pytest.raises(TypeError, match=r"past is .*3.*; give the values"):
            Line(past=data)
