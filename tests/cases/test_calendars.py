"""Windows at a price, real calendars, chosen days and starts, as users have asked for them."""

import datetime
import pickle
from itertools import product

import numpy as np
import pytest
from harness import new_ring, solutions
from ortools.sat.python import cp_model
from rule_harness import accepted

from cpcyclic import (
    Line,
    Pattern,
    Repeat,
    Rule,
    Shifts,
    Starts,
    Window,
    add_fleet,
    add_rotation,
    add_runs,
    count,
    explain,
    solve,
)
from cpcyclic.crosscheck import crosscheck
from cpcyclic.mip import formulate
from cpcyclic.plot import plot_strips

FRESH, THURSDAY = Line([]), datetime.date(2026, 1, 1)
TIMES = {"E": "06:00-14:00", "L": "14:00-22:00"}


def cells(model, values, n):
    return {value: [model.new_bool_var("") for _ in range(n)] for value in values}


def optimum(model):
    solver = cp_model.CpSolver()
    assert solve(model, solver) == cp_model.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize("size", [None, 1, 3])
def test_a_window_that_may_be_broken_at_a_price(size):
    gains, rule, (model, x) = [5, 3, 6, 2, 7, 5, 4, 6, 3, 5], Rule(on=(1, None)), new_ring(10)
    if size:
        handle = add_fleet(model, rule, 10, size, line=Line())
        x = [handle.count(t) for t in range(10)]
    else:
        handle = add_runs(model, x, rule)
    model.maximize(np.dot(gains, x) - 4 * handle.deviation(Window(1, max=3, length=5)))
    assert optimum(model) == 34 * (size or 1)


def test_a_short_rest_at_a_price():
    model, shifts = cp_model.CpModel(), Shifts({**TIMES, "N": "22:00-06:00"})
    x = {value: [cell == value for cell in "LENL-NE"] for value in "-ELN"}
    runs = add_runs(model, x, Rule({"-": (None, None)}), line=FRESH)
    model.minimize(runs.occurrences(shifts.rest(11)) + runs.occurrences(shifts.rest(0)))
    assert optimum(model) == 3


@pytest.mark.parametrize(
    ("start", "free"), [(None, 2), ("Monday", 2), (THURSDAY, 0), ("thu", 0), ("2026-01-01", 0)]
)
def test_a_month_that_begins_on_a_thursday(start, free):
    weekend = Shifts({"D": "09:00-17:00"}, start=start).free_weekend
    (found,) = Rule(windows=[Window(weekend, min=9)]).violations("DDDDD--" * 2, line=FRESH)
    assert found.found == free


@pytest.mark.parametrize("weekday", range(7))
def test_a_free_weekend_follows_the_start_past_a_friday_night(weekday):
    start = datetime.date(2026, 1, 5 + weekday)
    weekend = Shifts({"N": "22:00-06:00"}, start=start).free_weekend
    rule = Rule(windows=[Window(weekend, min=1)])
    for night in range(7):
        is_clear = (start + datetime.timedelta(night)).weekday() < 4
        assert rule.accepts(["N" if t == night else "-" for t in range(7)]) == is_clear


def test_the_period_of_a_day():
    shifts = Shifts(TIMES, start=datetime.datetime(2026, 1, 1, 8))
    days = [
        THURSDAY,
        "2026-02-01",
        np.datetime64("2026-01-03T10:00"),
        "Thursday",
        "Wednesday",
        "MON",
    ]
    assert list(map(shifts.period, days)) == [0, 31, 2, 0, 6, 4]
    assert Shifts(TIMES, start="Sunday").period("Saturday") == 6
    assert eval(repr(shifts)).period("2026-01-02") == 1


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda: Shifts(TIMES, start=THURSDAY).period("2025-12-31"),
            ValueError,
            "before the start",
        ),
        (lambda: Shifts(TIMES, start="Thu").period(THURSDAY), ValueError, "give Shifts a start"),
        (lambda: Shifts(TIMES, start="Thor"), ValueError, "start is 'Thor'; give a datetime.date"),
        (lambda: Shifts(TIMES, start=3), TypeError, "start is 3"),
        (lambda: Pattern(1, at=[]), ValueError, "at is empty"),
        (lambda: Pattern(1, at=[0, -1]), ValueError, r"at\[1\] is -1"),
        (lambda: Pattern(1, at=[THURSDAY]), TypeError, r"shifts.period\(day\)"),
        (lambda: Rule(forbid=[Starts()]), TypeError, r"give Window\(Starts\(1\), max=0\)"),
        (lambda: Rule(on=(1, 2), windows=[Window(Starts(2), max=0)]), ValueError, "0 and 1 only"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_what_breaks_a_rule_names_the_date():
    shifts = Shifts(TIMES, start=THURSDAY)
    rule = pickle.loads(pickle.dumps(Rule({"-": (2, None)}, forbid=shifts.rest(11))))
    assert list(map(str, rule.violations("-LE-E", line=Line("L")))) == [
        "The run of '-' from period 0 (Thursday 2026-01-01) lasts 1 period, "
        "below the minimum of 2.",
        "The rest after period 1 (Friday 2026-01-02) lasts 8 hours, below the minimum of 11.",
        "The run of '-' from period 3 (Sunday 2026-01-04) lasts 1 period, below the minimum of 2.",
    ]
    conflict = explain(rule, 5, {1: "L", 2: "E"}, line=FRESH)
    assert "Period 2 (Saturday 2026-01-03) is fixed to 'E'." in str(conflict)


def test_a_rule_on_chosen_days():
    rule = Rule(on=(None, None), forbid=[Pattern(1, 1, at=[0, 1, 4])])
    by_hand = [x for x in product((0, 1), repeat=7) if not any(x[t] & x[t + 1] for t in (0, 1, 4))]
    assert accepted(rule, 7, line=FRESH) == by_hand
    assert crosscheck(rule, 7, line=FRESH).agrees
    assert eval(repr(rule)) == rule == Rule(on=(None, None), forbid=[Pattern(1, 1, at={4, 1, 0})])
    assert Pattern(1, at=[8, 1], every=7) == Pattern(1, at=1, every=7) != Pattern(1, at=[1, 2])
    assert "at period 0, 1 or 4 is forbidden" in str(explain(rule, 7, {4: 1, 5: 1}))


def test_at_most_two_starts_in_any_eight_periods():
    rule, line = Rule(on=(2, None), windows=[Window(Starts(), max=2, length=8)]), Line([0])
    assert count(rule, 14, line=line) == 2155
    model, x = new_ring(14)
    add_runs(model, x, rule, line=line)
    assert len(solutions(model, x)) == 2155
    assert formulate(rule, 14, line=line).minimize(0, -1).objective == -4
    assert str(rule.violations("11011011000000", line=line)[0]) == (
        "The window of 8 periods from period -1 holds 3 starts of 1, above the maximum of 2."
    )
    assert (
        len(plot_strips(["11011011000000"], rule, line=line).axes[0].collections[2].get_offsets())
        == 8
    )


def test_a_daily_total_in_a_mip():
    rule = Rule(on=(2, None), windows=[Window(1, min=3, max=4, length=6, every=6)])
    assert formulate(rule, 12, line=FRESH).minimize([-1] * 6 + [1] * 6).objective == -1


DUTIES = Rule(forbid=Shifts({"C": "08:00-08:00"}).rest(24))


def test_duties_of_24_hours_have_a_day_off():
    assert count(DUTIES, 6, line=FRESH) == 21
    assert eval(repr(DUTIES)) == DUTIES != Rule(forbid=[("C", "C")])
    model = cp_model.CpModel()
    rows = add_rotation(model, DUTIES, 7, 3)
    for day in range(7):
        model.add(rows.count(day, "C") == 1)
    assert optimum(model) == 0


@pytest.mark.parametrize("encoding", ["auto", "flow", "table", "automaton"])
def test_variables_without_that_day_off_are_still_taken(encoding):
    model = cp_model.CpModel()
    x = cells(model, "C", 6)
    runs = add_runs(model, x, DUTIES, line=FRESH, encoding=encoding)
    assert len(solutions(model, x["C"])) == 21
    with pytest.raises(ValueError, match="x cannot hold"):
        runs.count("-")
    model, on = new_ring(6)
    add_runs(model, on, Rule(forbid=Shifts({1: "08:00-08:00"}).rest(24)), encoding=encoding)
    assert len(solutions(model, on)) == 21


@pytest.mark.parametrize(
    ("runs", "values"),
    [
        ({}, "-DEL"),
        ({"E": (1, 3)}, "-EL"),
        ({"-": (2, 3)}, "-DEL"),
        ({"E": (1, 3), "X": (2, 3)}, "ELX"),
    ],
)
def test_a_rule_by_the_clock_has_the_values_that_it_takes_for_granted(runs, values):
    shifts = Shifts({**TIMES, "D": "10:00-18:00"})
    assert Rule(runs, forbid=shifts.rest(11)).values == tuple(values)


def test_digits_as_text():
    rule = Rule(windows=[Window(1, max=3, length=5)])
    assert (rule.accepts("1111100000"), rule.accepts("1101000000")) == (False, True)
    assert not rule.accepts("11", line=Line("11"))
    assert not Rule({1: (2, 2), "-": (1, 1)}).accepts("111-")
    assert Rule({"1": (3, 3), 2: (1, 1)}).accepts("1112")


def test_two_shifts_on_one_day():
    """A period is half a day."""
    rule = Rule(on=(None, None), forbid=[Pattern(1, 1, at=1, every=2)])
    assert count(rule, 8, line=FRESH) == 108


def test_runs_that_look_through_byes():
    byes = Repeat("B", 0)
    rule = Rule(forbid=[Pattern(side, byes, side, byes, side) for side in "HA"])
    assert count(rule, 8, line=FRESH) == 3193
