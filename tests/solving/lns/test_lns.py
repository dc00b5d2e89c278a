"""Large neighbourhood search: its operators, and how the threads share its iterations."""

import random
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from solving_harness import (
    Recorder,
    check_is_a_solution,
    logged_stages,
    new_solver,
    parts_of,
    solve_with_fixed,
)

from cpcyclic import Line, Rule, Window, add_cyclic_runs, add_runs
from cpcyclic.solving import solve_with
from cpcyclic.solving.lns.guided_local_search import GuidedLocalSearch
from cpcyclic.solving.lns.neighbourhoods import Cells, Outline
from cpcyclic.solving.lns.operators import Operators, RepairMethod
from cpcyclic.solving.lns.relaxation import Relaxation
from cpcyclic.solving.lns.repair import RepairTask
from cpcyclic.solving.lns.search import LargeNeighbourhoodSearch
from cpcyclic.solving.model.inventory import Inventory
from cpcyclic.solving.model.reformulation import flows_for
from cpcyclic.solving.params import Params, RepairParams
from cpcyclic.solving.runtime.clock import Over
from cpcyclic.solving.whole_model import find_solution

WITHOUT_COLGEN = Params().but(portfolio={"use_column_generation": False})
LNS = Params().lns
GUIDANCE = LNS.guided_local_search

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


def cells_of(model):
    session, _, people = parts_of(model)
    return Cells(people, session.variables, LNS.neighbourhoods)


def drawn(outline, size, seed):
    """The free cells of 20 people on 20 days, by person and day."""
    model, rows = ward(20, 20, 1)
    cells = cells_of(model)
    free = cells.variables[cells.within(cells.draw(size, outline, random.Random(seed), []))]
    return np.isin([[cell.index for cell in row] for row in rows], free)


def task_from(current, is_fixed, prices, held=()):
    all_cells, method = (
        np.full(len(current.values), is_fixed),
        RepairMethod({}, RepairParams(1, 1), True),
    )
    return RepairTask(
        current.solution, current.values, all_cells, method, 1, prices, np.array(held, int)
    )


def stretches_in(days):
    return (days & ~np.roll(days, 1)).sum()


@pytest.mark.parametrize("seed", range(3))
def test_each_outline_frees_about_its_size_in_its_own_way(seed):
    whole, block = drawn(Outline(0), 80, seed), drawn(Outline(1), 80, seed)
    assert sorted(whole.sum(axis=1)) == [0] * 16 + [20] * 4
    assert sorted(block.sum(axis=0)) == [0] * 16 + [20] * 4
    assert stretches_in(block[0]) == 1
    assert max(stretches_in(drawn(Outline(1, 2), 80, seed + k)[0]) for k in range(3)) == 2
    days = drawn(Outline(1, of_periods=0.4), 160, seed)
    assert set(days.sum(axis=0)) == {0, 20}
    assert stretches_in(days[0]) > 1
    scattered = drawn(Outline(1, of_cells=0.4), 160, seed)
    assert 130 < scattered.sum() < 190
    assert 0 < scattered.sum(axis=0).min() <= scattered.sum(axis=0).max() < 20
    assert drawn(Outline(0.5, 2, of_cells=0.4), 400, seed).all()


@given(
    st.randoms(use_true_random=False),
    st.sampled_from([Outline(0), Outline(0.9, 2), Outline(1, of_cells=0.4)]),
)
@settings(max_examples=20)
def test_an_aimed_neighbourhood_holds_a_cell_of_the_run_that_is_paid_for(rng, outline):
    model, rows = ward(6, 12, 0)
    model.minimize(add_cyclic_runs(model, rows[4], RULE).length_cost({2: 5}))
    session, working, people = parts_of(model)
    weeks = ["111000" * 2] * 4 + ["001100111100", "111000" * 2]
    held = [c.index if b == "1" else ~c.index for r, w in zip(rows, weeks) for c, b in zip(r, w)]
    solve_with_fixed(working, held)
    lns = LargeNeighbourhoodSearch(session, working, people)
    lns._follow_incumbent()
    aim = lns._targeting.draw(lns._current.terms, lns._current.solution, rng)
    around, cells = lns._cell_near(aim, lns._repairer.matrix, rng), lns._cells
    assert around in [cell.index for cell in rows[4][1:5]]
    assert around in cells.variables[cells.within(cells.draw(8, outline, rng, [], around))]


def test_an_iteration_between_two_values_fixes_the_others_and_their_parts():
    model, value_of = cp_model.CpModel(), {}
    for order in ("-ELN", "NL-E"):
        x = {value: [model.new_bool_var("") for _ in range(4)] for value in order}
        add_cyclic_runs(model, x, Rule(dict.fromkeys("-ELN", (1, 2))))
        for value, row in x.items():
            skills = [model.new_bool_var("") for _ in range(2)]
            model.add(sum(skills) == row[0])
            value_of |= {cell.index: value for cell in row + skills}
    cells = cells_of(model)
    free = cells.variables[~cells.of_other_values(np.ones(len(cells.variables)), random.Random(0))]
    setting = np.array([value_of[variable] in "EN" for variable in cells.variables])
    assert (cells.of_other_values(setting, random.Random(0)) != setting).all()
    assert sorted(Counter(map(value_of.get, free)).values()) == [12, 12]


def test_the_outline_and_the_method_that_gain_are_drawn_most_often():
    operators, rng, seen = Operators(3, LNS.operators), random.Random(0), Counter()
    for _ in range(400):
        operator = operators.draw(rng)
        is_good = (
            operator.outline.stretches == 2 and "optimize_with_core" in operator.method.settings
        )
        operators.reward(operator, is_good * 7, 0.1)
        seen[is_good] += 1
    assert seen[True] > seen[False] > 20


@given(st.randoms(use_true_random=False), st.sampled_from([Outline(0), Outline(0.5)]))
def test_a_neighbourhood_keeps_clear_of_another_where_there_is_room(rng, outline):
    cells = cells_of(ward(12, 12, 1)[0])
    busy = cells.draw(24, outline, rng, [])
    neighbourhood = cells.draw(24, outline, rng, [busy])
    assert 20 <= cells.within(neighbourhood).sum() <= 36
    assert not (cells.within(neighbourhood) & cells.within(busy)).any()


@pytest.mark.parametrize(("least", "is_solution"), [(0, True), (3, False)])
@pytest.mark.parametrize("is_cut_out", [False, True])
def test_two_iterations_from_one_roster_are_joined_unless_that_breaks_the_cover(
    least, is_solution, is_cut_out
):
    """All work two days in four. In each step, another of them drops to two in six."""
    model, rows = ward(8, 12, 0)
    model.add(sum(row[4] for row in rows[:4]) >= least)
    session, working, people = parts_of(model)
    lns = LargeNeighbourhoodSearch(session, working, people)

    def outcome(lighter):
        weeks = ["110000" * 2 if i in lighter else "1100" * 3 for i in range(len(rows))]
        literals = [
            cell.index if bit == "1" else ~cell.index
            for row, week in zip(rows, weeks)
            for cell, bit in zip(row, week)
        ]
        found = solve_with_fixed(working, literals)
        return np.array(found.solution)

    def move(start, found):
        lns._accept(start, None if found is None else lns._as_current(found), prices)
        return lns._current

    prices = lns._guidance.prices
    start = lns._current = lns._as_current(outcome([]))
    move(start, outcome([0]))
    joined = move(start, outcome([1]))
    assert [one.cost(prices) for one in (start, joined.fallback, joined)] == [48, 46, 44]
    assert session.incumbent.cost == 46
    matrix = lns._repairer.matrix if is_cut_out else None
    step = lns._repairer.repair(task_from(joined, True, prices), matrix)
    assert (step.variables < session.variables) == is_cut_out
    checked = move(joined, step.solution)
    assert session.incumbent.cost == checked.cost(prices) == (44 if is_solution else 46)
    assert checked.fallback is None


def prices_in_turn(model, terms, steps):
    session, _, people = parts_of(model)
    pressed, rng, seen = (
        GuidedLocalSearch(session.objective, people.ranges, GUIDANCE),
        random.Random(0),
        [],
    )
    for _ in range(steps):
        pressed.note(False, np.array(terms), rng)
        seen.append(pressed.prices.tolist())
    return seen


def test_penalty_makes_dearer_only_what_is_paid_and_only_for_a_while():
    model, ((a, b, c, d, *_), *_) = ward(3, 12, 0)
    model.minimize(1000 * (a + b - c - d))
    seen = prices_in_turn(model, [1, 0, 1, 0], GUIDANCE.idle_before + GUIDANCE.idle_during)
    paid, unpaid, earned, missed = seen[GUIDANCE.idle_before]
    assert seen[0] == seen[-1] == [1000, 1000, -1000, -1000]
    assert (unpaid, earned) == (1000, -1000)
    assert 1000 < paid <= 2000
    assert -2000 <= missed < -1000


def test_no_penalty_is_put_on_an_objective_that_could_overflow():
    (model, rows), price = ward(3, 12, 0), 2**61
    model.minimize(price * rows[0][0])
    assert prices_in_turn(model, [1], 20) == [[price]] * 20


@given(st.integers(0, 1000), st.sampled_from([1, -1, 0.25]))
@settings(max_examples=6)
def test_iterations_under_penalty_claim_no_cost_or_bound_that_is_untrue(seed, unit):
    """The model is so small that some steps free all of it."""
    (model, rows), rng = ward(3, 7, 1), random.Random(seed)
    cost = sum(rng.randint(10, 90) * unit * cell for row in rows for cell in row) + 5
    (model.minimize if unit > 0 else model.maximize)(cost)
    (plain := new_solver()).solve(model)
    session, working, people = parts_of(model)
    find_solution(session, working)
    lns = LargeNeighbourhoodSearch(session, working, people)
    lns._follow_incumbent()
    for _ in range(GUIDANCE.idle_before):
        lns._guidance.note(False, lns._current.terms, rng)
    prices = lns._guidance.prices
    found = lns._repairer.repair(task_from(lns._current, False, prices), lns._repairer.matrix)
    assert found.is_finished
    assert lns._as_current(found.solution).cost(prices) <= lns._current.cost(prices)
    solution = found.solution.tolist()
    assert session.objective.value(solution) == check_is_a_solution(model, solution)
    assert (session.objective.shown(session.incumbent.bound) - plain.objective_value) * unit <= 0
    assert not session.incumbent.is_proved


def holding_rates(prices, values, guessed=None):
    """How often each term is held. The first is a cell, and the others are variables of its own."""
    model, rows = ward(3, 12, 0)
    terms = [rows[0][0], *(model.new_int_var(0, 1, "") for _ in prices[1:])]
    model.minimize(cp_model.LinearExpr.weighted_sum(terms, prices))
    lns = LargeNeighbourhoodSearch(*parts_of(model))
    solution, indices = np.zeros(len(model.proto.variables), int), [term.index for term in terms]
    solution[indices] = values
    rng = random.Random(0)
    aims = [lns._targeting.draw(np.array(guessed or values), solution, rng) for _ in range(400)]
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
def test_an_iteration_that_frees_every_cell_keeps_a_held_term_and_proves_nothing(is_held, cost):
    """Each day needs one person, unless a fine is paid. Everyone works at least four days."""
    model, rows = ward(3, 12, 0)
    fine = model.new_bool_var("")
    for column in zip(*rows):
        model.add(sum(column) + fine >= 1)
    model.minimize(sum(map(sum, rows)) - 9 * fine)
    session, working, people = parts_of(model)
    solve_with_fixed(working, [~fine.index])
    lns = LargeNeighbourhoodSearch(session, working, people)
    lns._follow_incumbent()
    task = task_from(lns._current, False, lns._guidance.prices, [fine.index] * is_held)
    step = lns._repairer.repair(task, lns._repairer.matrix)
    assert step.is_finished
    assert check_is_a_solution(model, step.solution.tolist()) == session.incumbent.cost == cost
    assert not session.incumbent.is_proved


def relaxation_of(model):
    session, working, people = parts_of(model)
    cells, prices = (
        Cells(people, session.variables, LNS.neighbourhoods),
        np.array(session.objective.coefficients),
    )
    return (
        Relaxation(session, working, flows_for(session, Inventory(model).schedules), cells),
        cells,
        prices,
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_proximity_term_finds_the_two_far_apart_people_who_must_swap_a_day(seed):
    """Only the two can take day 3, on which just one of them works."""
    model, rows = ward(20, 12, 0)
    model.add(rows[2][3] + rows[17][3] == 1)
    model.minimize(5 * rows[2][3])
    relaxation, cells, prices = relaxation_of(model)
    roster = np.array([list(map(int, "111000" * 2))] * 20)
    roster[2, 3], rng = 1, random.Random(seed)
    changes = relaxation.changes_near(roster.ravel(), prices, 6, rng)
    assert np.argwhere(changes.reshape(20, 12)).tolist() == [[2, 3], [17, 3]]
    neighbourhood = np.argwhere(cells.most_changed(changes, 6, rng).reshape(20, 12)).tolist()
    assert neighbourhood == [[person, day] for person in (2, 17) for day in (2, 3, 4)]


def test_the_weight_rises_until_a_proximity_term_changes_about_as_much_as_a_neighbourhood_holds():
    (model, rows), rng = ward(20, 12, 0), random.Random(0)
    model.minimize(sum(round(1.3**i) * row[2] for i, row in enumerate(rows)))
    relaxation, _, prices = relaxation_of(model)
    values = np.tile([1, 1, 1, 0, 0, 0], 40)

    def usual(size):
        pulls = [relaxation.changes_near(values, prices, size, rng) for _ in range(20)]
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
    values = relaxation_of(model)[0].integral_values()
    (plain := new_solver()).solve(model)
    assert [[values.get(cell.index) for cell in row] for row in rows] == [
        list(map(plain.value, row)) for row in rows
    ]


@given(st.integers(0, 1000), st.sampled_from([1, -1, 0.25]), st.booleans())
@settings(max_examples=6)
def test_proximity_and_holding_iterations_offer_only_true_solutions_and_bounds(seed, unit, on_line):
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
    session, working, people = parts_of(model, half_reified=True)
    find_solution(session, working)
    lns = LargeNeighbourhoodSearch(session, working, people)
    with suppress(Over):
        lns.add_relaxation([])
        for _ in range(12):
            lns.iterate(rng)
            check_is_a_solution(model, lns._current.solution.tolist())
    assert check_is_a_solution(model, session.incumbent.solution) == session.objective.shown(
        session.incumbent.cost
    )
    assert (session.objective.shown(session.incumbent.bound) - plain.objective_value) * unit <= 0


def test_iterations_take_the_relaxation_in_turn_and_give_it_back():
    lns, rng = LargeNeighbourhoodSearch(*(parts := parts_of(ward(30, 12, 10)[0]))), random.Random(0)
    find_solution(*parts[:2])
    lns.add_relaxation([])
    relaxation, spare = lns._spare_relaxation, []
    pull = relaxation.changes_near
    relaxation.changes_near = lambda *given: spare.append(lns._spare_relaxation) or pull(*given)
    for _ in range(3):
        lns.iterate(rng)
    assert set(spare) == {None}
    assert lns._spare_relaxation is relaxation


@pytest.mark.parametrize(("least", "size"), [(4, 1), (1, 10**15)])
def test_a_relaxation_that_is_empty_or_badly_scaled_prints_nothing(capfd, least, size):
    model, rows = ward(3, 12, least)
    model.add(size * rows[0][0] + rows[1][0] <= size)
    model.minimize(size * rows[0][0] + rows[1][1] + model.new_int_var(-size, size, ""))
    relaxation, cells, prices = relaxation_of(model)
    assert bool(relaxation.integral_values()) == (least == 1)
    changes = relaxation.changes_near(np.zeros(len(cells.variables)), prices, 9, random.Random(0))
    assert least == 1 or not changes.any()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("workers", [1, 2])
def test_iterations_that_slow_down_without_colgen_get_the_relaxation_as_a_guide(workers):
    no_time = {"dtime": 1e-9}
    params = WITHOUT_COLGEN.but(
        portfolio={"near_gap": 0, "small_variables": 0, "trial_dtime": 0},
        lns={
            "pause_every": 1,
            "operators": dict.fromkeys(["by_lp", "by_cores", "by_proximity"], no_time),
        },
    )
    model, _ = ward(12, 12, 5)
    solver = new_solver(workers, max_time_in_seconds=60)
    stages = logged_stages(solver)
    assert solve_with(params, model, solver) == cp_model.OPTIMAL
    assert solver.objective_value == 60
    assert stages.count("LP relaxation") == 1


@pytest.mark.parametrize("workers", [1, 2, 4])
def test_iterations_in_any_number_of_threads_report_only_true_solutions(workers):
    params = WITHOUT_COLGEN.but(portfolio={"small_variables": 0, "trial_dtime": 0})
    model, rows = ward(30, 12, 10)
    rng = random.Random(workers)
    model.minimize(sum(rng.randint(1, 9) * cell for row in rows for cell in row))

    def read(callback):
        if len(recorder.seen) >= 5:
            callback.stop_search()
        return list(callback.response_proto.solution)

    solver, recorder = new_solver(workers, max_time_in_seconds=20), Recorder(read)
    stages = logged_stages(solver)
    assert solve_with(params, model, solver, recorder) == cp_model.FEASIBLE
    assert "large neighbourhood search" in stages
    assert len(recorder.seen) > 5
    for cost, _, values in recorder.seen:
        assert check_is_a_solution(model, values) == cost


def test_too_few_people_are_found_out_though_the_model_is_large():
    """Nobody works more than five days in six. Only the linear relaxation sees that soon."""
    params = WITHOUT_COLGEN
    model, _ = ward(40, 21, 35)
    assert len(model.proto.variables) > params.portfolio.small_variables
    assert solve_with(params, model, new_solver(2, max_time_in_seconds=20)) == cp_model.INFEASIBLE
