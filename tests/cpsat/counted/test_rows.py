"""Fleets and rotations, on whole sets of reachable counts."""

import random
from collections import Counter

import pytest
from harness import fleet_as, new_ring, size_over, small_solver, solutions
from hypothesis import assume, given
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from rule_harness import accepted, bounds, rules

from cpcyclic import Rule, TooLargeError, add_cyclic_runs, add_fleet, add_rotation, sample, tune
from cpcyclic.cpsat.counted.fleet import tallies
from cpcyclic.cpsat.counted.fleet.expanded import Expanded
from cpcyclic.cpsat.counted.fleet.members import Members
from cpcyclic.cpsat.counted.shape import Shape
from cpcyclic.rule import repeated


def tally(rows, rule, n):
    return tuple(sum(row[t] == value for row in rows) for t in range(n) for value in rule.values)


def counts_of(handle, rule, n):
    return [handle.count(t, value) for t in range(n) for value in rule.values]


def reachable(model, handle, rule, n):
    """A decoded schedule for each tally that the model allows, barring one tally after another."""
    counts = counts_of(handle, rule, n)
    copies = [model.new_int_var(0, 9, "") for _ in counts]
    for copy, count in zip(copies, counts):
        model.add(copy == count)
    solver, found = small_solver(), {}
    while (status := solver.solve(model)) == cp_model.OPTIMAL:
        values = tuple(map(solver.value, counts))
        found[values] = handle.schedules(solver)
        assert tally(found[values], rule, n) == values
        model.add_forbidden_assignments(copies, [values])
    assert status == cp_model.INFEASIBLE
    return found


def fleet_tallies(rule, n, sizes):
    """Member by member: every sum of `size` rings that the checker accepts."""
    rings = {tally([ring], rule, n) for ring in accepted(rule, n)}
    sums, found = {tally([], rule, n)}, set()
    for size in range(max(sizes) + 1):
        if size:
            assume(len(sums) < 200)
            sums = {tuple(map(sum, zip(a, b))) for a in sums for b in rings}
        found |= sums if size in sizes else set()
    return found


def check_fleet(add, rule, n, sizes):
    expected = fleet_tallies(rule, n, sizes)
    assume(len(expected) < 130)
    model = cp_model.CpModel()
    found = reachable(model, add(model, rule, n, size_over(model, sizes)), rule, n)
    assert set(found) == expected
    assert all(rule.accepts(row) for rows in found.values() for row in rows)


SIZES = st.sampled_from([[1], [2], [2], [3], [0, 1, 2]])


@pytest.mark.parametrize("add", [add_fleet, fleet_as(Expanded), fleet_as(Members)])
@given(case=rules(longest=5), sizes=SIZES)
def test_a_fleet_reaches_the_same_counts_as_its_members(add, case, sizes):
    check_fleet(add, *case, sizes)


@pytest.mark.parametrize("long", [99, 0])
@given(n=st.integers(1, 7), sizes=SIZES, by_start=st.booleans(), data=st.data())
def test_tallies_reach_the_same_counts_as_members(long, n, sizes, by_start, data):
    rule = Rule(on=data.draw(bounds(n, by_start)), off=data.draw(bounds(n, by_start)))
    assume(tallies.Tallies(Shape(cp_model.CpModel(), rule, n, 1)).applies())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tallies, "LONG", long)
        check_fleet(fleet_as(tallies.Tallies), rule, n, sizes)


@pytest.mark.parametrize("seed", range(6))
def test_two_squads_cover_fleets_with_many_run_counts(seed):
    rng = random.Random(seed)
    rule, n = Rule(on=(rng.randint(1, 3), rng.choice([None, 12])), off=(1, 15)), 40
    slow, fast = Rule(on=(9, 12), off=(9, 15)), Rule(on=(3, 3), off=(1, 2))
    fleet = [sample(rng.choice([rule, slow, fast]), n, rng) for _ in range(7)]
    model, solver = cp_model.CpModel(), tune(small_solver())
    handle = add_fleet(model, rule, n, 7)
    for count, wanted in zip(counts_of(handle, rule, n), tally(fleet, rule, n)):
        model.add(count == wanted)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert tally(handle.schedules(solver), rule, n) == tally(fleet, rule, n)
    assert all(map(rule.accepts, handle.schedules(solver)))


@given(case=rules(longest=4), sizes=SIZES)
def test_a_rotation_reaches_the_same_counts_as_one_long_ring(case, sizes):
    rule, n = case
    assume(len(rule.values) ** (n * max(sizes)) <= 4096)
    expected = {tally([], rule, n)} if 0 in sizes else set()
    for size in filter(None, sizes):
        for ring in accepted(repeated(rule, size, n), n * size):
            expected.add(tally([ring[i : i + n] for i in range(0, n * size, n)], rule, n))
    assume(len(expected) < 130)
    model = cp_model.CpModel()
    found = reachable(model, add_rotation(model, rule, n, size_over(model, sizes)), rule, n)
    assert set(found) == expected
    assert all(
        repeated(rule, len(rows), n).accepts(sum(rows, ())) for rows in found.values() if rows
    )


def test_a_rotation_agrees_with_the_constraint_on_all_rows():
    rule = Rule({0: (1, 2), 1: (2, 3), 2: (2, 2), (1, 2): (2, 4)}, forbid=[(2, 1), (2, 0, 2)])
    model, x = new_ring(12, rule.values)
    add_cyclic_runs(model, x, rule)
    expected = {tally([one[:4], one[4:8], one[8:]], rule, 4) for one in solutions(model, x)}
    model = cp_model.CpModel()
    assert set(reachable(model, add_rotation(model, rule, 4, 3), rule, 4)) == expected != set()


def test_circulations_that_are_not_connected_are_no_rotation():
    rule, statuses = Rule(on=(2, 2), off=(2, 2)), []
    for add in (add_fleet, add_rotation):
        model = cp_model.CpModel()
        handle = add(model, rule, 4, 2)
        for t in range(4):
            model.add(handle.count(t) == 1)  # 1100 and 0011, each a ring of its own.
        statuses.append(small_solver().solve(model))
    assert statuses == [cp_model.OPTIMAL, cp_model.INFEASIBLE]


def test_the_papers_example_1_is_a_rotation_and_no_fleet():
    rule, statuses = Rule(on=(3, 3), off=(1, 1)), []
    for add in (add_rotation, add_fleet):
        model = cp_model.CpModel()
        add(model, rule, 6, 2)
        statuses.append(small_solver().solve(model))
    assert statuses == [cp_model.OPTIMAL, cp_model.INFEASIBLE]


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
def test_the_size_of_the_model_does_not_depend_on_the_rows(add):
    sizes = set()
    for size in (10, 10**6):
        model = cp_model.CpModel()
        add(model, Rule(on=(4, 8), off=(8, 16)), 48, size)
        sizes.add((len(model.proto.variables), len(model.proto.constraints)))
    assert len(sizes) == 1


def test_the_fewest_staff():
    rule = Rule({"-": (2, 2), "W": (5, 5)})
    model, solver = cp_model.CpModel(), small_solver()
    staff = model.new_int_var(1, 100, "staff")
    fleet = add_fleet(model, rule, 7, staff)
    for day in range(7):
        model.add(fleet.count(day, "W") >= 10)
    model.minimize(staff)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert Counter(map(len, fleet.schedules(solver))) == {7: 14}


def test_schedules_in_a_callback():
    model, seen = cp_model.CpModel(), []
    fleet = add_fleet(model, Rule(on=(2, 2), off=(2, 2)), 4, 1)

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            seen.extend(fleet.schedules(self))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.solve(model, Collector())
    assert sorted(seen) == accepted(Rule(on=(2, 2), off=(2, 2)), 4)


PUMP = Rule(on=(2, 3), off=(1, 4))
TANGLE = Rule({0: (1, 150), 1: (2, 150), 2: (1, 9)})


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda v: (PUMP, 7, 0), "size is 0; give an integer from 1"),
        (lambda v: (PUMP, 7, 2.0), "size is 2.0; give an integer or an integer variable"),
        (lambda v: (PUMP, 7, True), "size is True"),
        (lambda v: (PUMP, 7, v), "ranges from -1 to 5"),
        (lambda v: (PUMP, 7, cp_model.CpModel().new_int_var(1, 5, "k")), "another model"),
        (lambda v: (PUMP, 0, 3), "n is 0"),
        (lambda v: (Rule(on=([1, 2], 3)), 7, 3), "2 entries, but n is 7"),
        (lambda v: (TANGLE, 2000, 500), "past the limit"),
    ],
)
def test_bad_input_leaves_the_model_untouched(add, arguments, message):
    model = cp_model.CpModel()
    variable = model.new_int_var(-1, 5, "v")
    before = str(model.proto)
    with pytest.raises((TypeError, ValueError), match=message):
        add(model, *arguments(variable))
    assert str(model.proto) == before


@pytest.mark.parametrize("add", [add_fleet, add_rotation])
def test_bad_questions(add):
    model, solver = cp_model.CpModel(), small_solver()
    handle = add(model, PUMP, 7, 10**8)
    with pytest.raises(ValueError, match="t is 7; give an integer from 0 to 6"):
        handle.count(7)
    with pytest.raises(ValueError, match="value is 2, which the rule does not name"):
        handle.count(0, 2)
    with pytest.raises(ValueError, match="solver holds no solution"):
        handle.schedules(solver)
    assert solver.solve(model) == cp_model.OPTIMAL
    with pytest.raises(TooLargeError, match="700,000,000 cells"):
        handle.schedules(solver)


def test_tune_keeps_what_the_caller_set():
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    solver.parameters.symmetry_level = 2  # The default value, set on purpose.
    assert tune(tune(solver)) is solver
    assert (solver.parameters.num_workers, solver.parameters.symmetry_level) == (2, 2)
    assert solver.parameters.cp_model_probing_level == 0
    assert str(solver.parameters).count("default_lp") == 1

    solver = cp_model.CpSolver()
    solver.parameters.subsolvers.append("core")
    solver.parameters.linearization_level = 0
    assert list(tune(solver).parameters.subsolvers) == ["core"]
    assert (solver.parameters.linearization_level, "default_lp" in str(solver.parameters)) == (
        0,
        False,
    )
