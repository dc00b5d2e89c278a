"""`solve`, against the plain call."""

import copy
import gc
import itertools
import os
import random
import signal
import threading
import time
import weakref
from functools import partial

import pytest
from harness import new_ring, occurrences_in, price_of
from ortools.sat.python import cp_model
from rule_harness import accepted
from solving_harness import Recorder, check_is_a_solution, hard_model, new_solver

from cpcyclic import Pattern, Rule, add_cyclic_runs, add_fleet, add_rotation, solve, tune
from cpcyclic.solving import solve_with
from cpcyclic.solving.params import Params
from cpcyclic.solving.rotation import subtour_elimination


def test_rotations_whose_circulations_fall_apart(monkeypatch):
    """Blocks of nearly one length make rings that seldom meet."""
    rule, statuses, cuts = Rule({0: (2, 3), 1: (1, 3), 2: (2, 3), (1, 2): (3, 4)}), set(), []
    monkeypatch.setattr(subtour_elimination, "_cut", partial(spy, subtour_elimination._cut, cuts))
    for seed in range(10):
        rng, model, plain, solver = (
            random.Random(seed),
            cp_model.CpModel(),
            new_solver(),
            new_solver(),
        )
        rows = add_rotation(model, rule, 6, size := rng.randint(2, 3))
        cost = sum(rng.randint(0, 2) * rows.count(t, 2) for t in range(6))
        if seed % 2:
            cost += sum(rng.randint(0, 3) * rows.starts(t, 1) for t in range(6))
        for t in range(6):
            model.add(rows.count(t, 0) >= size // 3)
        model.minimize(cost + rows.length_cost({3: 4}, (1, 2)))
        statuses.add(status := tune(plain).solve(model))
        assert solve(model, solver) == status
        if status == cp_model.OPTIMAL:
            values = list(solver.response_proto.solution)
            assert check_is_a_solution(model, values) == solver.objective_value
            assert solver.objective_value == plain.objective_value
    assert cuts
    assert statuses == {cp_model.OPTIMAL, cp_model.INFEASIBLE}


def spy(function, calls, *arguments, **options):
    calls.append(arguments)
    return function(*arguments, **options)


def test_without_an_objective_clauses_stand_in_for_starts():
    rule, lines = Rule(on=(4, 6), off=(5, 8)), []
    for ones, status in ((8, cp_model.OPTIMAL), (7, cp_model.INFEASIBLE)):
        (model, y), solver = new_ring(20), new_solver(log_search_progress=True, log_to_stdout=False)
        runs, solver.log_callback = add_cyclic_runs(model, y, rule), lines.append
        model.add(sum(y) == ones)
        assert solve(model, solver) == status
        assert status != cp_model.OPTIMAL or solver.value(runs.count()) == 2
    assert "kBoolOr" in "".join(lines)
    assert "kAtMostOne" not in "".join(lines).partition("Starting presolve")[0]


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
def test_measures_that_are_first_asked_for_after_solve_are_right(add):
    rule, pattern, group = Rule({0: (1, 3), 1: (2, 4), 2: (1, 2)}), Pattern(0, (1, 2)), (0, 2)
    (model, x), solver = new_ring(9, rule.values), new_solver()
    rows, runs = add(model, rule, 6, 3), add_cyclic_runs(model, x, rule)
    model.minimize(sum(x) + sum(rows.count(t, 1) for t in range(6)))
    status, best = solve(model, solver), solver.objective_value
    found = rows.schedules(solver)
    rings = {
        rows: [sum(found, ())] if add is add_rotation else found,
        runs: [runs.schedule(solver)],
    }
    for handle, some in rings.items():
        model.new_int_var(5, 9, "the caller's own")
        assert (
            solver.value(handle.occurrences(pattern))
            == sum(occurrences_in(one, pattern) for one in some)
            > 0
        )
        cost = handle.length_cost(lambda k: k * k, group)
        assert solver.value(cost) == sum(price_of(one, group, lambda k: k * k) for one in some)
    assert (solver.response_proto.status, solver.objective_value) == (status, best)
    assert check_is_a_solution(model, list(solver.response_proto.solution)) == best

    solver.solve(new_ring(1)[0])
    runs.length_cost({1: 1}, 1), rows.length_cost({2: 1}, 1)
    assert len(solver.response_proto.solution) == 1


def test_enumeration():
    rule, solver = Rule(on=(4, 6), off=(1, 2)), new_solver(enumerate_all_solutions=True)
    model, y = new_ring(12)
    recorder = Recorder(add_cyclic_runs(model, y, rule).schedule)
    assert solve(model, solver, recorder) == cp_model.OPTIMAL
    assert sorted(seen for *_, seen in recorder.seen) == accepted(rule, 12) != []


@pytest.mark.parametrize("how", ["time", "callback", "solver", "first", "ctrl-c"])
def test_a_search_that_is_cut_short_keeps_a_true_solution_and_a_bound(how, skip_seconds):
    model, rows = hard_model()
    solver = new_solver(2, stop_after_first_solution=how == "first", max_time_in_seconds=100)
    bounds = []
    solver.best_bound_callback = bounds.append

    def stop(callback):
        if how == "time" and not recorder.seen:
            skip_seconds(99)
        elif how == "callback":
            callback.stop_search()
        elif how == "solver":
            threading.Thread(target=solver.stop_search).start()
        elif how == "ctrl-c" and not recorder.seen:
            os.kill(os.getpid(), signal.SIGINT)

    recorder, handler, began = Recorder(stop), signal.getsignal(signal.SIGINT), time.monotonic()
    assert solve(model, solver, recorder) == cp_model.FEASIBLE
    assert solver.wall_time - 99 * (how == "time") <= time.monotonic() - began < 50
    assert signal.getsignal(signal.SIGINT) == handler
    assert solver.objective_value == recorder.seen[-1][0] < 0 < solver.best_objective_bound
    assert bounds == sorted(bounds, reverse=True)
    assert len(rows.schedules(solver)) == 9
    check_is_a_solution(model, list(solver.response_proto.solution))


def test_no_time_leaves_no_solution_not_even_an_earlier_one():
    model, solver = cp_model.CpModel(), new_solver()
    rows = add_rotation(model, Rule(on=(2, 5), off=(1, 3)), 7, 9)
    assert solve(model, solver) == cp_model.OPTIMAL
    solver.parameters.max_time_in_seconds = 0
    assert solve(model, solver) == cp_model.UNKNOWN
    with pytest.raises(ValueError, match="no solution"):
        rows.schedules(solver)


def test_a_hint_is_the_first_solution():
    model = cp_model.CpModel()
    rows = add_rotation(model, Rule(on=(2, 5), off=(1, 3)), 7, 3)
    model.minimize(sum(rows.count(t) for t in range(7)))
    rows.hint(["1111100"] * 3)
    assert solve(model, solver := new_solver(), recorder := Recorder()) == cp_model.OPTIMAL
    assert (recorder.seen[0][0], solver.objective_value) == (15, 9)


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(hard_model()[0], new_solver(2), Recorder(lambda callback: 1 / 0))


def test_invalid_models_and_parameters():
    model, _ = hard_model()
    assert solve(model, new_solver(-1)) == cp_model.MODEL_INVALID
    model.proto.variables[0].domain[0] = 10**6
    assert solve(model, new_solver()) == cp_model.MODEL_INVALID


def test_copies_of_a_model_are_solved_and_models_are_freed():
    model = cp_model.CpModel()
    add_rotation(model, Rule(on=(2, 2), off=(2, 2)), 7, 3)
    for twin in (model.clone(), copy.deepcopy(model)):
        assert solve(twin, new_solver()) == cp_model.INFEASIBLE
    gone, model = weakref.ref(model), None
    gc.collect()
    assert gone() is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda model, solver: (solver, model), "solver is"),
        (lambda model, solver: (None, solver), "model is None"),
        (lambda model, solver: (model, solver, print), "callback is .*CpSolverSolutionCallback"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(TypeError, match=message):
        solve(*arguments(cp_model.CpModel(), cp_model.CpSolver()))


@pytest.mark.parametrize("first_try", [0.0, 1.0])
def test_a_rotation_without_an_objective_is_solved_just_if_some_ring_meets_it(
    first_try, monkeypatch
):
    """The first try leaves out the starts that nobody asked for, and the next counts runs."""
    rule, n, size = Rule({0: (1, 2), 1: (1, 3), 2: (2, 3), (1, 2): (2, 4)}), 3, 3
    rings = [ring for ring in itertools.product(range(3), repeat=n * size) if rule.accepts(ring)]
    params = Params().but(rotation={"bare_dtime": first_try})
    monkeypatch.setattr(
        subtour_elimination,
        "_count_runs",
        partial(spy, subtour_elimination._count_runs, counts := []),
    )

    def starts(ring, t, value):
        return sum(ring[i] == value != ring[i - 1] for i in range(t, n * size, n))

    statuses = set()
    for value, held, begun in itertools.product(range(3), range(size + 1), range(size)):
        model, solver = cp_model.CpModel(), new_solver()
        rows = add_rotation(model, rule, n, size)
        model.add(rows.count(0, 1) == held)
        model.add(rows.starts(1, value) == begun)
        meeting = [r for r in rings if r[::n].count(1) == held and starts(r, 1, value) == begun]
        statuses.add(status := solve_with(params, model, solver))
        assert status == (cp_model.OPTIMAL if meeting else cp_model.INFEASIBLE)
        if meeting:
            assert (ring := sum(rows.schedules(solver), ())) in meeting
            for t, other in itertools.product(range(n), range(3)):
                assert solver.value(rows.starts(t, other)) == starts(ring, t, other)
    assert len(statuses) == 2
    assert bool(counts) == (not first_try)
