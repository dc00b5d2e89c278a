"""The steps that improve a roster, and how the threads share them."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from solving_harness import Recorder, check_is_a_solution, logged_stages, new_solver

from cpcyclic import Rule, add_cyclic_runs, solve
from cpcyclic.solving import people
from cpcyclic.solving.draft import Draft
from cpcyclic.solving.inventory import Inventory
from cpcyclic.solving.neighbourhoods import Neighbourhoods
from cpcyclic.solving.pricing.features import Unusable
from cpcyclic.solving.reading import Reading
from cpcyclic.solving.regions import Cells, Region
from cpcyclic.solving.session import Session

RULE = Rule(on=(2, 5), off=(2, 4))


def ward(size, n, least):
    """Each day of work costs 1, and each day needs `least` people."""
    model = cp_model.CpModel()
    rows = [[model.new_bool_var("") for _ in range(n)] for _ in range(size)]
    for row in rows:
        add_cyclic_runs(model, row, RULE)
    for column in zip(*rows):
        model.add(sum(column) >= least)
    model.minimize(sum(map(sum, rows)))
    return model, rows


def parts_of(model):
    session, inventory = Session(model, new_solver(), None), Inventory(model)
    session.prepare()
    reading = Reading(session, inventory.schedules)
    return session, Draft(session, inventory.settings), inventory.schedules, reading


def without_pricing(monkeypatch):
    def refuse(*given):
        raise Unusable

    monkeypatch.setattr(people, "Problem", refuse)


def test_a_region_holds_its_schedules_in_its_periods():
    model, rows = ward(4, 12, 1)
    cells = Cells(*parts_of(model)[2:])
    found = cells.variables[cells.within(Region([3, 1], 0.25, 0.55))]
    assert found.tolist() == [cell.index for i in (1, 3) for cell in rows[i][3:7]]


@given(st.randoms(use_true_random=False), st.sampled_from([0, 0.5]))
def test_a_region_keeps_clear_of_another_where_there_is_room(rng, shape):
    cells = Cells(*parts_of(ward(12, 12, 1)[0])[2:])
    busy = cells.draw(24, shape, rng, [])
    region = cells.draw(24, shape, rng, [busy])
    assert 20 <= cells.within(region).sum() <= 36
    assert not (cells.within(region) & cells.within(busy)).any()


@pytest.mark.parametrize(("least", "is_solution"), [(0, True), (3, False)])
def test_two_steps_from_one_roster_are_joined_unless_that_breaks_the_cover(least, is_solution):
    """All work two days in four. In each step, another of them drops to two in six."""
    model, rows = ward(8, 12, 0)
    model.add(sum(row[4] for row in rows[:4]) >= least)
    session, draft, schedules, reading = parts_of(model)
    steps = Neighbourhoods(session, draft, schedules, reading)

    def outcome(lighter):
        weeks = ["110000" * 2 if i in lighter else "1100" * 3 for i in range(len(rows))]
        literals = [
            cell.index if bit == "1" else ~cell.index
            for row, week in zip(rows, weeks)
            for cell, bit in zip(row, week)
        ]
        return session.run(draft.with_fixed(literals), list, {}, restricted=True, alone=True)

    start = steps._centre = steps._centred(outcome([]).solution)
    steps._move(start, outcome([0]))
    steps._move(start, outcome([1]))
    joined = steps._centre
    assert (start.cost, session.cost, joined.cost, joined.is_guess) == (48, 46, 44, True)
    checked = steps._solve(joined.values, np.ones(len(joined.values), bool), {}, 1)
    steps._move(joined, checked)
    assert session.cost == steps._centre.cost == (44 if is_solution else 46)
    assert not steps._centre.is_guess


@pytest.mark.parametrize("workers", [1, 2, 4])
def test_steps_in_any_number_of_threads_report_only_true_solutions(monkeypatch, workers):
    without_pricing(monkeypatch)
    monkeypatch.setattr(people, "_SMALL", 0)
    monkeypatch.setattr(people, "_TRIAL_EFFORT", 0)
    model, rows = ward(30, 12, 10)
    rng = random.Random(workers)
    model.minimize(sum(rng.randint(1, 9) * cell for row in rows for cell in row))

    def read(callback):
        if len(recorder.seen) >= 5:
            callback.stop_search()
        return list(callback.response_proto.solution)

    solver, recorder = new_solver(workers, max_time_in_seconds=20), Recorder(read)
    stages = logged_stages(solver)
    assert solve(model, solver, recorder) == cp_model.FEASIBLE
    assert "neighbourhoods" in stages
    assert len(recorder.seen) > 5
    for cost, _, values in recorder.seen:
        assert check_is_a_solution(model, values) == cost


def test_too_few_people_are_found_out_though_the_model_is_large(monkeypatch):
    """Nobody works more than five days in six. Only the linear relaxation sees that soon."""
    without_pricing(monkeypatch)
    model, _ = ward(40, 21, 35)
    assert len(model.proto.variables) > people._SMALL
    assert solve(model, new_solver(2, max_time_in_seconds=20)) == cp_model.INFEASIBLE
