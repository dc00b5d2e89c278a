"""What is peculiar to one tool: its files, its states of being, and the manual's recipes."""

import re
import subprocess
from pathlib import Path

import cvxpy as cp
import gurobipy as gp
import highspy
import numpy as np
import pulp
import pyscipopt
import pytest
from mip_cases import CASES, CROPS, GAINS, HARVESTS, LOSSES, MINIMUM_TIMES, WORKING_DAYS
from mip_tools import Gurobi, Highs, Pulp, Scip

from cpcyclic import Line, Rule, cheapest
from cpcyclic.mip import KINDS, formulate

PUMP = Rule(on=(2, 3), off=(2, None))
MANUAL = Path(__file__).resolve().parents[2] / "docs/formulations.md"


def run_from_the_manual(word, **names):
    """The names that the one block with this word leaves."""
    blocks = re.findall(r"^```py\n(.*?)^```$", MANUAL.read_text(encoding="utf-8"), re.M | re.S)
    (code,) = (block for block in blocks if word in block)
    names.update(Rule=Rule, formulate=formulate)
    exec(code, names)
    return names


def test_the_manual_s_pulp_program():
    names = run_from_the_manual("import pulp", loss=[-3, 4, 4, 4, 1, -3])
    names["model"].solve(pulp.HiGHS(msg=False))
    assert [round(on.value()) for on in names["status"].values()] == [1, 0, 0, 0, 1, 1]


@pytest.fixture
def cyclic_runs():
    return run_from_the_manual("import cvxpy")["cyclic_runs"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("line", [None, Line([0, 0])])
def test_cvxpy_minimum_times(cyclic_runs, kind, line):
    on = cp.Variable(10, boolean=True)
    rule, starts = cyclic_runs(formulate(MINIMUM_TIMES, 10, kind, line=line), on)
    assert cp.Problem(cp.Minimize(LOSSES @ on), rule).solve("HIGHS") == pytest.approx(
        -8 if line else cheapest(MINIMUM_TIMES, LOSSES).cost
    )
    with_starts = cp.Problem(cp.Minimize(LOSSES @ on + cp.sum(starts)), rule).solve("HIGHS")
    right = cheapest(MINIMUM_TIMES, LOSSES, start_costs=1, line=line).cost
    assert with_starts == pytest.approx(right)


def test_cvxpy_takes_sums_and_several_values(cyclic_runs):
    shifts = cp.Variable((8, 2), boolean=True)
    days = formulate(WORKING_DAYS, 8, line=Line([], closed_end=True))
    rule, _ = cyclic_runs(days, cp.sum(shifts, axis=1))
    gain = cp.sum(cp.multiply(np.array(GAINS), shifts))
    assert cp.Problem(cp.Maximize(gain), rule).solve("HIGHS") == pytest.approx(25)

    grown = [cp.Variable(9, boolean=True) for _ in CROPS.values]
    rule, wheat_sown = cyclic_runs(formulate(CROPS, 9), cp.hstack(grown))
    assert cp.Problem(cp.Maximize(cp.sum(wheat_sown)), rule).solve("HIGHS") == pytest.approx(2)


def test_a_cvxpy_problem_is_pointed_to_the_recipe():
    with pytest.raises(TypeError, match=r"CVXPY, which has no model.*matrix\(\)"):
        formulate(PUMP, 4).add_to(cp.Problem(cp.Minimize(0)), cp.Variable(4))


def by_cbc(path):
    """The CBC that comes with PuLP, or from its release 4 the one that it finds."""
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    log = subprocess.check_output([bundled or pulp.COIN_CMD().path, path, "-solve"], text=True)
    assert "Bad image" not in log
    return float(re.search(r"Objective value:\s+(\S+)", log)[1])


def by_gurobi(path):
    model = gp.read(path, gp.Env(params={"OutputFlag": 0}))
    model.optimize()
    return model.ObjVal


def by_highs(path):
    model = highspy.Highs()
    model.silent()
    assert model.readModel(path) == highspy.HighsStatus.kOk
    model.run()
    return model.getObjectiveValue()


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.optimize()
    return model.getObjVal()


@pytest.mark.parametrize("solved", [by_cbc, by_gurobi, by_highs, by_scip])
@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_solvers_read_the_files(solved, suffix, tmp_path):
    path = str(tmp_path / f"model.{suffix}")
    for kind in KINDS:
        formulate(MINIMUM_TIMES, 10, kind).write(path, LOSSES, 0.25)
        assert solved(path) == pytest.approx(cheapest(MINIMUM_TIMES, LOSSES, start_costs=0.25).cost)
    formulate(CROPS, 9).write(path, z_cost={crop: -gain for crop, gain in HARVESTS.items()})
    assert solved(path) == pytest.approx(-17)


def test_a_copy_of_a_pulp_problem_takes_further_calls(tmp_path):
    tool = Pulp()
    formulate(PUMP, 5).add_to(tool.model, tool.series(5))
    tool.model.setObjective(pulp.lpSum(tool.model.variables()))
    tool.model.writeMPS(str(tmp_path / "first.mps"))
    for model in (tool.model.copy(), pulp.LpProblem.fromMPS(str(tmp_path / "first.mps"))[1]):
        tool.model = model
        starts = formulate(PUMP, 5).add_to(model, tool.series(5))
        model.checkDuplicateVars()
        assert starts[0].name == "cyclic_runs_2_z_0"


def test_a_pulp_expression_is_no_mapping_of_states():
    tool = Pulp()
    with pytest.raises(TypeError, match="which is one state"):
        formulate(PUMP, 4).add_to(tool.model, pulp.lpSum(tool.series(4)))


def test_gurobi_reads_variables_and_bounds_that_are_pending():
    tool = Gurobi()
    y = tool.model.addVars(4, vtype="I")
    with pytest.raises(ValueError, match="from 0 to inf"):
        formulate(PUMP, 4).add_to(tool.model, y)
    for one in y.values():
        one.UB = 1
    z = formulate(PUMP, 4).add_to(tool.model, y, only_enforce_if=tool.model.addMVar((), vtype="B"))
    tool.model.update()
    assert {t: one.VType for t, one in z.items()} == dict.fromkeys(range(4), "B")


@pytest.mark.parametrize("make", [Gurobi, Highs])
def test_a_semi_continuous_variable_can_be_0_in_a_free_expression(make):
    tool = make()
    if make is Gurobi:
        output = tool.model.addVar(3, 5, vtype="S")
    else:
        output = tool.model.addVariable(3, 5, type=highspy.HighsVarType.kSemiContinuous)
    formulate(Rule(on=(1, None)), 1).add_to(tool.model, [output - 3], only_enforce_if=False)
    assert tool.minimize(output + 0)
    assert tool.value(output) == 0


@pytest.mark.parametrize("name", CASES)
def test_an_older_scip_takes_its_rows_as_expressions(name, monkeypatch):
    monkeypatch.setattr("cpcyclic.mip.hosts.pyscipopt._TAKES_LISTS", False)
    CASES[name](Scip)


def test_scip_says_what_to_do_after_a_solve():
    tool = Scip()
    y = tool.series(4)
    tool.model.optimize()
    with pytest.raises(ValueError, match=r"call model\.freeTransform\(\) first"):
        formulate(PUMP, 4).add_to(tool.model, y)
    tool.model.freeTransform()
    assert len(formulate(PUMP, 4).add_to(tool.model, y)) == 4
