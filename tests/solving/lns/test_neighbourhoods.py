"""The steps that improve a roster, and how the threads share them."""

import random
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from solving_harness import Recorder, check_is_a_solution, logged_stages, new_solver

from cpcyclic import Line, Rule, Window, add_cyclic_runs, add_runs, solve
from cpcyclic.solving import neighbourhoods, people, pressure
from cpcyclic.solving.draft import Draft
from cpcyclic.solving.inventory import Inventory
from cpcyclic.solving.kinds import Kinds, Style
from cpcyclic.solving.neighbourhoods import Neighbourhoods
from cpcyclic.solving.pressure import Pressure
from cpcyclic.solving.pricing.features import Unusable
from cpcyclic.solving.reading import Reading
from cpcyclic.solving.regions import Cells, Shape
from cpcyclic.solving.relaxation import Relaxation
from cpcyclic.solving.rings import flows_for
from cpcyclic.solving.session import Over, Session
from cpcyclic.solving.slimming import slim
from cpcyclic.solving.stepper import Task
from cpcyclic.solving.whole import find_solution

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


def drawn(shape, size, seed):
    """The free cells of 20 people on 20 days, by person and day."""
    model, rows = ward(20, 20, 1)
    cells = Cells(*parts_of(model)[2:])
    free = cells.variables[cells.within(cells.draw(size, shape, random.Random(seed), []))]
    return np.isin([[cell.index for cell in row] for row in rows], free)


def task_from(centre, is_fixed, prices, held=()):
    all_cells, style = np.full(len(centre.values), is_fixed), Style({}, 1, 1, True)
    return Task(centre.solution, centre.values, all_cells, style, 1, prices, np.array(held, int))


def stretches_in(days):
    return (days & ~np.roll(days, 1)).sum()


@pytest.mark.parametrize("seed", range(3))
def test_each_shape_frees_about_its_size_in_its_own_way(seed):
    whole, block = drawn(Shape(0), 80, seed), drawn(Shape(1), 80, seed)
    assert sorted(whole.sum(axis=1)) == [0] * 16 + [20] * 4
    assert sorted(block.sum(axis=0)) == [0] * 16 + [20] * 4
    assert stretches_in(block[0]) == 1
    assert max(stretches_in(drawn(Shape(1, 2), 80, seed + k)[0]) for k in range(3)) == 2
    days = drawn(Shape(1, of_periods=0.4), 160, seed)
    assert set(days.sum(axis=0)) == {0, 20}
    assert stretches_in(days[0]) > 1
    scattered = drawn(Shape(1, of_cells=0.4), 160, seed)
    assert 130 < scattered.sum() < 190
    assert 0 < scattered.sum(axis=0).min() <= scattered.sum(axis=0).max() < 20
    assert drawn(Shape(0.5, 2, of_cells=0.4), 400, seed).all()


@given(
    st.randoms(use_true_random=False),
    st.sampled_from([Shape(0), Shape(0.9, 2), Shape(1, of_cells=0.4)]),
)
@settings(max_examples=20)
def test_an_aimed_region_holds_a_cell_of_the_run_that_is_paid_for(rng, shape):
    model, rows = ward(6, 12, 0)
    model.minimize(add_cyclic_runs(model, rows[4], RULE).length_cost({2: 5}))
    session, draft, schedules, reading = parts_of(model)
    weeks = ["111000" * 2] * 4 + ["001100111100", "111000" * 2]
    held = [c.index if b == "1" else ~c.index for r, w in zip(rows, weeks) for c, b in zip(r, w)]
    session.run(draft.with_fixed(held), list, {}, restricted=True, alone=True)
    steps = Neighbourhoods(session, draft, schedules, reading)
    steps._follow_best()
    aim = steps._focus.draw(steps._centre.terms, steps._centre.solution, rng)
    around, cells = steps._cell_near(aim, steps._stepper.matrix, rng), steps._cells
    assert around in [cell.index for cell in rows[4][1:5]]
    assert around in cells.variables[cells.within(cells.draw(8, shape, rng, [], around))]


def test_a_step_between_two_values_fixes_the_others_and_their_parts():
    model, value_of = cp_model.CpModel(), {}
    for order in ("-ELN", "NL-E"):
        x = {value: [model.new_bool_var("") for _ in range(4)] for value in order}
        add_cyclic_runs(model, x, Rule(dict.fromkeys("-ELN", (1, 2))))
        for value, row in x.items():
            skills = [model.new_bool_var("") for _ in range(2)]
            model.add(sum(skills) == row[0])
            value_of |= {cell.index: value for cell in row + skills}
    cells = Cells(*parts_of(model)[2:])
    free = cells.variables[~cells.of_other_values(np.ones(len(cells.variables)), random.Random(0))]
    setting = np.array([value_of[variable] in "EN" for variable in cells.variables])
    assert (cells.of_other_values(setting, random.Random(0)) != setting).all()
    assert sorted(Counter(map(value_of.get, free)).values()) == [12, 12]


def test_the_shape_and_the_style_that_gain_are_drawn_most_often():
    kinds, rng, seen = Kinds(values=3), random.Random(0), Counter()
    for _ in range(400):
        kind = kinds.draw(rng)
        is_good = kind.shape.stretches == 2 and "optimize_with_core" in kind.style.settings
        kinds.reward(kind, is_good * 7, 0.1)
        seen[is_good] += 1
    assert seen[True] > seen[False] > 20


@given(st.randoms(use_true_random=False), st.sampled_from([Shape(0), Shape(0.5)]))
def test_a_region_keeps_clear_of_another_where_there_is_room(rng, shape):
    cells = Cells(*parts_of(ward(12, 12, 1)[0])[2:])
    busy = cells.draw(24, shape, rng, [])
    region = cells.draw(24, shape, rng, [busy])
    assert 20 <= cells.within(region).sum() <= 36
    assert not (cells.within(region) & cells.within(busy)).any()


@pytest.mark.parametrize(("least", "is_solution"), [(0, True), (3, False)])
@pytest.mark.parametrize("on_excerpt", [False, True])
def test_two_steps_from_one_roster_are_joined_unless_that_breaks_the_cover(
    least, is_solution, on_excerpt
):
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
        found = session.run(draft.with_fixed(literals), list, {}, restricted=True, alone=True)
        return np.array(found.solution)

    def move(start, found):
        steps._move(start, None if found is None else steps._centred(found), prices)
        return steps._centre

    prices = steps._pressure.prices
    start = steps._centre = steps._centred(outcome([]))
    move(start, outcome([0]))
    joined = move(start, outcome([1]))
    assert [one.cost(prices) for one in (start, joined.instead, joined)] == [48, 46, 44]
    assert session.cost == 46
    matrix = steps._stepper.matrix if on_excerpt else None
    step = steps._stepper.solve(task_from(joined, True, prices), matrix)
    assert (step.variables < session.variables) == on_excerpt
    checked = move(joined, step.solution)
    assert session.cost == checked.cost(prices) == (44 if is_solution else 46)
    assert checked.instead is None


def prices_in_turn(model, terms, steps):
    session, _, _, reading = parts_of(model)
    pressed, rng, seen = Pressure(session, reading), random.Random(0), []
    for _ in range(steps):
        pressed.note(False, np.array(terms), rng)
        seen.append(pressed.prices.tolist())
    return seen


def test_pressure_makes_dearer_only_what_is_paid_and_only_for_a_while():
    model, ((a, b, c, d, *_), *_) = ward(3, 12, 0)
    model.minimize(1000 * (a + b - c - d))
    seen = prices_in_turn(model, [1, 0, 1, 0], pressure._BEFORE + pressure._AFTER)
    paid, unpaid, earned, missed = seen[pressure._BEFORE]
    assert seen[0] == seen[-1] == [1000, 1000, -1000, -1000]
    assert (unpaid, earned) == (1000, -1000)
    assert 1000 < paid <= 2000
    assert -2000 <= missed < -1000


@pytest.mark.parametrize(("price", "domain"), [(2**61, []), (1000, [1, 2000])])
def test_no_pressure_is_put_on_an_objective_that_is_huge_or_has_bounds(price, domain):
    model, rows = ward(3, 12, 0)
    model.minimize(price * rows[0][0])
    model.proto.objective.domain.extend(domain)
    assert prices_in_turn(model, [1], 20) == [[price]] * 20


@given(st.integers(0, 1000), st.sampled_from([1, -1, 0.25]))
@settings(max_examples=6)
def test_steps_under_pressure_claim_no_cost_or_bound_that_is_untrue(seed, unit):
    """The model is so small that some steps free all of it."""
    (model, rows), rng = ward(3, 7, 1), random.Random(seed)
    cost = sum(rng.randint(10, 90) * unit * cell for row in rows for cell in row) + 5
    (model.minimize if unit > 0 else model.maximize)(cost)
    (plain := new_solver()).solve(model)
    session, draft, schedules, reading = parts_of(model)
    find_solution(session, draft)
    steps = Neighbourhoods(session, draft, schedules, reading)
    steps._follow_best()
    for _ in range(pressure._BEFORE):
        steps._pressure.note(False, steps._centre.terms, rng)
    prices = steps._pressure.prices
    found = steps._stepper.solve(task_from(steps._centre, False, prices), steps._stepper.matrix)
    assert found.finished
    assert steps._centred(found.solution).cost(prices) <= steps._centre.cost(prices)
    solution = found.solution.tolist()
    assert session.objective.value(solution) == check_is_a_solution(model, solution)
    assert (session.objective.shown(session.bound) - plain.objective_value) * unit <= 0
    assert not session.proved


def holding_rates(prices, values, guessed=None):
    """How often each term is held. The first is a cell, and the others are variables of its own."""
    model, rows = ward(3, 12, 0)
    terms = [rows[0][0], *(model.new_int_var(0, 1, "") for _ in prices[1:])]
    model.minimize(cp_model.LinearExpr.weighted_sum(terms, prices))
    steps = Neighbourhoods(*parts_of(model))
    solution, indices = np.zeros(len(model.proto.variables), int), [term.index for term in terms]
    solution[indices] = values
    rng = random.Random(0)
    aims = [steps._focus.draw(np.array(guessed or values), solution, rng) for _ in range(400)]
    return [np.mean([index in aim.held for aim in aims]) for index in indices]


def test_an_unpaid_term_is_held_the_more_often_the_dearer_it_is_and_a_cell_never():
    cell, paid, cheap, alike, reward = holding_rates([900, 10, 1, 10, -100], [0, 1, 0, 0, 1])
    assert cell == paid == 0 < cheap < 0.3 < alike < 0.9 < reward


def test_a_paid_term_is_held_only_while_a_far_cheaper_one_is_the_target():
    _, cheap, dearer, dearest = holding_rates([1, 10, 20, 90], [0, 1, 1, 1])
    assert cheap == dearer == 0 < dearest < 0.6


def test_nothing_is_held_if_nothing_is_paid_nor_what_a_guess_has_changed():
    assert holding_rates([1, 1, 99], [0, 0, 0]) == [0, 0, 0]
    assert holding_rates([1, 1, 99, 99], [0, 1, 1, 0], guessed=[0, 1, 0, 0]) == [0, 0, 0, 1]


@pytest.mark.parametrize(("is_held", "cost"), [(True, 12), (False, 3)])
def test_a_step_that_frees_every_cell_keeps_a_held_term_and_then_proves_nothing(is_held, cost):
    """Each day needs one person, unless a fine is paid. Everyone works at least four days."""
    model, rows = ward(3, 12, 0)
    fine = model.new_bool_var("")
    for column in zip(*rows):
        model.add(sum(column) + fine >= 1)
    model.minimize(sum(map(sum, rows)) - 9 * fine)
    session, draft, schedules, reading = parts_of(model)
    session.run(draft.with_fixed([~fine.index]), list, {}, restricted=True, alone=True)
    steps = Neighbourhoods(session, draft, schedules, reading)
    steps._follow_best()
    task = task_from(steps._centre, False, steps._pressure.prices, [fine.index] * is_held)
    step = steps._stepper.solve(task, steps._stepper.matrix)
    assert step.finished
    assert check_is_a_solution(model, step.solution.tolist()) == session.cost == cost
    assert session.proved != is_held


def relaxation_of(model):
    session, draft, schedules, reading = parts_of(model)
    cells, prices = Cells(schedules, reading), np.array(session.objective.coefficients)
    return Relaxation(session, draft, flows_for(session, schedules), cells), cells, prices


@pytest.mark.parametrize("seed", range(3))
def test_a_pull_finds_the_two_far_apart_people_who_must_swap_a_day(seed):
    """Only the two can take day 3, on which just one of them works."""
    model, rows = ward(20, 12, 0)
    model.add(rows[2][3] + rows[17][3] == 1)
    model.minimize(5 * rows[2][3])
    relaxation, cells, prices = relaxation_of(model)
    roster = np.array([list(map(int, "111000" * 2))] * 20)
    roster[2, 3], rng = 1, random.Random(seed)
    changes = relaxation.pull(roster.ravel(), prices, 6, rng)
    assert np.argwhere(changes.reshape(20, 12)).tolist() == [[2, 3], [17, 3]]
    region = np.argwhere(cells.most_changed(changes, 6, rng).reshape(20, 12)).tolist()
    assert region == [[person, day] for person in (2, 17) for day in (2, 3, 4)]


def test_the_toll_rises_until_a_pull_changes_about_as_much_as_a_region_holds():
    (model, rows), rng = ward(20, 12, 0), random.Random(0)
    model.minimize(sum(round(1.3**i) * row[2] for i, row in enumerate(rows)))
    relaxation, _, prices = relaxation_of(model)
    values = np.tile([1, 1, 1, 0, 0, 0], 40)

    def usual(size):
        pulls = [relaxation.pull(values, prices, size, rng) for _ in range(20)]
        return np.mean(list(map(np.count_nonzero, pulls[5:])))

    assert 2 < usual(5) < 7
    assert usual(100) == 20


def test_the_relaxation_with_flows_points_at_the_best_schedules():
    """People who share no row, so that the flows are exact."""
    model, rng = cp_model.CpModel(), random.Random(0)
    rule = Rule(on=(3, 5), off=(2, 4), windows=[Window(1, max=6)])
    rows = [[model.new_bool_var("") for _ in range(14)] for _ in range(3)]
    for row in rows:
        add_runs(model, row, rule, line=Line())
    model.maximize(sum(rng.randint(-300, 900) * cell for row in rows for cell in row))
    values = relaxation_of(model)[0].whole_values()
    (plain := new_solver()).solve(model)
    assert [[values.get(cell.index) for cell in row] for row in rows] == [
        list(map(plain.value, row)) for row in rows
    ]


@given(st.integers(0, 1000), st.sampled_from([1, -1, 0.25]), st.booleans())
@settings(max_examples=6)
def test_pulled_and_holding_steps_offer_only_true_solutions_and_bounds(seed, unit, on_line):
    model, rng, costs = cp_model.CpModel(), random.Random(seed), []
    rows = [[model.new_bool_var("") for _ in range(8)] for _ in range(4)]
    for row in rows:
        runs = add_runs(model, row, RULE, line=Line() if on_line else None)
        costs += [runs.length_cost({2: 7, 5: -3}), *(rng.randint(-4, 4) * cell for cell in row)]
    for column in zip(*rows):
        short = model.new_int_var(0, 3, "")
        model.add(sum(column) + short >= 3)
        costs.append(100 * short)
    (model.minimize if unit > 0 else model.maximize)(unit * sum(costs))
    (plain := new_solver()).solve(model)
    session, draft, schedules, reading = parts_of(model)
    session.exact = slim(session, draft.builder, schedules, reading)
    find_solution(session, draft)
    steps = Neighbourhoods(session, draft, schedules, reading)
    with suppress(Over):
        steps.relax([])
        for _ in range(12):
            steps.step(rng)
            check_is_a_solution(model, steps._centre.solution.tolist())
    assert check_is_a_solution(model, session.best) == session.objective.shown(session.cost)
    assert (session.objective.shown(session.bound) - plain.objective_value) * unit <= 0


def test_steps_take_the_relaxation_in_turn_and_give_it_back():
    steps, rng = Neighbourhoods(*(parts := parts_of(ward(30, 12, 10)[0]))), random.Random(0)
    find_solution(*parts[:2])
    steps.relax([])
    relaxation, spare = steps._spare_relaxation, []
    pull = relaxation.pull
    relaxation.pull = lambda *given: spare.append(steps._spare_relaxation) or pull(*given)
    for _ in range(3):
        steps.step(rng)
    assert set(spare) == {None}
    assert steps._spare_relaxation is relaxation


@pytest.mark.parametrize(("least", "size"), [(4, 1), (1, 10**15)])
def test_a_relaxation_that_is_empty_or_badly_scaled_prints_nothing(capfd, least, size):
    model, rows = ward(3, 12, least)
    model.add(size * rows[0][0] + rows[1][0] <= size)
    model.minimize(size * rows[0][0] + rows[1][1] + model.new_int_var(-size, size, ""))
    relaxation, cells, prices = relaxation_of(model)
    assert bool(relaxation.whole_values()) == (least == 1)
    changes = relaxation.pull(np.zeros(len(cells.variables)), prices, 9, random.Random(0))
    assert least == 1 or not changes.any()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("workers", [1, 2])
def test_steps_that_slow_down_without_pricing_get_the_relaxation_as_a_guide(monkeypatch, workers):
    without_pricing(monkeypatch)
    monkeypatch.setattr(people._Team, "_is_near", lambda _: False)
    monkeypatch.setattr(people, "_TRIAL_EFFORT", 0)
    monkeypatch.setattr(neighbourhoods, "Task", lambda *given: Task(*given)._replace(effort=1e-9))
    monkeypatch.setattr(neighbourhoods, "_SHORT_PATIENCE", 1)
    model, _ = ward(12, 12, 5)
    solver = new_solver(workers, max_time_in_seconds=60)
    stages = logged_stages(solver)
    assert solve(model, solver) == cp_model.OPTIMAL
    assert solver.objective_value == 60
    assert stages.count("linear relaxation") == 1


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
