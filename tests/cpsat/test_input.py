"""Data as users hold it."""

import math
import pickle
from enum import Enum, IntEnum
from itertools import product

import numpy as np
import pandas as pd
import pytest
from harness import ENCODINGS, bits, new_ring, solutions
from ortools.sat.python import cp_model
from rule_harness import accepted

from cpcyclic import Rule, add_cyclic_runs, add_rotation, count, reify_cyclic_runs, sequences

every_encoding = pytest.mark.parametrize("encoding", ENCODINGS)
PUMP = Rule(on=(2, 3), off=(1, 2))


class Shift(Enum):
    OFF = "-"
    NIGHT = "N"
    DAY = "D"


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ((0, 3), (1, 3)),
        ((2.0, np.float32(3)), (2, 3)),
        ((2, math.inf), (2, None)),
        ((math.nan, np.nan), (None, None)),
        ((-math.inf, pd.NA), (None, None)),
        (([None, 0, 2.0], [3, None, math.inf]), ([1, 1, 2], [3, None, None])),
        ((2, [None] * 3), (2, None)),
        (pd.DataFrame({"min": [2, 1], "max": [None, 4]}).iloc[0], (2, None)),
        ((pd.Series([1, None, 2], dtype="Int64"), 3), ([1, 1, 2], 3)),
    ],
)
def test_bounds_from_tables(given, meant):
    assert repr(Rule(on=given)) == repr(Rule(on=meant))


def test_one_maximum_among_the_starts_bans_the_endless_run():
    rule = Rule(on=(1, [None, 2, None, None]))
    assert [rule.accepts(ring) for ring in ("1110", "0111", "1111")] == [True, False, False]
    assert count(rule, 4) == 14


def test_rings_as_text_and_as_floats():
    assert PUMP.accepts("0110") is PUMP.accepts(np.array([0.0, 1.0, 1.0, -0.0])) is True
    assert PUMP.violations("0100") == PUMP.violations(bits("0100")) != []
    with pytest.raises(ValueError, match=r"seq\[1\] is 'x'; an on/off rule"):
        PUMP.accepts("0x10")


def test_plain_enum_members():
    rule = Rule({Shift.OFF: (1, 1), (Shift.DAY, Shift.NIGHT): (2, 2)}, forbid=[[Shift.DAY] * 2])
    assert rule.values == tuple(Shift)
    assert eval(repr(rule)) == rule == pickle.loads(pickle.dumps(rule))
    assert list(sequences(rule, 3)) == accepted(rule, 3) != []
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = {shift: [model.new_bool_var("") for _ in range(3)] for shift in Shift}
    for column in zip(*x.values()):
        model.add_exactly_one(column)
    runs, rows = add_cyclic_runs(model, x, rule), add_rotation(model, rule, 3, 1)
    solver.solve(model)
    assert {runs.schedule(solver), *rows.schedules(solver)} <= set(accepted(rule, 3))
    with pytest.raises(TypeError, match="the rule names OFF; give x as a mapping"):
        add_cyclic_runs(model, x[Shift.OFF], rule)


def test_a_schedule_holds_the_rules_own_members():
    level = IntEnum("Level", ["LOW", "HIGH"])
    (model, x), solver = new_ring(2, (1, 2)), cp_model.CpSolver()
    runs = add_cyclic_runs(model, x, Rule({level.LOW: (1, 1), level.HIGH: (1, 1)}))
    solver.solve(model)
    assert sorted(value.name for value in runs.schedule(solver)) == ["HIGH", "LOW"]


def test_a_table_of_literals():
    rule, model = Rule({"-": (1, 2), "D": (2, 3), "N": (1, 1)}), cp_model.CpModel()
    table = pd.DataFrame({v: [model.new_bool_var("") for _ in range(5)] for v in "DN-"})
    table.index = pd.date_range("2030-01-07", periods=5)
    for _, day in table.iterrows():
        model.add_exactly_one(day)
    add_cyclic_runs(model, table, rule)
    position = [sum(i * table[v].iloc[t] for i, v in enumerate(rule.values)) for t in range(5)]
    expected = [tuple(map(rule.values.index, ring)) for ring in accepted(rule, 5)]
    assert solutions(model, position) == expected


@every_encoding
@pytest.mark.parametrize("form", [list, lambda sums: {1: sums}])
@pytest.mark.parametrize("mode", ["enforced", "guarded", "reified"])
def test_sums_of_shifts_must_be_0_or_1(encoding, form, mode):
    model, work = new_ring(7)
    x = form([work[0] + work[1], work[2] - work[3], 1 - work[4], work[5] + ~work[6]])
    if mode == "reified":
        flag = reify_cyclic_runs(model, x, PUMP, encoding=encoding)
    else:
        flag = model.new_bool_var("") if mode == "guarded" else model.new_constant(1)
        add_cyclic_runs(
            model, x, PUMP, encoding=encoding, only_enforce_if=[flag] * (mode == "guarded")
        )
    expected = []
    for w in product((0, 1), repeat=7):
        ring = w[0] + w[1], w[2] - w[3], 1 - w[4], w[5] + 1 - w[6]
        obeys = set(ring) <= {0, 1} and PUMP.accepts(ring)
        flags = {"enforced": [1] * obeys, "guarded": [0, 1][: 1 + obeys], "reified": [obeys]}
        expected += [(*w, one) for one in flags[mode]]
    assert solutions(model, [*work, flag]) == expected


@every_encoding
def test_expressions_of_many_values(encoding):
    rule, (model, w) = Rule({0: (1, 1), 2: (2, None), (1, 3): (1, 2)}), new_ring(6)
    add_cyclic_runs(model, [w[t] + 2 * w[t + 3] for t in range(3)], rule, encoding=encoding)
    everything = product((0, 1), repeat=6)
    expected = [w for w in everything if rule.accepts([w[t] + 2 * w[t + 3] for t in range(3)])]
    assert solutions(model, w) == expected


def test_a_hint_and_a_schedule_through_expressions():
    (model, w), solver = new_ring(5), cp_model.CpSolver()
    runs = add_cyclic_runs(model, [1 - w[0], w[1] + w[2], w[3], w[4]], PUMP)
    runs.hint("1100")
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == cp_model.OPTIMAL
    assert runs.schedule(solver) == (1, 1, 0, 0)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (lambda y: dict(enumerate(y)), r"give the variables in order, as \[x\[t\] for t in range"),
        (lambda y: [y[0] + y[1], 0.5 * y[2]], r"x\[1\] is .*integer coefficients"),
        (lambda y: [y[0] + y[1], y[2] + new_ring(1)[1][0]], r"a term of x\[1\].*another model"),
        (lambda y: [y[0] + y[1], 10**13 * y[2]], r"x\[1\] is .* keep it within"),
        (lambda y: pd.DataFrame([y[:2]], columns=[1, 1]), "the column 1 twice"),
    ],
)
def test_bad_input_leaves_the_model_untouched(x, message):
    model, y = new_ring(3)
    before = str(model.proto)
    with pytest.raises((TypeError, ValueError), match=message):
        add_cyclic_runs(model, x(y), PUMP)
    assert str(model.proto) == before
