"""The example models, with their answers checked in Python."""

import re
import subprocess
from dataclasses import replace
from itertools import permutations

import pytest
from harness import ROOT, roster_problems
from hypothesis import given, settings
from ortools.sat.python import cp_model
from solvers import command_and_solver_of

from benchmarks import weekly
from benchmarks.fleets import SHIFT
from benchmarks.instances import as_dzn
from benchmarks.minizinc_library import printed
from cpcyclic import Line, Pattern, Rule, Window, add_cyclic_runs, add_fleet, add_runs, cheapest
from cpcyclic.cli.rotating import WEEKENDS
from cpcyclic.mzn.running import environment, run
from cpcyclic.rostering.formats.problem import plan_of
from cpcyclic.rostering.formats.text import read_problem
from cpcyclic.rostering.rotation import RotationSearch

MODELS = ROOT / "minizinc_models"


@pytest.fixture(params=["system gecode", "system cpcyclic", "recent highs", "recent cpcyclic"])
def solve(request):
    command, solver = command_and_solver_of(request, request.param)

    def solved(name):
        model = MODELS / f"{name}.mzn"
        result = run(command, solver, model, str(model.with_suffix(".dzn")))
        assert result.complete
        return result.solutions[-1]

    return solved


def numbers(name, field):
    text = re.search(rf"^{field} = [^;]*?\[([^;]*);", (MODELS / f"{name}.dzn").read_text(), re.M)[1]
    return [int(number) for number in re.findall(r"\d+", text)]


def test_machine(solve):
    answer, rule = solve("machine"), Rule(on=(3, 6), off=(2, None))
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    on = [model.new_bool_var("") for _ in range(24)]
    starts = add_cyclic_runs(model, on, rule).count()
    model.add(sum(on) >= 11)
    model.minimize(sum(p * y for p, y in zip(numbers("machine", "price"), on)) + 15 * starts)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert rule.accepts(answer["on"])
    assert answer["cost"] == solver.objective_value


def test_maintenance(solve):
    window = [numbers("maintenance", f"{side}_window") * 7 for side in ("shortest", "longest")]
    answer, rule = solve("maintenance"), Rule(on=window, off=(8, 26))
    assert rule.accepts(answer["closed"])
    assert answer["disturbed"] == cheapest(rule, numbers("maintenance", "trains")).cost


def test_nurses(solve):
    answer, work = solve("nurses"), (1, 2)
    rule = Rule(
        {0: (1, 3), 1: (1, 5), 2: (2, 3), work: (2, 5)},
        forbid=[(2, 1), Pattern(work, 0, at=5, every=7)],
        windows=[Window(2, max=3, length=7), Window(work, min=3, max=5, length=7, every=7)],
    )
    lines = [Line(past) for past in ([0, 1, 1], [1, 1, 1], [0, 0, 2], [2, 2, 0], [1, 0, 0])]
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    roster = [[model.new_int_var(0, 2, "") for _ in range(7)] for _ in lines]
    nurses = [add_runs(model, row, rule, line=line) for row, line in zip(roster, lines)]
    days = sorted(set(permutations([0, 0, 1, 1, 2])))
    for day in zip(*roster):
        model.add_allowed_assignments(day, days)
    model.minimize(
        sum(one.length_cost({1: 2}, 0) + one.length_cost({5: 1}, work) for one in nurses)
    )
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, answer["penalty"])
    rows = [[("Off", "Day", "Night").index(cell["e"]) for cell in row] for row in answer["roster"]]
    assert all(rule.accepts(row, line=line) for row, line in zip(rows, lines, strict=True))
    assert set(zip(*rows)) <= set(days)


def printed_rows(command, solver, model, data):
    call = [command, "--solver", solver, "--time-limit", "100000", MODELS / model, data]
    lines = subprocess.check_output(call, text=True, env=environment()).splitlines()
    if lines == ["=====UNSATISFIABLE====="]:
        return None
    return [line.split() for line in printed("\n".join(lines))]


@pytest.mark.parametrize(
    ("where", "model"),
    [
        ("recent chuffed", "roster.mzn"),
        ("recent highs", "roster_folded.mzn"),
        ("system cpcyclic", "roster.mzn"),
        ("system cpcyclic", "roster_folded.mzn"),
    ],
)
def test_the_ward(request, where, model):
    rows = printed_rows(*command_and_solver_of(request, where), model, MODELS / "roster.dzn")
    assert read_problem(ROOT / "examples/ward_roster.txt").faults(rows) == []


@pytest.mark.parametrize("model", ["roster.mzn", "roster_folded.mzn"])
@settings(max_examples=settings().max_examples // 2)
@given(problem=roster_problems(most_cells=10))
def test_small_rosters_agree_with_python(system_minizinc, tmp_path, model, problem):
    (tmp_path / "data.dzn").write_text(as_dzn(problem))
    rows = printed_rows(system_minizinc, "gecode", model, tmp_path / "data.dzn")
    if RotationSearch(plan_of(problem), workers=1).run(explains=False).status == "feasible":
        assert problem.faults(rows) == []
    else:
        assert rows is None


def test_the_most_free_weekends(recent_minizinc, tmp_path):
    problem, data = read_problem(ROOT / "examples/ward_roster.txt"), tmp_path / "data.dzn"
    data.write_text(as_dzn(problem) + "most_free_weekends = true;")
    rows = printed_rows(recent_minizinc, "highs", "roster_folded.mzn", data)
    assert problem.faults(rows) == []
    most = RotationSearch(replace(plan_of(problem), goals=WEEKENDS[:1])).run().goals[0].value
    assert sum(row[5:] == ["-", "-"] for row in rows) == most


@pytest.mark.deep
@pytest.mark.parametrize("where", ["system gecode", "system cpcyclic", "recent highs"])
def test_weekly_rules(request, where):
    (command, solver), data = command_and_solver_of(request, where), MODELS / "roster_weekly.dzn"
    assert weekly.read(data).faults(printed_rows(command, solver, "roster_weekly.mzn", data)) == []


@pytest.mark.parametrize("where", ["recent coin-bc", "system cpcyclic"])
def test_the_fleet(request, where):
    command, name = command_and_solver_of(request, where)
    *rows, (_, cost) = printed_rows(command, name, "fleet.mzn", MODELS / "fleet.dzn")
    assert all(SHIFT.accepts([int(cell == "#") for cell in row]) for (row,) in rows)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    fleet = add_fleet(model, SHIFT, 24, len(rows))
    for t, needed in enumerate(numbers("fleet", "demand")):
        model.add(fleet.count(t) >= needed)
    model.minimize(sum(price * fleet.count(t) for t, price in enumerate(numbers("fleet", "price"))))
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, int(cost))
