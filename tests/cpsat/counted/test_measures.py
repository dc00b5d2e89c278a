"""The measures and hints of fleets and rotations, on whole sets of totals."""

import random
from functools import partial
from itertools import combinations_with_replacement

import pytest
from harness import (
    COSTS,
    as_function,
    deviation_in,
    endings_in,
    fleet_as,
    float_value,
    price_of,
    size_over,
    small_solver,
    solve_as_hinted,
)
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from rule_harness import accepted, lines, patterns, rules, run_rules, starts_of, windows

from cpcyclic import Pattern, Rule, TooLargeError, Window, add_fleet, add_rotation, sample, solve
from cpcyclic.cpsat.counted.fleet.expanded import Expanded
from cpcyclic.cpsat.counted.fleet.members import Members
from cpcyclic.rule import in_each_row, repeated, with_patterns

SIZES = st.sampled_from([[1], [2], [2], [0, 1, 2], [1, 3]])
FLEETS = {"expanded": fleet_as(Expanded), "members": fleet_as(Members)}


class Question:
    """Some measures, on a handle and by their plain definitions."""

    def __init__(self, data, rule, n, line=None):
        groups = st.sets(st.sampled_from(rule.values), min_size=1).map(sorted).map(tuple)
        self.n, self.line = n, line
        self.starting, self.priced = data.draw(groups), data.draw(groups)
        self.patterns = data.draw(st.lists(patterns(n, rule.values, bool(line)), max_size=2))
        self.costs, self.unfinished = data.draw(COSTS), data.draw(st.none() | COSTS)

    def of_handle(self, handle):
        return [
            handle.count(0, self.priced),
            *(handle.starts(t, self.starting) for t in range(self.n)),
            handle.length_cost(self.costs, self.priced, unfinished=self.unfinished),
            handle.occurrences(self.patterns),
        ]

    def of_schedules(self, schedules):
        """Each of `schedules` is a member, or all the rows of a rotation."""
        n, line, found = self.n, self.line, [[0] * (self.n + 3)]
        counted = [pattern if line else in_each_row(pattern, n) for pattern in self.patterns]
        costs = as_function(self.costs), as_function(self.unfinished)
        for one in filter(None, schedules):
            starts = starts_of(one, self.starting, line)
            found.append(
                [
                    sum(value in self.priced for value in one[::n]),
                    *(sum(starts[t::n]) for t in range(n)),
                    price_of(one, self.priced, *costs, line),
                    len(set().union(*(endings_in(one, p, line=line) for p in counted))),
                ]
            )
        return tuple(map(sum, zip(*found)))


def check(model, handle, question, expected, joined):
    assume(len(expected) < 90)
    totals = question.of_handle(handle)
    copies = [model.new_int_var(-999, 999, "") for _ in totals]
    for copy, total in zip(copies, totals):
        model.add(copy == total)
    solver, found = small_solver(), set()
    while solver.solve(model) == cp_model.OPTIMAL:
        values = tuple(map(solver.value, totals))
        assert question.of_schedules(joined(handle.schedules(solver))) == values
        model.add_forbidden_assignments(copies, [values])
        found.add(values)
    assert found == expected


@pytest.mark.parametrize("on_line", [False, True])
@pytest.mark.parametrize("kind", FLEETS)
@given(sizes=SIZES, data=st.data())
def test_a_fleet_reaches_the_totals_of_its_members(kind, on_line, sizes, data):
    rule, n = data.draw(rules(longest=4, on_line=on_line))
    line = data.draw(lines(rule)) if on_line else None
    question, model = Question(data, rule, n, line), cp_model.CpModel()
    members = accepted(rule, n, line=line)
    assume(len(members) ** max(sizes) < 2000)
    fleets = (one for size in sizes for one in combinations_with_replacement(members, size))
    handle = FLEETS[kind](model, rule, n, size_over(model, sizes), line=line)
    check(model, handle, question, set(map(question.of_schedules, fleets)), list)


def rotations_of(rule, n, sizes):
    assume(len(rule.values) ** (n * max(sizes)) <= 1024)
    return [one for k in sizes for one in (accepted(repeated(rule, k, n), n * k) if k else [()])]


@settings(max_examples=2 * settings().max_examples)
@given(case=rules(longest=4), sizes=SIZES, data=st.data())
def test_a_rotation_reaches_the_totals_of_one_long_ring(case, sizes, data):
    question, model = Question(data, *case), cp_model.CpModel()
    expected = {question.of_schedules([ring]) for ring in rotations_of(*case, sizes)}
    handle = add_rotation(model, *case, size_over(model, sizes))
    check(model, handle, question, expected, lambda rows: [sum(rows, ())])


def deviations_reached(model, handle, window, expected_of):
    """Every value that the deviation takes. Each must be that of the rows which come with it."""
    model.minimize(deviation := handle.deviation(window))
    units, solver, found = model.new_int_var(0, 10**6, ""), small_solver(), set()
    model.add(units == model.get_int_var_from_proto_index(handle._totals[-1]))
    while solver.solve(model) == cp_model.OPTIMAL:
        exactly = expected_of(handle.schedules(solver))
        assert float_value(solver, deviation) == pytest.approx(exactly)
        model.add(units != solver.value(units))
        found.add(exactly)
    return found


@pytest.mark.parametrize("on_line", [False, True])
@pytest.mark.parametrize("kind", FLEETS)
@given(sizes=SIZES, data=st.data())
def test_a_fleet_reaches_the_deviations_of_its_members(kind, on_line, sizes, data):
    rule, n = data.draw(run_rules(longest=4))
    line = data.draw(lines(rule)) if on_line else None
    window, model = data.draw(windows(n, rule.values, on_line)), cp_model.CpModel()
    own = {deviation_in(member, window, line) for member in accepted(rule, n, line=line)}
    handle = FLEETS[kind](model, rule, n, size_over(model, sizes), line=line)
    found = deviations_reached(
        model, handle, window, lambda rows: sum(deviation_in(row, window, line) for row in rows)
    )
    assert found == {sum(one) for k in sizes for one in combinations_with_replacement(own, k)}


@settings(max_examples=2 * settings().max_examples)
@given(case=run_rules(longest=4), sizes=SIZES, data=st.data())
def test_a_rotation_reaches_the_deviations_of_one_long_ring(case, sizes, data):
    (rule, n), model = case, cp_model.CpModel()
    window = data.draw(windows(n, rule.values))
    if window.length and len(sizes) == 1 and data.draw(st.booleans()):
        place = {"length": window.length, "at": window.at, "every": n * sizes[0]}
        window = Window(window.what, min=window.min, max=window.max, **place)
    on_tour = with_patterns(window, partial(in_each_row, n=n))

    def of_ring(ring):
        return deviation_in(ring, on_tour) if ring else 0

    expected = set(map(of_ring, rotations_of(rule, n, sizes)))
    handle = add_rotation(model, rule, n, size_over(model, sizes))
    assert (
        deviations_reached(model, handle, window, lambda rows: of_ring(sum(rows, ()))) == expected
    )


@pytest.mark.parametrize("length", [None, 7, 28])
def test_solve_and_hints_keep_a_rotation_s_deviation_exact(length):
    window, model = Window(1, max=5 * (length or 56) // 8, length=length), cp_model.CpModel()
    rows = add_rotation(model, Rule(on=(2, 6), off=(1, 3)), 7, 8)
    for day in range(7):
        model.add(rows.count(day) == 5 + (day < 2))
    model.minimize(deviation := rows.deviation(window))
    solver = cp_model.CpSolver()
    solver.parameters.stop_after_first_solution, solver.parameters.num_workers = True, 2
    assert solve(model, solver) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    found = rows.schedules(solver)
    assert solver.value(deviation) == deviation_in(sum(found, ()), window) > 0
    rows.hint(found)
    assert solve_as_hinted(model).objective_value == solver.objective_value


def test_a_window_that_rows_cannot_carry_is_refused_with_the_way_out():
    model = cp_model.CpModel()
    rows = add_rotation(model, Rule(on=(1, 6), off=(1, 3)), 7, model.new_int_var(4, 40, ""))
    before = str(model.proto)
    with pytest.raises(TooLargeError, match=r"length=700.*give size as an integer"):
        rows.deviation([Window(1, max=5, length=7, every=7), Window(1, max=400, length=700)])
    with pytest.raises(ValueError, match=r"every=14.*give size as an integer"):
        rows.deviation(Window(1, max=9, length=14, every=14))
    assert str(model.proto) == before


@pytest.mark.parametrize("size", [1, 2, 7, 30])
@pytest.mark.parametrize("unfinished", [None, lambda k: 5 * k, lambda k: k * k, {6: 1, 21: 2}])
def test_an_endless_rotation_is_as_long_as_its_rows(size, unfinished):
    model, solver, costs = cp_model.CpModel(), small_solver(), lambda k: 2 * max(0, k - 4)
    rows = model.new_int_var(0, 30, "rows")
    rotation = add_rotation(model, Rule(on=(2, None)), 3, rows)
    cost = rotation.length_cost(costs, unfinished=unfinished)
    rotation.hint([(1, 1, 1)] * size)
    solver = solve_as_hinted(model)
    assert solver.value(cost) == as_function(unfinished or costs)(3 * size)


@pytest.mark.parametrize("kind", [*FLEETS, "rotation"])
@given(case=rules(longest=4), sizes=SIZES, data=st.data())
def test_a_hint_is_complete_and_outlives_new_measures(kind, case, sizes, data):
    (rule, n), model, size = case, cp_model.CpModel(), data.draw(st.sampled_from(sizes))
    question = Question(data, rule, n)
    options = rotations_of(rule, n, [size]) if kind == "rotation" else accepted(rule, n)
    assume(options)
    chosen = [data.draw(st.sampled_from(options)) for _ in range(1 if kind == "rotation" else size)]
    handle = FLEETS.get(kind, add_rotation)(model, rule, n, size_over(model, sizes))
    handle.hint([one[t : t + n] for one in chosen for t in range(0, len(one), n)])
    solve_as_hinted(model)
    totals = question.of_handle(handle)
    assert tuple(map(solve_as_hinted(model).value, totals)) == question.of_schedules(chosen)


def test_a_hint_for_tallies_whose_members_differ_in_their_runs():
    rule, rng = Rule(on=(2, None), off=(1, 15)), random.Random(1)
    kinds = rule, Rule(on=(9, 12), off=(9, 15)), Rule(on=(3, 3), off=(1, 2))
    rows = [(1,) * 40] + [sample(rng.choice(kinds), 40, rng) for _ in range(9)]
    model = cp_model.CpModel()
    fleet = add_fleet(model, rule, 40, model.new_int_var(1, 50, "size"))
    fleet.hint(rows)
    solver = solve_as_hinted(model)
    for measure, plain in ((fleet.count, rows), (fleet.starts, [starts_of(r, [1]) for r in rows])):
        assert [solver.value(measure(t)) for t in range(40)] == list(map(sum, zip(*plain)))


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
@pytest.mark.parametrize("costs", [lambda k: 0.1 * k * k, lambda k: k**0.5, lambda k: 1 / 3 * k])
def test_float_costs(add, costs):
    model, solver = cp_model.CpModel(), small_solver()
    rows = add(model, Rule(on=(2, 12), off=(1, 2)), 14, 2)
    model.maximize(rows.length_cost(costs))
    assert solver.solve(model) == cp_model.OPTIMAL
    found = rows.schedules(solver)
    found = [sum(found, ())] if add is add_rotation else found
    assert solver.objective_value == pytest.approx(sum(price_of(r, [1], costs) for r in found))


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
def test_starts_and_schedules_can_be_read_after_the_solve(add):
    model, solver = cp_model.CpModel(), small_solver()
    rows = add(model, Rule(on=(2, 2), off=(1, 1)), 6, 3)
    solver.solve(model)
    assert sum(solver.value(rows.starts(t, 0)) for t in range(6)) == 6
    before = rows.schedules(solver)
    rows.occurrences(Pattern(1, 0, 1))
    assert rows.schedules(solver) == before


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rows: rows.starts(4), "t is 4"),
        (lambda rows: rows.starts(0, 2), "value is 2, which the rule does not name"),
        (lambda rows: rows.occurrences((0, 1)), "give a Pattern"),
        (lambda rows: rows.occurrences(Pattern(2)), "a step of pattern is 2"),
        (lambda rows: rows.occurrences(Pattern(1, every=3)), "every=3"),
        (lambda rows: rows.length_cost([1]), r"costs is \[1\]; give a mapping"),
        (lambda rows: rows.length_cost({}, unfinished=3), "unfinished is 3"),
        (lambda rows: rows.hint(["1100"]), "rows has 1 row; give 2"),
        (lambda rows: rows.hint(["1100", "110"]), r"rows\[1\] is \[1, 1, 0\]; give 4"),
        (lambda rows: rows.hint(["1100", "0100"]), "breaks the rule: The run of 1"),
    ],
)
def test_bad_input_leaves_the_model_untouched(add, call, message):
    model = cp_model.CpModel()
    rows = add(model, Rule(on=(2, 3)), 4, 2)
    before = str(model.proto)
    with pytest.raises((TypeError, ValueError), match=message):
        call(rows)
    assert str(model.proto) == before


@pytest.mark.parametrize(
    ("costs", "value", "message"),
    [({2: 10**12}, 1, "overflow 64 bits"), (lambda k: k, 0, "give the rule a maximum")],
)
def test_prices_past_the_limits_are_refused(costs, value, message):
    model = cp_model.CpModel()
    rows = add_rotation(model, Rule(on=(2, 3)), 7, 10**8)
    before = str(model.proto)
    with pytest.raises(TooLargeError, match=message):
        rows.length_cost(costs, value)
    assert str(model.proto) == before
