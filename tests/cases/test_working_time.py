"""Needs from working-time law and real contracts, with answers found by brute force or by hand."""

import random
from itertools import product

import numpy as np
import pytest
from harness import (
    ENCODINGS,
    as_function,
    new_ring,
    occurrences_in,
    price_of,
    solutions,
    solve_as_hinted,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from rule_harness import accepted, patterns, rules, starts_of, windows
from solving_harness import Recorder, check_is_a_solution, logged_stages, new_solver

from cpcyclic import (
    Pattern,
    Repeat,
    Rule,
    Shifts,
    TooLargeError,
    Window,
    add_cyclic_runs,
    add_fleet,
    add_rotation,
    count,
    solve,
)
from cpcyclic.cpsat.counted.rotation import choosing
from cpcyclic.mip import formulate
from cpcyclic.mip.points import integer_points
from cpcyclic.plot import plot_strips
from cpcyclic.rule import repeated

EU = Shifts({"E": "06:00-14:00", "L": "14:00-22:00", "N": "22:00-06:00"})


def free(shifts, **parts):
    return Rule(dict.fromkeys(("-", *shifts.work), (None, None)), **parts)


def forward_rotation():
    mixed = [(a, b) for a, b in product("ELN", repeat=2) if a != b]
    turns = [(a, Repeat("-"), tuple(set("ELN") - {b})) for a, b in ("EL", "LN", "NE")]
    return Rule(dict.fromkeys("ELN", (1, 2)), forbid=mixed + turns)


COUNTED = {
    "forward rotation": (forward_rotation(), 9, 343),
    "rest of 1 or 4": (Rule(on=(1, 1), off=(1, 4), forbid=[(1, Repeat(0, 2, 3), 1)]), 9, 9),
    "driving": (Rule(forbid=[(*[1, Repeat(0, 0, 2)] * 4, 1)]), 14, 2941),
    "11 hours": (free(EU, forbid=EU.rest(11)), 7, 3063),
    "46 hours": (free(EU, forbid=[*EU.rest(11), *EU.rest(46, after="N", run=3)]), 7, 2867),
    "35 hours": (free(EU, forbid=EU.rest(11), windows=EU.long_rest(35, every=7)), 7, 2557),
}


@pytest.mark.parametrize("name", COUNTED)
def test_numbers_of_rings(name):
    rule, n, expected = COUNTED[name]
    assert count(rule, n) == expected
    model = cp_model.CpModel()
    x = {value: [model.new_bool_var("") for _ in range(n)] for value in rule.values}
    for column in zip(*x.values()):
        model.add_exactly_one(column)
    add_cyclic_runs(model, x, rule)
    found = solutions(model, [cell for row in x.values() for cell in row])
    assert len(found) == len(set(found)) == expected
    rings = ([v for t in range(n) for i, v in enumerate(x) if cells[i * n + t]] for cells in found)
    assert all(map(rule.accepts, rings))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_ring_that_stays_in_a_loop_is_one_ring(encoding):
    (model, y), rule = new_ring(5, range(3)), Rule(forbid=[(1, Repeat((0, 2)), 2)])
    found = add_cyclic_runs(model, y, rule, encoding=encoding).occurrences(
        Pattern(1, Repeat((0, 2)), 0)
    )
    expected = [
        (*ring, occurrences_in(ring, Pattern(1, Repeat((0, 2)), 0))) for ring in accepted(rule, 5)
    ]
    assert solutions(model, [*y, found]) == expected
    assert (0, 2, 0, 2, 2, 0) in expected


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
def test_rows_that_stay_in_a_loop_hold_no_occurrence(add):
    model, solver = cp_model.CpModel(), new_solver()
    rows = add(model, Rule(dict.fromkeys(range(3), (None, None))), 3, 2)
    model.add(sum(rows.count(t, 1) for t in range(3)) == 0)
    model.maximize(rows.occurrences(Pattern(1, Repeat((0, 2)), 2)))
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 0)


def test_72_hours_in_any_168():
    shifts, rota = Shifts({"N": "20:00-09:00", "L": "08:00-21:00"}), "NNNN--LL------"
    broken = free(shifts, windows=shifts.peak(76)).violations(rota)[0]
    assert str(broken) == (
        "The 168 hours from 20:00 in period 0 hold 77 hours of work, above the maximum of 76."
    )
    assert not free(shifts, windows=shifts.peak(72)).accepts(rota)
    assert (
        max(v.found for v in free(shifts, windows=shifts.hours(max=0, days=7)).violations(rota))
        == 65
    )


@pytest.mark.parametrize(
    ("cycle", "by_clock", "by_cells"), [("EELLNN--", 0, 1), ("EELLNN----", 2, 3)]
)
def test_free_weekends_by_the_clock(cycle, by_clock, by_cells):
    shifts = Shifts({"E": "07:00-15:00", "L": "15:00-23:00", "N": "23:00-07:00"})
    assert occurrences_in(cycle * 7, shifts.free_weekend) == by_clock
    assert occurrences_in(cycle * 7, Pattern("-", "-", at=5, every=7)) == by_cells


def test_dupont():
    shifts, rota = Shifts({"D": "07:00-19:00", "N": "19:00-07:00"}), "NNNN---DDD-NNN---DDDD-------"
    met = free(
        shifts,
        forbid=[*shifts.rest(12), *shifts.rest(72, after="N")],
        windows=[
            *shifts.hours(min=168, max=168),
            *shifts.peak(72),
            Window(shifts.free_weekend, min=2, max=2),
        ],
    )
    assert met.accepts(rota)
    for stricter in shifts.rest(12.5), shifts.rest(72.5, after="N"):
        assert not free(shifts, forbid=stricter).accepts(rota)
    assert not free(shifts, windows=shifts.peak(71.5)).accepts(rota)


def test_decimals_are_exact():
    tenths = Rule(windows=[Window({1: 0.1, 0: 0.2}, min=0.3, max=0.1 + 0.2)])
    assert accepted(tenths, 3) == [(1, 1, 1)]
    assert count(tenths, 2) == 2
    timed = Rule(on=(0.3, 0.3), off=(0, None), durations=[0.1, 0.1, 0.1, 0.2, 0.7])
    rings = [(0, 0, 0, 0, 0), (0, 0, 1, 1, 0), (1, 1, 1, 0, 0)]
    assert accepted(timed, 5) == rings
    assert count(timed, 5) == 3
    assert sorted(tuple(point[:5]) for point in integer_points(formulate(timed, 5))) == rings
    assert str(timed.violations("11000")[0]).endswith("a time of 0.2, below the minimum of 0.3.")


def rosters_of(model, rows):
    """Every roster that the plain call reports, as one ring each."""
    recorder = Recorder(lambda callback: sum(rows.schedules(callback), ()))
    assert new_solver(enumerate_all_solutions=True).solve(model, recorder) != cp_model.UNKNOWN
    return {ring for *_, ring in recorder.seen}


@pytest.mark.parametrize(("most", "expected"), [(23, 0), (24, 140), (36, 560)])
def test_nights_in_sixteen_weeks(most, expected):
    rule, model = (
        Rule({"N": (2, 4), "-": (2, None)}, windows=[Window("N", max=most, length=112)]),
        cp_model.CpModel(),
    )
    rows = add_rotation(model, rule, 7, 5)
    for day in range(7):
        model.add(rows.count(day, "N") == 1)
    assert len(found := rosters_of(model, rows)) == expected
    assert all(map(rule.accepts, found))
    assert solve(model, new_solver()) == (cp_model.OPTIMAL if expected else cp_model.INFEASIBLE)


def test_the_ward_under_36_nights_in_112_days():
    runs = {"E": (2, 5), "L": (2, 5), "N": (2, 4), "-": (2, 4), ("E", "L", "N"): (3, 6)}
    rule = Rule(
        runs,
        forbid=[tuple("LE"), tuple("NE"), tuple("NL")],
        windows=[Window("N", max=36, length=112)],
    )
    model, solver = cp_model.CpModel(), new_solver(2)
    rows, stages = add_rotation(model, rule, 7, 40), logged_stages(solver)
    for (shift, needed), day in product(
        {"E": (10, 6), "L": (6, 6), "N": (12, 10)}.items(), range(7)
    ):
        model.add(rows.count(day, shift) == needed[day >= 5])
    model.maximize(rows.occurrences(Pattern("-", "-", at=5, every=7)))
    assert (solve(model, solver), solver.objective_value) == (cp_model.OPTIMAL, 18)
    assert rule.accepts(sum(rows.schedules(solver), ()))
    assert check_is_a_solution(model, list(solver.response_proto.solution)) == 18
    assert stages == ["subtour elimination", "end"]


@pytest.mark.parametrize("call", [solve, lambda model, solver: solver.solve(model)])
def test_72_hours_in_7_days_of_five_shifts(call):
    hours = dict(zip("ABCDE", (8, 9, 10, 13, 12.5)))
    rule, model = (
        Rule({"-": (None, None)}, windows=[Window(hours, max=72, length=7)]),
        cp_model.CpModel(),
    )
    rows = add_rotation(model, rule, 7, 6)
    for shift, day in product(hours, range(7)):
        model.add(rows.count(day, shift) == 1)
    assert call(model, solver := new_solver(8)) == cp_model.OPTIMAL
    assert rule.accepts(sum(rows.schedules(solver), ()))


@pytest.mark.parametrize(("on_duty", "status"), [(2, cp_model.OPTIMAL), (3, cp_model.INFEASIBLE)])
def test_212_hours_in_each_28_days(on_duty, status):
    shifts, model, solver = Shifts({"D": "07:00-07:00"}), cp_model.CpModel(), new_solver(2)
    rule = Rule({"D": (1, 2), "-": (1, None)}, windows=shifts.hours(max=212, days=28, every=28))
    rows = add_rotation(model, rule, 7, 8)
    for day in range(7):
        model.add(rows.count(day, "D") == on_duty)
    assert solve(model, solver) == status
    if status == cp_model.OPTIMAL:
        assert rule.accepts(sum(rows.schedules(solver), ()))
        assert plot_strips(rows.schedules(solver), rule, rotating=True).axes


def test_a_window_that_cannot_bind_costs_nothing():
    runs, sizes = {"N": (2, 3), "-": (2, None)}, []
    for parts in [], [Window("N", max=68, length=112)], [Window("N", max=67, length=112)]:
        add_rotation(model := cp_model.CpModel(), Rule(runs, windows=parts), 7, 20)
        sizes.append(len(model.proto.variables))
    assert sizes[0] == sizes[1] < sizes[2]
    model = cp_model.CpModel()
    add_rotation(
        model, Rule(runs, windows=[Window("N", max=68, length=112)]), 7, model.new_int_var(1, 9, "")
    )


@pytest.mark.parametrize(
    ("window", "size", "error", "message"),
    [
        (Window(1, max=36, length=112), None, TooLargeError, "give size as an integer"),
        (Window(1, max=9, length=28, every=28), None, ValueError, "give size as an integer"),
        (Window(1, max=9, length=28, every=28), 6, ValueError, "a ring of 42"),
        (Window(1, max=9, length=28, every=28), 400_000, TooLargeError, "use fewer rows"),
    ],
)
def test_what_a_rotation_refuses(window, size, error, message):
    model = cp_model.CpModel()
    size = size or model.new_int_var(1, 50, "")
    before = str(model.proto)
    with pytest.raises(error, match=message):
        add_rotation(model, Rule(on=(1, 4), off=(1, None), windows=[window]), 7, size)
    assert str(model.proto) == before


@settings(max_examples=settings.default.max_examples // 2)
@given(st.data(), st.integers(2, 3), st.integers(0, 999))
def test_rows_that_are_spelt_out(data, size, seed):
    """Every roster, with every measure, whatever the network leaves out."""
    rule, n = data.draw(rules(3, 2))
    ring, values, rng = n * size, rule.values, random.Random(seed)
    once = patterns(ring, values).filter(
        lambda pattern: pattern.every or np.max(pattern.at or 0) < n
    )
    extra = windows(ring, values).filter(
        lambda window: "at=" not in repr(window.what) and "length" in repr(window)
    )
    forbid = [*rule.forbid, *data.draw(st.lists(once, max_size=1))]
    rule = Rule(
        rule.runs,
        forbid=forbid,
        windows=[*rule.windows, data.draw(extra)],
        durations=rule.durations,
    )
    pattern, costs, model = (
        data.draw(once),
        {k: rng.randint(-3, 3) for k in range(1, 9)},
        cp_model.CpModel(),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            choosing.Chooser,
            "_may_hold",
            lambda self, window: window.length is None and choosing._fits_row(window, n),
        )
        patch.setattr(choosing, "_can_bind", lambda *given: True)
        rows = add_rotation(model, rule, n, size)
    measures = [
        rows.count(0, values[0]),
        rows.starts(n - 1, values),
        rows.length_cost(costs, values[-1]),
    ]
    measures += [rows.occurrences(pattern)] if seed % 2 else []
    in_ring = repeated(Rule(forbid=[pattern]), size, n).forbid[0]
    in_ring = in_ring if isinstance(in_ring, Pattern) else pattern
    expected = {
        cells: (
            cells[::n].count(values[0]),
            sum(starts_of(cells, values)[n - 1 :: n]),
            price_of(cells, values[-1:], as_function(costs)),
            occurrences_in(cells, in_ring),
        )[: len(measures)]
        for cells in accepted(repeated(rule, size, n), ring)
    }
    recorder = Recorder(lambda c: (sum(rows.schedules(c), ()), tuple(map(c.value, measures))))
    new_solver(enumerate_all_solutions=True).solve(model, recorder)
    assert {seen for *_, seen in recorder.seen} == set(expected.items())
    model.minimize(sum(measures))
    status = solve(model, solver := new_solver())
    assert status == (cp_model.OPTIMAL if expected else cp_model.INFEASIBLE)
    if expected:
        best = min(map(sum, expected.values()))
        assert check_is_a_solution(model, list(solver.response_proto.solution)) == best
        rows.hint(rows.schedules(solver))
        assert solve_as_hinted(model).objective_value == best
