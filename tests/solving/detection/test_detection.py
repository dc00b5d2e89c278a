"""`solve` finds the people of a bare model, and finds none where there are none."""

import os
import random
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from solving_harness import new_session

from benchmarks import lp_wards, programs, spellings, wards, weekly_sums
from cpcyclic.solving.detection import find_people
from cpcyclic.solving.detection.blocks import joined
from cpcyclic.solving.model.callers import CallersModel
from cpcyclic.solving.model.grouping import read_grouping


def found_in(model):
    session = new_session(model)
    return find_people(CallersModel(session), session.params.detection, session.check)


def check_finds(model, people):
    """Each person is found, with their open cells by period. Helpers may have joined those."""
    expected, found = read_grouping(model, people), found_in(model)
    cells = {v for person in expected for period in person for v in period}
    ranges = CallersModel(new_session(model)).tightened_ranges(set())
    cells = {v for v in cells if ranges[v][0] < ranges[v][1]}

    def shape(grouping):
        own = ([sorted(cells.intersection(period)) for period in person] for person in grouping)
        return sorted(list(filter(None, person)) for person in own)

    assert shape(found) == shape(expected)


@pytest.mark.parametrize(
    "program",
    [
        partial(programs.easy_relaxation, 20, 30),
        partial(programs.start_and_length, 6, 3),
        partial(programs.overnight_shifts, 5, 3),
        partial(programs.many_counts, 20),
        programs.sparse_duties,
        programs.wishes_granted,
        programs.rules_as_assumptions,
        programs.skills_and_couples,
    ],
    ids=lambda program: getattr(program, "func", program).__name__,
)
def test_programs(program):
    check_finds(*program())


def test_numbers_with_a_literal_for_each_value():
    check_finds(*programs.shifts_as_numbers(8, 14))


@pytest.mark.parametrize("name", lp_wards.SHAPES)
def test_wards_in_lp_format(name):
    if not (folder := os.environ.get("CPCYCLIC_DATA")):
        pytest.skip("set CPCYCLIC_DATA to the folder of public data")
    check_finds(*lp_wards.ward(Path(folder, "wards-lp", f"{name}.lp.gz")))


BY_HAND = {
    "repeating": partial(wards.repeating_ward, 10, 14, 0, wards.repeating_by_hand),
    "weekly sums": partial(
        spellings.ward, 10, 14, 0, True, None, partial(weekly_sums.by_hand, weekly_sums.SLIDING)
    ),
    **{
        name: partial(spellings.ward, 10, 14, 0, False, fairness, spellings.by_hand)
        for name, fairness in spellings.FAIRNESS.items()
    },
}


@pytest.mark.parametrize("name", BY_HAND)
def test_the_benchmarks_by_hand(name):
    BY_HAND[name](model := cp_model.CpModel())
    assert [list(map(len, person)) for person in found_in(model)] == [[4] * 14] * 10


@pytest.mark.parametrize("spelling", spellings.SPELLINGS)
def test_a_clone_of_a_model_with_rules(spelling):
    spellings.ward(8, 14, 0, True, None, spellings.SPELLINGS[spelling], model := cp_model.CpModel())
    assert list(map(len, found_in(model.clone()))) == [14] * 8


def random_roster(rng):
    """A ward whose loops nest in any order, with some of the features that real ones have."""
    model, staff, days = cp_model.CpModel(), rng.choice([5, 9, 20]), rng.choice([14, 28])
    sizes, nesting = (staff, days, 3), rng.sample(range(3), 3)
    made = [model.new_bool_var("") for _ in range(staff * days * 3)]
    x = np.array(made).reshape([sizes[axis] for axis in nesting]).transpose(np.argsort(nesting))
    guard, costs = model.new_bool_var(""), []
    model.add(guard == 1)

    def one_shift_a_day():
        for own, day in product(x, range(days)):
            model.add_at_most_one(own[day])

    def windows():
        for own, day in product(x, range(days - 5)):
            model.add(own[day : day + 6].sum() <= 5).only_enforce_if(guard)

    def cover():
        for team, day, shift in product(teams, range(days), range(3)):
            costs.append(9 * (short := model.new_int_var(0, 9, "")))
            model.add(x[team, day, shift].sum() + short >= 1)

    def successions():
        for own, day in product(x, range(days - 1)):
            model.add_implication(own[day, 2], ~own[day + 1, 0])

    def totals():
        for own in x:
            model.add_linear_constraint(own.sum(), days // 2, days)

    def couple():
        for day in range(days):
            model.add_bool_or(~x[0, day, 2], ~x[1, day, 2])

    def leave():
        for own in x:
            model.add(own[rng.randrange(days), rng.randrange(3)] == 0)

    def fairness():
        costs.append(most := model.new_int_var(0, days, ""))
        for own in x:
            model.add(own[:, 2].sum() <= most)

    teams = np.array_split(range(staff), rng.choice([1, 4]) if staff == 20 else 1)
    extras = [one for one in (successions, totals, couple, leave, fairness) if rng.random() < 0.5]
    parts = [one_shift_a_day, windows, cover, *extras]
    for part in rng.sample(parts, len(parts)):
        part()
    model.minimize(sum(costs))
    return model, x


@pytest.mark.parametrize("seed", range(60))
def test_any_order_of_loops(seed):
    check_finds(*random_roster(random.Random(seed)))


def assignment():
    model = cp_model.CpModel()
    x = np.array([model.new_bool_var("") for _ in range(100)]).reshape(10, 10)
    for line in *x, *x.T:
        model.add_exactly_one(line)
    return model


def bins(is_tight):
    model, sizes = cp_model.CpModel(), np.arange(3, 23)
    x = np.array([model.new_bool_var("") for _ in range(120)]).reshape(6, 20)
    for own in x:
        used = model.new_bool_var("")
        model.add(own @ sizes <= 60 * used)
        for item in own if is_tight else ():
            model.add_implication(item, used)
    for item in x.T:
        model.add_exactly_one(item)
    return model


def tour():
    model = cp_model.CpModel()
    pairs = [pair for one in combinations(range(9), 2) for pair in (one, one[::-1])]
    model.add_circuit([(*pair, model.new_bool_var("")) for pair in pairs])
    return model


def constants():
    model = cp_model.CpModel()
    model.add(model.new_constant(1) + model.new_constant(2) <= 3)
    return model


@pytest.mark.parametrize(
    "make",
    [
        cp_model.CpModel,
        constants,
        assignment,
        partial(bins, is_tight=False),
        partial(bins, is_tight=True),
        tour,
        lambda: programs.job_shop()[0],
        lambda: programs.set_cover(400, 40)[0],
    ],
)
def test_other_problems_have_no_people(make):
    assert found_in(make()) == []


@given(st.lists(st.tuples(st.integers(0, 19), st.integers(0, 19))))
def test_joining_gives_the_connected_components(pairs):
    expected = list(range(20))
    for one, other in pairs:
        low, high = sorted([expected[one], expected[other]])
        expected = [low if label == high else label for label in expected]
    assert joined(np.arange(20), *np.array(pairs, int).reshape(-1, 2).T).tolist() == expected
