"""Where the library meets the solver: reading results, parameters, and the range of numbers."""

import copy
import math
import random
from itertools import permutations

import pytest
from harness import ENCODINGS, new_ring, solutions
from hypothesis import assume, given
from ortools.sat.python import cp_model
from rule_harness import accepted, rules, starts_of

from cpcyclic import Rule, TooLargeError, add_cyclic_runs, add_fleet, add_rotation, cheapest, tune
from cpcyclic.arguments import members
from cpcyclic.mip import KINDS, formulate
from cpcyclic.mzn import running

PUMP = Rule(on=(2, 5), off=(1, 2))


@pytest.mark.parametrize("encoding", ENCODINGS)
@given(case=rules())
def test_the_handle_is_right_when_first_asked_after_the_solve(encoding, case):
    rule, n = case
    rings = accepted(rule, n)
    assume(rings)
    ring = rings[len(rings) // 2]
    (model, x), solver = new_ring(n, rule.values), cp_model.CpSolver()
    for variable, value in zip(x, ring):
        model.add(variable == value)
    runs = add_cyclic_runs(model, [ring[0], *x[1:]], rule, encoding=encoding)
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    before = len(model.proto.variables)
    assert runs.schedule(solver) == ring
    for key in rule.runs:
        begins, ends = starts_of(ring, members(key)), starts_of(ring[::-1], members(key))[::-1]
        assert [solver.value(one) for one in runs.starts(key) + runs.ends(key)] == begins + ends
        assert solver.value(runs.count(key)) == sum(begins)
    assert len(model.proto.variables) == before


def test_a_period_with_no_true_literal_reads_as_none():
    rule, (model, y), solver = Rule({"D": (2, 2)}), new_ring(3), cp_model.CpSolver()
    runs = add_cyclic_runs(model, {"D": y}, rule)
    model.add_bool_and(y[:2])
    solver.solve(model)
    assert runs.schedule(solver) == ("D", "D", None)
    assert rule.accepts(runs.schedule(solver))
    runs.hint(runs.schedule(solver))


@pytest.mark.parametrize("add", [add_fleet, add_rotation, None])
def test_no_solution_gives_no_schedule(add):
    rule, (model, y), solver = Rule(on=(2, 2), off=(2, 2)), new_ring(7), cp_model.CpSolver()
    read = add(model, rule, 7, 3).schedules if add else add_cyclic_runs(model, y, rule).schedule
    for _ in range(2):
        with pytest.raises(ValueError, match="solver holds no solution"):
            read(solver)
        assert solver.solve(model) == cp_model.INFEASIBLE


def test_a_handle_cannot_be_copied_away_from_its_model():
    model, y = new_ring(7)
    for handle in (add_cyclic_runs(model, y, PUMP), add_fleet(model, PUMP, 7, 2)):
        with pytest.raises(TypeError, match="belongs to one model"):
            copy.deepcopy(handle)


def test_an_exactly_one_that_is_made_conditional_later():
    rule, model = Rule({"-": (None, None), ("D", "N"): (3, 3)}), cp_model.CpModel()
    x = {value: [model.new_bool_var("") for _ in range(4)] for value in rule.values}
    stated = [model.add(sum(column) == 1) for column in zip(*x.values())]
    add_cyclic_runs(model, x, rule)
    stated[0].only_enforce_if(False)
    position = [x["D"][t] + 2 * x["N"][t] for t in range(4)]
    expected = [tuple(map(rule.values.index, ring)) for ring in accepted(rule, 4)]
    assert solutions(model, position) == expected


def setting(name, value):
    return lambda solver: setattr(solver.parameters, name, value)


@pytest.mark.parametrize("workers", [0, 1, 2, 7, 8])
def test_tune_and_enumeration_in_any_order(workers):
    def outcome(steps):
        (model, y), solver, found = new_ring(7), cp_model.CpSolver(), set()
        runs = add_cyclic_runs(model, y, PUMP)

        class Collector(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self):
                found.add(runs.schedule(self))

        for step in steps:
            step(solver)
        return solver.solve(model, Collector()), sorted(found)

    steps = setting("enumerate_all_solutions", True), setting("num_workers", workers)
    for order in permutations([*steps, tune]):
        if workers < 2:
            assert outcome(order) == (cp_model.OPTIMAL, accepted(PUMP, 7))
        else:  # Some releases refuse to enumerate in parallel. In the rest, luck sets the status.
            assert bool(outcome(order)[1]) == bool(outcome(steps)[1])


@pytest.mark.parametrize("workers", [1, 2, 3])
@pytest.mark.parametrize("tune_first", [True, False])
@pytest.mark.parametrize(
    "step",
    [
        setting("search_branching", cp_model.FIXED_SEARCH),
        setting("search_branching", cp_model.PORTFOLIO_SEARCH),
        setting("linearization_level", 0),
        setting("cp_model_presolve", False),
        setting("interleave_search", True),
        setting("optimize_with_core", True),
        setting("keep_all_feasible_solutions_in_presolve", True),
        setting("use_lns", False),
        setting("random_seed", 5),
        lambda solver: solver.parameters.subsolvers.append("no_lp"),
        lambda solver: solver.parameters.ignore_subsolvers.append("core"),
    ],
)
def test_tune_beside_common_parameters(workers, tune_first, step):
    prices, (model, y), solver = [3, -4, 1, -5, 9, -2, 6], new_ring(7), cp_model.CpSolver()
    guard = model.new_bool_var("")
    add_cyclic_runs(model, y, PUMP, only_enforce_if=guard)
    (model.add_assumptions if workers == 1 else model.add_bool_and)([guard])
    model.minimize(cp_model.LinearExpr.weighted_sum(y, prices))
    for one in [tune, setting("num_workers", workers), step][:: 1 if tune_first else -1]:
        one(solver)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert solver.objective_value == cheapest(PUMP, prices).cost


@pytest.mark.parametrize("order", [1, -1])
def test_tune_keeps_the_callers_search(order):
    (model, y), solver, log = new_ring(40), cp_model.CpSolver(), []
    add_cyclic_runs(model, y, PUMP)
    model.add_decision_strategy(y, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
    model.minimize(sum(y))
    solver.parameters.num_workers = 2
    solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False

    def full_searches():
        log.clear()
        solver.solve(model)
        return [line for text in log for line in text.splitlines() if "full problem sub" in line]

    solver.log_callback = log.append
    for step in [tune, setting("search_branching", cp_model.FIXED_SEARCH)][::order]:
        step(solver)
    assert full_searches() == ["1 full problem subsolver: [default_lp]"]
    assert str(solver.parameters).count("search_branching") == 1


def test_a_float_cost_that_is_linear_up_to_rounding():
    (model, y), solver = new_ring(1000), cp_model.CpSolver()
    cost = add_cyclic_runs(model, y, Rule(on=(2, None))).length_cost(lambda k: 0.1 * k - 7.3)
    assert len(model.proto.variables) < 7000
    model.add_bool_and([on if t % 100 < 37 else ~on for t, on in enumerate(y)])
    model.minimize(cost)
    solver.solve(model)
    assert solver.objective_value == pytest.approx(37 - 73)


def test_a_fleet_whose_sums_would_overflow_is_refused():
    model = cp_model.CpModel()
    size = model.new_int_var(1, 10**9, "size")
    with pytest.raises(TooLargeError, match="keep size within"):
        add_fleet(model, Rule(on=(50, 60), off=(50, 60)), 70_000, size)
    assert (len(model.proto.variables), len(model.proto.constraints)) == (1, 0)
    add_fleet(model, Rule(on=(50, 60), off=(50, 60)), 700, size)
    assert model.validate() == ""


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_files_carry_every_digit(tmp_path, suffix):
    costs = [1234568, 1234567, 0.1 + 0.2, -1e-17, 2**53 + 1]
    formulate(PUMP, 5, "P").write(tmp_path / f"pump.{suffix}", costs)
    words = (tmp_path / f"pump.{suffix}").read_text().replace("+", "").split()
    assert set(map(str, costs)) <= set(words)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_wide_range_of_costs_is_solved_right_or_refused(kind, solver):
    rule, rng = Rule(on=(2, 4), off=(1, 3)), random.Random(1)
    polytope, small = formulate(rule, 12, kind), [3, -5, 2, -4, 1, -2, 6, -1, -3, 2, 1]
    for large in (10**8, 10**10, -(10**10)):
        rng.shuffle(small)
        best = polytope.minimize([large, *small], solver=solver)
        assert best.objective == cheapest(rule, [large, *small]).cost
    for costs in (
        [10**14, *small],
        [-1e14, *(c / 4 for c in small)],
        [10**14 + c for c in small * 2][:12],
    ):
        with pytest.raises(ValueError, match=r"range from steps of .* to 1e\+14"):
            polytope.minimize(costs, solver=solver)
    waves = [math.sin(math.pi * t / 3) for t in range(12)]
    assert polytope.minimize(waves).objective == pytest.approx(cheapest(rule, waves).cost)


def test_a_listed_solver_that_cannot_be_loaded_is_passed_over(tmp_path):
    command = tmp_path / "minizinc"
    command.write_text(
        "#!/bin/sh\n"
        "echo '  HiGHS <unknown version> (org.minizinc.mip.highs, mip, float, api, highs)'\n"
        "echo '  COIN-BC 2.10.8 (org.minizinc.mip.coin-bc, mip, float, api, osicbc)'\n"
    )
    command.chmod(0o755)
    assert running.mip_solver(str(command)) == "coin-bc"
