"""Small cases made after public reports by people who model run lengths, in every back end."""

import pytest
from harness import ENCODINGS, bits, new_ring, solutions
from ortools.sat.python import cp_model
from rule_harness import accepted

from cpcyclic import (
    Line,
    Pattern,
    Rule,
    Window,
    add_cyclic_runs,
    add_fleet,
    add_rotation,
    add_runs,
    cheapest,
    count,
    sequences,
    solve,
)
from cpcyclic.crosscheck import crosscheck
from cpcyclic.mip import KINDS, formulate
from cpcyclic.mip.points import integer_points
from cpcyclic.mzn.models import condition, declarations
from cpcyclic.mzn.running import run

SHIFTS = {"-": 0, "M": 1, "N": 2}
JUDGED = {
    "a run joins across the seam": (Rule(on=(2, None)), bits("1000001"), True),
    "and only there": (Rule(on=(2, None)), bits("1000010"), False),
    "the last window counts": (Rule(on=(1, 5)), bits("0111111"), False),
    "a maximum across the seam": (Rule(on=(1, 4)), bits("11100011"), False),
    "maxima that jump still end a run": (Rule(on=(1, [1, 4, 2, 3, 1, 1])), bits("111111"), False),
    "any working shift": (
        Rule({0: (None, None), (1, 2): (1, 5)}),
        tuple(SHIFTS[shift] for shift in "NNMNMM-"),
        False,
    ),
    "the catalog's stretch_circuit": (
        Rule({1: (2, 4), 2: (2, 3), 3: (1, 6), 6: (2, 4)}),
        bits("66311166"),
        True,
    ),
}
WITH_MAXIMA = {
    "helpers repeat no solution": (Rule(on=(2, 5), off=(1, 2)), 7, 21),
    "4 does not divide 7": (Rule(on=(2, 2), off=(2, 2)), 7, 0),
    "but 8": (Rule(on=(2, 2), off=(2, 2)), 8, 4),
    "unrolling loses solutions": (Rule(on=(2, 3), off=(2, 3)), 4, 4),
} | {
    f"the paper's running example, {n}": (Rule(on=(1, 2), off=(1, 2)), n, rings)
    for n, rings in enumerate([6, 10, 20, 28, 46, 78, 122, 198, 324], start=4)
}
COUNTED = WITH_MAXIMA | {
    "always on and always off": (Rule(on=(3, None), off=(2, None)), 8, 34),
    "steps of 1, 1, 2 and 4 hours": (Rule(on=([3, 3, 2, 1], None)), 4, 9),
    "a minimum as long as the ring": (Rule(on=(4, None)), 4, 2),
    "a longer minimum": (Rule(on=(5, None)), 4, 2),
    "no bound at all": (Rule(on=(1, None)), 4, 16),
}

FREE = dict.fromkeys(range(3), (None, None))
NIGHTS = Rule(on=(1, None), windows=[Window(1, max=3, length=7)])
WITH_PARTS = {
    "3 nights in any 7 days": (NIGHTS, 10, 201),
    "a window that goes round again": (NIGHTS, 4, 5),
    "two days off after nights": (Rule(FREE, forbid=[(2, 1), (2, 0, (1, 2))]), 7, 367),
    "two days off together in each week": (
        Rule(on=(1, 5), windows=[Window(Pattern(0, 0), min=1, length=7, every=7)]),
        14,
        8480,
    ),
    "one of two weekends free": (
        Rule(on=(1, 5), windows=[Window(Pattern(0, 0, at=5, every=7), min=1)]),
        14,
        6656,
    ),
    "36 to 40 hours": (Rule(FREE, windows=[Window({1: 8, 2: 12}, min=36, max=40)]), 7, 406),
    "4 hours on, by durations": (Rule(on=(4, None), durations=[1, 1, 2, 4]), 4, 9),
}


@pytest.fixture(params=["checker", "sequences", *ENCODINGS, "minizinc"])
def rings_of(request):
    def cp_sat(rule, n):
        model, x = new_ring(n, rule.values)
        add_cyclic_runs(model, x, rule, encoding=request.param)
        return solutions(model, x)

    def mini_zinc(rule, n):
        model = declarations(rule, n) + f"constraint {condition(rule, n)};"
        result = run(request.getfixturevalue("system_minizinc"), "gecode", model, "-a")
        return [tuple(rule.values[i] for i in one["x"]) for one in result.solutions]

    ways = {"checker": accepted, "sequences": sequences, "minizinc": mini_zinc}
    return lambda *case: list(ways.get(request.param, cp_sat)(*case))


@pytest.mark.parametrize("name", JUDGED)
def test_judged(rings_of, name):
    rule, ring, verdict = JUDGED[name]
    assert (ring in rings_of(rule, len(ring))) == verdict


@pytest.mark.parametrize("name", COUNTED)
def test_counted(rings_of, name):
    rule, n, rings = COUNTED[name]
    assert len(rings_of(rule, n)) == count(rule, n) == rings


@pytest.mark.parametrize("name", [name for name in WITH_PARTS if "durations" not in name])
def test_counted_with_parts(rings_of, name):
    rule, n, rings = WITH_PARTS[name]
    assert len(rings_of(rule, n)) == count(rule, n) == rings


@pytest.mark.parametrize("name", [name for name in WITH_PARTS if WITH_PARTS[name][2] < 1000])
@pytest.mark.parametrize("way", ["checker", "auto", "fleet"])
def test_counted_as_a_fleet_and_with_durations(way, name):
    rule, n, rings = WITH_PARTS[name]
    model, x = new_ring(n * (way != "fleet"), rule.values)
    if way == "fleet":
        fleet = add_fleet(model, rule, n, 1)
        x = [sum(value * fleet.count(t, value) for value in rule.values) for t in range(n)]
    else:
        add_cyclic_runs(model, x, rule)
    assert len(accepted(rule, n) if way == "checker" else solutions(model, x)) == rings


def test_whole_weekends():
    def rosters(forbid):
        rule = Rule(on=(2, 4), off=(2, 4), forbid=forbid)
        model, x = new_ring(14)
        add_cyclic_runs(model, x, rule)
        for day in range(7):
            model.add(x[day] + x[day + 7] == 1)
        return rule, solutions(model, x)

    rule, whole = rosters([Pattern(0, 1, at=5, every=7), Pattern(1, 0, at=5, every=7)])
    assert (len(whole), len(rosters([])[1])) == (8, 14)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    rows = add_rotation(model, rule, 7, 2)
    for day in range(7):
        model.add(rows.count(day) == 1)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert sum(rows.schedules(solver), ()) in whole


def test_the_fewest_lone_days_off():
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    rows = add_rotation(model, Rule(on=(1, 6), off=(1, 3)), 7, 2)
    for day, needed in enumerate([1, 1, 1, 1, 2, 1, 2]):
        model.add(rows.count(day) == needed)
    model.minimize(rows.length_cost({1: 1}, 0))
    assert (solve(model, solver), solver.objective_value) == (cp_model.OPTIMAL, 1)


def test_a_unit_that_never_starts_pays_for_no_start():
    model, y = new_ring(8)
    runs = add_cyclic_runs(model, y, Rule(on=(1, None)))
    starting = 8 * runs.count() - runs.length_cost({1: 6, 2: 6}, 0)
    model.minimize(sum(y[:3]) + starting)
    solver = cp_model.CpSolver()
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 0)
    assert cheapest(Rule(on=(1, None)), bits("11100000"), start_costs=2).cost == 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", [*COUNTED, "4 hours on, by durations"])
def test_counted_by_the_formulations(kind, name):
    rule, n, rings = (COUNTED | WITH_PARTS)[name]
    assert len(list(integer_points(formulate(rule, n, kind)))) == rings


@pytest.mark.parametrize("kind", KINDS)
def test_baseload(kind):
    assert formulate(Rule(on=(3, None), off=(3, None)), 8, kind).minimize(-1).objective == -8


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("ring", "cost"), [("1011110", 25), ("1011101", 0)])
def test_soft_limits(encoding, ring, cost):
    model, y = new_ring(7)
    runs = add_cyclic_runs(model, y, Rule(on=(1, 4)), encoding=encoding)
    for variable, value in zip(y, bits(ring)):
        model.add(variable == value)
    assert solutions(model, [runs.length_cost({1: 20, 4: 5})]) == [(cost,)]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_each_block_of_days_off_counts_once(encoding):
    model, _ = new_ring(0)
    runs = add_cyclic_runs(model, bits("0100110010"), Rule(off=(1, None)), encoding=encoding)
    assert solutions(model, [runs.count(0)]) == [(3,)]


PUMP = Rule(on=(2, 5), off=(1, 2))
ON_LINES = {
    "an open line": (PUMP, 7, Line(), 37),
    "a closed line": (PUMP, 7, Line([], closed_end=True), 20),
    "a rolling horizon": (Rule(on=(3, None), off=(2, None)), 6, Line([1]), 8),
    "the past ran too long": (Rule(on=(1, 2)), 3, Line([1, 1, 1]), "000 001 010 011"),
    "the past filled the window": (
        Rule(on=(1, None), windows=[Window(1, max=2, length=4)]),
        3,
        Line([1, 1, 1]),
        "000 001",
    ),
}


@pytest.mark.parametrize("name", ON_LINES)
def test_on_lines(name):
    rule, n, line, expected = ON_LINES[name]
    found = accepted(rule, n, line=line)
    assert expected in (len(found), " ".join("".join(map(str, one)) for one in found))
    report = crosscheck(rule, n, line=line)
    assert {one.result for one in report.outcomes} - {None} == {len(found)}
    assert report.agrees


def test_the_last_run_may_be_unfinished():
    rule, line = Rule(on=(3, None), off=(3, None)), Line([0, 0, 0])
    assert bits("00011") in sequences(rule, 5, line=line)
    assert (rule.accepts("00011", line=line), rule.accepts("00011")) == (True, False)


def test_the_cheapest_after_a_past():
    rule = Rule(on=(3, None), off=(2, None))
    assert cheapest(rule, [5, 5, 1, 1, 1, -2], line=Line([1])).cost == 8


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("line", "cost"), [(Line([0]), 6), (None, 2)])
def test_one_start_a_day(encoding, line, cost):
    (model, y), solver = new_ring(6), cp_model.CpSolver()
    runs = add_runs(model, y, Rule(on=(1, None)), line=line, encoding=encoding)
    model.add(sum(y) == 2)
    model.add(runs.count() <= 1)
    model.minimize(sum(price * on for price, on in zip([1, 5, 4, 6, 5, 1], y)))
    assert (solve(model, solver), solver.objective_value) == (cp_model.OPTIMAL, cost)
