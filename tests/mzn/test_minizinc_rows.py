"""Rotations and fleets in MiniZinc, on whole sets of totals."""

import shutil
import subprocess
from itertools import combinations_with_replacement

import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from rule_harness import accepted, bounds, run_rules

from cpcyclic import Pattern, Rule, Window, minizinc_library
from cpcyclic.mzn.models import fleet_arguments, rotation_arguments
from cpcyclic.mzn.running import MiniZincError, run
from cpcyclic.rule import repeated

INCLUDE = 'include "cyclic_rows.mzn";\n'
SIZES = st.sampled_from([range(1, 2), range(2, 3), range(3), range(1, 4)])


def listed(solver, model):
    result = run(*solver, INCLUDE + model, "-a", time_limit=60)
    assert result.complete
    return result.solutions


def totals_of(ring, rule, n):
    """By column: each value, and the first value's stretches of 2 and runs of exactly 1."""
    first, size = rule.values[0], len(ring)
    found = [ring[t::n].count(value) for t in range(n) for value in rule.values]
    for t in range(n):
        around = [[ring[(i + k) % size] == first for k in (-1, 0, 1)] for i in range(t, size, n)]
        found += [sum(one[1] and one[2] for one in around), around.count([False, True, False])]
    return tuple(found)


def check_rotation(solver, rule, n, sizes, arguments):
    rings = [one for k in sizes for one in (accepted(repeated(rule, k, n), n * k) if k else [()])]
    expected, last = {totals_of(ring, rule, n) for ring in rings}, len(rule.values) - 1
    if len(expected) >= 200:
        reject()
    found = listed(
        solver,
        f"var {sizes[0]}..{sizes[-1]}: size; array[0..{n - 1}, 0..{last}] of var 0..9: counts;\n"
        f"array[int] of var int: plan = cyclic_rotation_plan(counts, size, {arguments});\n"
        "array[int] of var int: totals :: output = array1d(counts) ++ [one | t in "
        f"0..{n - 1}, one in [cyclic_rotation_stretches(plan, {{0}}, t, 2), "
        "cyclic_rotation_runs(plan, {0}, t, 1)]];\n"
        "array[int] of int: ring :: output_only :: output = "
        f"array1d(cyclic_rotation_rows(fix(plan), 0..{last}));",
    )
    assert {tuple(one["totals"]) for one in found} == expected
    for one in found:
        assert tuple(one["ring"]) in rings
        assert totals_of(one["ring"], rule, n) == tuple(one["totals"])
    return len(expected)


@given(case=run_rules(longest=4).filter(lambda case: rotation_arguments(case[0])), sizes=SIZES)
def test_a_rotation_reaches_the_totals_of_one_long_ring(system_minizinc, case, sizes):
    rule, n = case
    assume(len(rule.values) ** (n * sizes[-1]) <= 800)
    check_rotation((system_minizinc, "gecode"), rule, n, sizes, rotation_arguments(rule))


@settings(max_examples=settings().max_examples // 2)
@given(
    steps=st.lists(st.integers(0, 1), min_size=1, max_size=2),
    at=st.none() | st.integers(0, 1),
    within=st.integers(1, 3),
    sizes=SIZES,
)
def test_required_patterns_are_windows(system_minizinc, steps, at, within, sizes):
    within = within if at is not None else 1
    window = Window(Pattern(*steps, at=at), min=1, length=3 * within, every=3)
    columns = f"0..{3 - len(steps)}" if at is None else f"{{{at}}}"
    arguments = rotation_arguments(Rule(on=(1, 3), off=(1, None)))
    arguments += f", [| {', '.join(f'{{{step}}}' for step in steps)} |], [{columns}], [{within}]"
    rule = Rule(on=(1, 3), off=(1, None), windows=[window])
    check_rotation((system_minizinc, "gecode"), rule, 3, sizes, arguments)


def test_a_rotation_on_every_solver(solver):
    rule = Rule({0: (1, 2), 1: (1, 3), 2: (2, 2), (1, 2): (2, 4)}, forbid=[(2, 1), (2, 0, (1, 2))])
    assert check_rotation(solver, rule, 3, range(1, 3), rotation_arguments(rule)) == 9


@pytest.mark.parametrize(("least", "k"), [(0, 2), (2, 2), (3, 3)])
def test_runs_without_a_maximum_are_counted_up_to_their_minimum(system_minizinc, least, k):
    found = listed(
        (system_minizinc, "gecode"),
        "array[1..3, 1..2] of var 0..2: counts :: output;\n"
        "array[int] of var int: plan = "
        f"cyclic_rotation_plan(counts, 2, [0, {least}], [3, infinity]);\n"
        f"var int: runs :: output = cyclic_rotation_runs(plan, {{2}}, 2, {k});",
    )
    wanted = (1, *[2] * k, 1)
    expected = {
        (
            *(ring[t::3].count(2) for t in range(3)),
            sum((ring * 2)[t : t + k + 2] == wanted for t in (0, 3)),
        )
        for ring in accepted(Rule({1: (0, 3), 2: (least, None)}), 6)
    }
    assert {(*(row[1] for row in one["counts"]), one["runs"]) for one in found} == expected
    assert len({totals[-1] for totals in expected}) > 1


def check_fleet(solver, rule, n, sizes):
    def totals(rows):
        starts = [sum(row[t] > row[t - 1] for row in rows) for t in range(n)]
        return *(sum(row[t] for row in rows) for t in range(n)), *starts, len(rows)

    members = accepted(rule, n)
    if len(members) ** sizes[-1] >= 3000:
        reject()
    expected = {totals(rows) for k in sizes for rows in combinations_with_replacement(members, k)}
    found = listed(
        solver,
        f"var {sizes[0]}..{sizes[-1]}: size; array[3..{n + 2}] of var 0..9: on;\n"
        f"array[int] of var int: plan = cyclic_fleet_plan(on, size, {fleet_arguments(rule)});\n"
        "array[int] of var int: totals :: output = "
        "array1d(on) ++ [cyclic_fleet_starts(plan, t) | t in index_set(on)] ++ [size];\n"
        "array[int] of bool: cells :: output_only :: output = "
        "array1d(cyclic_fleet_rows(fix(plan)));",
    )
    assert {tuple(one["totals"]) for one in found} == expected
    for one in found:
        rows = [one["cells"][t : t + n] for t in range(0, len(one["cells"]), n)]
        assert all(map(rule.accepts, rows))
        assert totals(rows) == tuple(one["totals"])
    return len(expected)


@given(n=st.integers(1, 6), sizes=SIZES, data=st.data())
def test_a_fleet_reaches_the_totals_of_its_members(system_minizinc, n, sizes, data):
    on, off = (data.draw(bounds(n, by_start=False)) for _ in range(2))
    check_fleet((system_minizinc, "gecode"), Rule(on=on, off=off), n, sizes)


def test_a_fleet_on_every_solver(solver):
    assert check_fleet(solver, Rule(on=(1, 3), off=(2, None)), 6, range(1, 3)) > 100


@pytest.mark.parametrize(
    ("counts", "rotation", "fleet"), [("1, 1, 1, 1", False, True), ("2, 2, 0, 0", True, True)]
)
def test_rings_that_do_not_meet_are_a_fleet_and_no_rotation(solver, counts, rotation, fleet):
    table = f"array2d(1..4, 1..2, [[2 - on, on][i] | on in [{counts}], i in 1..2])"
    calls = {
        f"cyclic_rotation({table}, 2, [2, 2], [2, 2], {{}}, 1, 1, [| |])": rotation,
        f"cyclic_fleet([{counts}], 2, 2, 2, 2, 2)": fleet,
    }
    for call, possible in list(calls.items())[: 2 if solver[0] == "minizinc" else 1]:
        assert bool(run(*solver, f"{INCLUDE} constraint {call};").solutions) == possible


def test_equal_calls_share_nothing(solver):
    rotation = "cyclic_rotation_plan([| 1, 1 | 1, 1 |], 2, [1, 1], [4, 4], {}, 1, 1, [| |])"
    fleet = "cyclic_fleet_plan([1, 1], 2, 1, infinity, 1, infinity)"
    model = INCLUDE
    for i in (0, 1):
        model += f"constraint cyclic_rotation_runs({rotation}, {{1}}, {i + 1}, 2) = 1;\n"
        model += f"constraint cyclic_fleet_starts({fleet}, 1) = {i};\n"
    assert run(*solver, model).solutions


def test_a_copy_of_the_file_is_enough_with_enums(system_minizinc, tmp_path):
    shutil.copy(minizinc_library("cyclic_rows"), tmp_path)
    (tmp_path / "model.mzn").write_text(
        INCLUDE + "enum Day = {Sat, Sun}; enum Shift = {Off, Early, Late};\n"
        "array[Day, Shift] of var 0..2: counts;\n"
        "array[int] of var int: plan = cyclic_rotation_plan(\n"
        "  counts, 2, [1, 1, 1], [2, 2, 1], Early..Late, 2, 3, [| {Late}, {Early} |]);\n"
        "constraint cyclic_rotation_runs(plan, Early..Late, Sun, 3) = 1;\n"
        "output [show(array1d(cyclic_rotation_rows(fix(plan), Shift)))];"
    )
    call = [system_minizinc, "--solver", "gecode", "model.mzn"]
    printed = subprocess.check_output(call, cwd=tmp_path, text=True).splitlines()[0]
    assert printed in ("[Off, Early, Early, Late]", "[Early, Late, Off, Early]")


def test_the_library_names_its_files():
    assert minizinc_library("cyclic_rows").parent == minizinc_library().parent
    with pytest.raises(ValueError, match="name is 'rows'; use 'cyclic_runs' or 'cyclic_rows'"):
        minizinc_library("rows")


PLAN = "cyclic_rotation_plan(c, 2, [1, 1], [2, infinity], {}, 1, 1, [| |])"
FLEET = "cyclic_fleet_plan([1, 1], 2, 1, 2, 1, 2)"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("cyclic_rotation(c, k, [1, 1], [2, 2], {}, 1, 1, [| |])", "rows ranges over"),
        ("cyclic_rotation(c, 2, [1], [2], {}, 1, 1, [| |])", "min_length and max_length have"),
        ("cyclic_rotation(c, 2, [1, 3], [2, 2], {}, 1, 1, [| |])", r"max_length\[2\] is 2, below"),
        ("cyclic_rotation(c, 2, [1, 1], [2, 2], {3}, 1, 1, [| |])", "group holds"),
        ("cyclic_rotation(c, 2, [1, 1], [2, 2], {}, 1, 1, [| {}, {1} |])", "has an empty step"),
        (
            "cyclic_rotation(c, 2, [1, 1], [2, 2], {}, 1, 1, [| |], [| {1}, {1} |], [{3}], [1])",
            "end after its row",
        ),
        (f"cyclic_rotation_runs({PLAN}, {{2}}, 1, 3) = 0", "those runs have no maximum"),
        (f"cyclic_rotation_runs({PLAN}, {{1, 2}}, 1, 1) = 0", "one value, or the rotation's group"),
        (f"cyclic_rotation_stretches({PLAN}, {{1}}, 4, 1) = 0", "t is 4"),
        ("cyclic_fleet([1, 1], 2, -1, 2, 1, 1)", "cyclic_fleet: min_on is -1"),
        ("cyclic_fleet([1, 1], 2, 0, 0, 1, 1)", "cyclic_fleet: max_on is 0; give at least 1"),
        (f"cyclic_fleet_starts({PLAN}, 1) = 0", "cyclic_fleet_starts: plan is a rotation's; give"),
        (f"cyclic_rotation_runs({FLEET}, {{1}}, 1, 1) = 0", "_runs: plan is a fleet's; give what"),
        ("cyclic_rotation_stretches([1], {1}, 1, 1) = 0", "_stretches: plan is some other array"),
        ("length(cyclic_rotation_rows([1], 1..2)) = 0", "cyclic_rotation_rows: plan is some other"),
        ("length(cyclic_fleet_rows([1])) = 0", "cyclic_fleet_rows: plan is some other array"),
    ],
)
def test_bad_arguments(system_minizinc, call, message):
    model = f"{INCLUDE} var int: k; array[1..3, 1..2] of var 0..2: c; constraint {call};"
    with pytest.raises(MiniZincError, match=message):
        run(system_minizinc, "gecode", model)
