"""The MiniZinc library on real solvers, against the plain checker."""

import random
import shutil
import subprocess
import sys
from itertools import product

import pytest
from harness import ROOT, all_solutions, bits
from hypothesis import given
from hypothesis import strategies as st
from minizinc_harness import has_only_calls
from rule_harness import accepted, run_rules, small_on_off_rules, starts_of

from cpcyclic import Line, Rule, cheapest, minizinc_library
from cpcyclic.crosscheck.random_rules import random_case
from cpcyclic.mzn.models import DECOMPOSITIONS, condition, declarations
from cpcyclic.mzn.running import MiniZincError, MiniZincMissingError, find, run

INCLUDE = 'include "cyclic_runs.mzn";\n'
every_decomposition = pytest.mark.parametrize("ending", DECOMPOSITIONS)


def rings(solver, model):
    return sorted(tuple(one["x"]) for one in all_solutions(solver, model))


def check_reified(solver, some_rules, n):
    """One run judges every ring under each rule and each decomposition."""
    calls = [condition(rule, n, ending) for rule in some_rules for ending in DECOMPOSITIONS]
    model = declarations(some_rules[0], n)
    model += f"array[int] of var bool: b :: output = [{', '.join(calls)}];\n"
    model += "array[int] of var int: ring :: output = x;\n"
    found = sorted((tuple(one["ring"]), one["b"]) for one in all_solutions(solver, model))
    expected = [
        (ring, [rule.accepts(ring) for rule in some_rules for _ in DECOMPOSITIONS])
        for ring in product(some_rules[0].values, repeat=n)
    ]
    assert found == expected
    return {verdict for _, verdicts in expected for verdict in verdicts}


@pytest.mark.parametrize("n", range(1, 5))
def test_every_small_on_off_rule_reified(system_minizinc, n):
    assert check_reified((system_minizinc, "gecode"), small_on_off_rules(n), n) == {True, False}


@every_decomposition
@given(case=run_rules(), data=st.data())
def test_any_rule_with_some_periods_fixed(system_minizinc, ending, case, data):
    """Fixed periods let the compiler simplify, which MiniZinc 2.6 can get wrong."""
    rule, n = case
    pairs = st.integers(0, n - 1), st.sampled_from(rule.values)
    fixed = data.draw(st.dictionaries(*pairs, max_size=2))
    parts = [condition(rule, n, ending), *(f"x[{t + 1}] = {v}" for t, v in fixed.items())]
    model = declarations(rule, n) + "".join(
        f"constraint {one};" for one in data.draw(st.permutations(parts))
    )
    expected = [ring for ring in accepted(rule, n) if all(ring[t] == v for t, v in fixed.items())]
    assert rings((system_minizinc, "gecode"), model) == expected


@every_decomposition
@pytest.mark.parametrize("n", [2, 5])
def test_a_minimum_as_long_as_the_ring_survives_simplification(system_minizinc, ending, n):
    rule = Rule({0: (None, None), 1: (n, None)})
    model = declarations(rule, n) + f"constraint {condition(rule, n, ending)};"
    assert rings((system_minizinc, "gecode"), model) == [(0,) * n, (1,) * n]


@given(case=run_rules(longest=6))
def test_any_rule_reified(system_minizinc, case):
    check_reified((system_minizinc, "gecode"), [case[0]], case[1])


def test_every_vector_of_bounds_on_a_small_ring(system_minizinc):
    vectors = list(product((1, 2, 3), repeat=5))[::3]
    some_rules = [Rule(on=(None, v), off=(v[::-1], None)) for v in vectors]
    assert check_reified((system_minizinc, "gecode"), some_rules, 5) == {True, False}


def seeded_rules(n, on_off, number):
    rng, found = random.Random(n), []
    while len(found) < number:
        rule, length = random_case(rng)
        fits = has_only_calls(rule)
        found += [rule] * (length == n and rule.on_off == on_off and fits)
    return found


@pytest.mark.parametrize(("n", "on_off"), [(1, True), (2, False), (6, True), (4, False)])
def test_seeded_rules_reified_on_every_solver(solver, n, on_off):
    assert check_reified(solver, seeded_rules(n, on_off, 12), n) == {True, False}


@every_decomposition
def test_every_context(solver, ending):
    rule = Rule(on=(2, [3, 2, 4, 9, 2]), off=([1, 2, 1, 1, 1], None))
    call, other = condition(rule, 5, ending), condition(Rule(on=(1, 1)), 5, ending)
    by_value = f"cyclic_runs{ending}([bool2int(on) | on in x], [2], [3])"
    alternatives = Rule(on=(1, 1)), Rule(on=(2, 3)), Rule(forbid=[(0, 1, 0)])
    contexts = {
        call: lambda ok, ring: ok,
        f"not {call}": lambda ok, ring: not ok,
        f"x[1] -> {call}": lambda ok, ring: ok or not ring[0],
        f"{call} -> x[1]": lambda ok, ring: ring[0] or not ok,
        f"{call} \\/ {other} \\/ {by_value} \\/ cyclic_forbid(x, [0, 1, 0])": lambda ok, ring: (
            ok or any(one.accepts(ring) for one in alternatives)
        ),
    }
    if solver[0] != "minizinc":  # Each start of that build takes seconds.
        contexts = dict(list(contexts.items())[:: 4 if solver[1] == "chuffed" else 3])
    for text, holds in contexts.items():
        expected = [ring for ring in product((0, 1), repeat=5) if holds(rule.accepts(ring), ring)]
        assert rings(solver, declarations(rule, 5) + f"constraint {text};") == expected, text


def test_highs_judges_fixed_and_chosen_rings(recent_minizinc):
    """HiGHS lists no solutions. It gets a copy of each ring, tied down by a row it must solve."""
    some_rules, everything = seeded_rules(4, True, 4), list(product((0, 1), repeat=4))
    calls = [condition(rule, 4, ending) for rule in some_rules for ending in DECOMPOSITIONS]
    model = INCLUDE + (
        "array[0..15, 1..4] of var bool: y;\n"
        "constraint forall(i in 0..15)(sum(t in 1..4)(pow(2, 4 - t) * y[i, t]) = i);\n"
        "function array[int] of var bool: judged(array[int] of var bool: x) = "
        f"[{', '.join(calls)}];\n"
        "array[int] of var bool: b :: output = [v | i in 0..15, v in judged(y[i, ..])];\n"
    )
    expected = [r.accepts(ring) for ring in everything for r in some_rules for _ in DECOMPOSITIONS]
    for sense in ("minimize", "maximize"):
        result = run(recent_minizinc, "highs", model + f"solve {sense} sum(b);")
        assert (result.complete, result.warnings) == (True, [])
        assert result.solutions[-1]["b"] == expected
    assert set(expected) == {True, False}


@every_decomposition
def test_highs_finds_the_optimum(recent_minizinc, ending):
    rule, rng = Rule(on=(3, [4, 7, 5] * 8), off=(2, 5)), random.Random(1)
    prices = [rng.randint(-9, 9) for _ in range(24)]
    model = declarations(rule, 24) + f"constraint {condition(rule, 24, ending)};\n"
    model += f"solve minimize sum(t in 1..24)({prices}[t] * x[t]);"
    ring = run(recent_minizinc, "highs", model).solutions[-1]["x"]
    assert rule.accepts(ring)
    assert sum(price * on for price, on in zip(prices, ring)) == cheapest(rule, prices).cost


def test_the_default_is_linear_on_mip_solvers_and_clauses_elsewhere(system_minizinc, tmp_path):
    def flattened(ending, library):
        path = tmp_path / "model.mzn"
        path.write_text(
            INCLUDE + f"array[1..9] of var bool: y; constraint cyclic_runs{ending}(y, 2, 4, 3, 5);"
        )
        call = [system_minizinc, "-c", "-G", library, "-I", minizinc_library().parent, path]
        return subprocess.run([*call, "--output-fzn-to-stdout", "-O-"], capture_output=True).stdout

    assert (
        flattened("", "linear") == flattened("_linear", "linear") != flattened("_clauses", "linear")
    )
    assert flattened("", "std") == flattened("_clauses", "std") != flattened("_linear", "std")


def test_case_reification(solver):
    model = INCLUDE + "array[1..7] of var bool: y; var bool: b;"
    found = all_solutions(solver, model + "constraint b <-> cyclic_runs(y, 2, 5, 1, 2);")
    assert (len(found), sum(one["b"] for one in found)) == (128, 21)


@pytest.mark.parametrize(("index", "kind"), [("-2..4", "0..1"), ("Day", "bool")])
def test_case_index_sets_and_enums(solver, index, kind):
    model = INCLUDE + (
        "enum Day = {Mon, Tue, Wed, Thu, Fri, Sat, Sun};\n"
        f"array[{index}] of var {kind}: x :: output;\n"
        f"function array[{index}] of int: each(int: k) = array1d({index}, [k | t in {index}]);\n"
        f"array[{index}] of var bool: z :: output = cyclic_starts(x);\n"
        "var int: k :: output = cyclic_run_count(x);\n"
    )
    for ending in DECOMPOSITIONS:
        model += f"constraint cyclic_runs{ending}(x, 2, 5, 1, 2);\n"
        model += f"constraint cyclic_runs{ending}(x, each(2), each(5), each(1), each(2));\n"
    found = sorted((tuple(one["x"]), one["z"], one["k"]) for one in all_solutions(solver, model))
    expected = [(y, starts_of(y, [1])) for y in accepted(Rule(on=(2, 5), off=(1, 2)), 7)]
    assert found == [(y, z, sum(z)) for y, z in expected]
    assert len(found) == 21


def test_enum_values_groups_and_patterns(solver):
    model = INCLUDE + (
        "enum Shift = {Off, Early, Night}; enum Day = {A, B, C, D, E, F};\n"
        "array[Day] of var Shift: x;\n"
        "array[Shift] of int: low = [1, 1, 2]; array[Shift] of int: high = [2, infinity, 3];\n"
        "array[Day] of int: least = [2, 1, 3, 2, 2, 2];\n"
        "array[Day] of int: most = [4, 4, 3, 5, 4, 4];\n"
        "constraint cyclic_forbid(x, [Night, Off, Night]);\n"
    )
    for ending in DECOMPOSITIONS:
        model += f"constraint cyclic_runs{ending}(x, low, high);\n"
        # Plain array literals stand for arrays indexed by an enum.
        model += f"constraint cyclic_runs{ending}(x, [1, 1, 2], high);\n"
        model += f"constraint cyclic_runs_of{ending}(x, {{Early, Night}}, least, [5 | d in Day]);\n"
        model += f"constraint cyclic_runs_of{ending}(x, {{Early, Night}}, least, most);\n"
        model += f"constraint cyclic_runs_of{ending}(x, {{Off, Early}}, 2, infinity);\n"
    runs = {"Off": (1, 2), "Early": (1, None), "Night": (2, 3), ("Off", "Early"): (2, None)}
    runs["Early", "Night"] = [2, 1, 3, 2, 2, 2], [4, 4, 3, 5, 4, 4]
    found = sorted(tuple(value["e"] for value in one["x"]) for one in all_solutions(solver, model))
    assert found == accepted(Rule(runs, forbid=[("Night", "Off", "Night")]), 6) != []


def test_values_outside_the_bounds_are_free_and_constants_are_taken(system_minizinc):
    model = INCLUDE + "array[1..4] of var 0..3: x; constraint cyclic_runs(x, [2, 1], [3, 1]);"
    model += (
        "constraint cyclic_runs([1, 0, 0, 1], 2, 2, 2, 2) /\\ not cyclic_runs([true], 1, 9, 1, 9);"
    )
    expected = accepted(Rule({1: (2, 3), 2: (1, 1)}), 4, range(4))
    assert rings((system_minizinc, "gecode"), model) == expected
    assert bits("0000") in expected


@pytest.mark.parametrize("release", ["system", "recent"])
def test_bounds_that_miss_the_values_draw_a_warning(request, release, tmp_path):
    (tmp_path / "model.mzn").write_text(
        INCLUDE + "array[1..4] of var 0..2: x; array[1..4] of var 0..3: wide;\n"
        "array[1..4] of var 1..3: from_1; array[int] of int: least = [2, 2, 2];\n"
        "constraint cyclic_runs(x, least, [3, 3, 3]) /\\ line_runs(x, least, [3, 3, 3]);\n"
        "constraint cyclic_runs(wide, least, [3, 3, 3]) /\\ cyclic_runs(from_1, least, least);\n"
        "constraint cyclic_runs([0, 1, 1, 2, 2], least, least);\n"
        "constraint forall(one in x)(one = 0);"
    )
    command = request.getfixturevalue(f"{release}_minizinc")
    call = [command, "--solver", "gecode", "-I", minizinc_library().parent, tmp_path / "model.mzn"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert "x = [0, 0, 0, 0];" in done.stdout
    assert sorted(line for line in done.stderr.splitlines() if "min_length" in line) == [
        f"Warning: {name}: min_length and max_length bound the values 1..3, but x ranges over "
        "0..2; to bound those, write array1d(0..2, [...])"
        for name in ("cyclic_runs", "line_runs")
    ]


@pytest.mark.parametrize(
    "model",
    [
        "array[1..3] of var S: x; constraint line_runs_of(x, [D], {D, N}, 3, 5);",
        "array[1..5] of var S: x; constraint cyclic_runs_of(x, {D, N}, 3, 4);"
        "constraint x[1] = O; constraint x[2] = D;",
    ],
    ids=["line", "ring"],
)
def test_case_a_set_that_is_a_range(solver, model):
    assert len(all_solutions(solver, f"{INCLUDE} enum S = {{O, D, N}}; {model}")) == 12


def test_one_value_as_a_set_survives_simplification(system_minizinc):
    rule, line = Rule({0: (None, None), 1: (2, None), 2: (2, None)}), Line([1])
    model = declarations(rule, 2) + f"constraint {condition(rule, 2, '', line)};"
    assert rings((system_minizinc, "gecode"), model) == accepted(rule, 2, line=line)


def test_every_set_of_five_values(solver):
    sets = [{v for v in range(5) if mask >> v & 1} for mask in range(1, 32)]
    calls = ", ".join(f"cyclic_window([x], {values}, 1, 1)" for values in sets)
    model = f"{INCLUDE} var 0..4: x :: output; array[int] of var bool: held :: output = [{calls}];"
    found = sorted((one["x"], one["held"]) for one in all_solutions(solver, model))
    assert found == [(x, [x in values for values in sets]) for x in range(5)]


def test_sets_that_are_large_endless_or_empty(solver):
    model = INCLUDE + (
        "array[1..3] of var int: x :: output;\n"
        "constraint cyclic_runs_of(x, 1..infinity, 2, 2) /\\ cyclic_runs_of(x, 5..9999999, 1, 1);\n"
        "constraint cyclic_runs_of(x, {}, 2, 2) /\\ forall(one in x)(one >= 0 /\\ one <= 5);"
    )
    expected = accepted(Rule({(1, 2, 3, 4, 5): (2, 2), 5: (1, 1)}), 3, range(6))
    assert rings(solver, model) == expected != []


@pytest.mark.parametrize("call", ["cyclic_runs_of(x, {B}, 1, 2)", "cyclic_window(x, {B}, 1, 2)"])
def test_a_set_of_another_enum_is_refused(system_minizinc, call):
    model = f"enum S = {{O, D}}; enum T = {{A, B}}; array[1..3] of var S: x; constraint {call};"
    with pytest.raises(MiniZincError, match=r"different types|incompatible types"):
        run(system_minizinc, "gecode", INCLUDE + model)


BAD_CALLS = [
    ("cyclic_runs(y, -1, 2, 1, 2)", "cyclic_runs: min_on is -1; give a finite length"),
    ("not cyclic_runs(y, 1, 2, 3, 2)", "cyclic_runs: max_off is 2, below min_off, which is 3"),
    ("cyclic_runs(y, [1, 1], one, one, one)", r"cyclic_runs: min_on has the index set 1..2; give"),
    ("cyclic_runs(x, 1, 2, 1, 2)", r"cyclic_runs: y\[1\] ranges over 0..2"),
    ("cyclic_runs_table(y, infinity, infinity, 1, 2)", "cyclic_runs_table: min_on is infinity"),
    ("cyclic_runs(y, one, [1, 0, 1], one, one)", r"cyclic_runs: max_on\[2\] is 0, below"),
    ("cyclic_runs(y, 0, 0, 1, 2)", "cyclic_runs: max_on is 0; give at least 1"),
    ("cyclic_runs(x, [0, 0], [2, 0])", r"cyclic_runs: max_length\[2\] is 0; give at least 1"),
    ("cyclic_runs(x, [1, 2], [2])", "cyclic_runs: max_length has the index set 1..1"),
    ("cyclic_runs(x, [1, 3], [2, 2])", r"cyclic_runs: max_length\[2\] is 2"),
    ("cyclic_runs_of(x, {1}, -1, 2)", "cyclic_runs_of: min_length is -1"),
    ("cyclic_runs(nothing, 1, 2, 1, 2)", r"cyclic_runs: y is \[\]"),
    ("cyclic_forbid(x, [one[i] | i in 1..0])", r"cyclic_forbid: pattern is \[\]"),
    ("cyclic_run_count(x) = 1", r"cyclic_run_count: y\[1\] ranges over 0..2"),
]


@pytest.mark.parametrize(
    ("release", "call", "message"),
    [("system", *bad) for bad in BAD_CALLS] + [("recent", *bad) for bad in BAD_CALLS[:4]],
)
def test_bad_arguments(request, release, call, message):
    model = INCLUDE + "array[1..3] of var bool: y; array[1..3] of var 0..2: x;"
    model += "array[1..0] of var bool: nothing; array[int] of int: one = [1, 1, 1];"
    with pytest.raises(MiniZincError, match=message):
        run(request.getfixturevalue(f"{release}_minizinc"), "gecode", f"{model} constraint {call};")


COUNTED = INCLUDE + "array[1..7] of var bool: y; constraint cyclic_runs(y, 2, 5, 1, 2);"


def test_a_copy_of_the_file_is_enough(system_minizinc, tmp_path):
    shutil.copy(minizinc_library(), tmp_path)
    (tmp_path / "model.mzn").write_text(COUNTED)
    call = [system_minizinc, "--solver", "gecode", "-a", "model.mzn"]
    assert subprocess.check_output(call, cwd=tmp_path, text=True).count("----------") == 21


def test_the_python_package_can_add_the_file(system_minizinc):
    import minizinc

    model = minizinc.Model()
    model.add_file(minizinc_library())
    model.add_string(COUNTED.removeprefix(INCLUDE))
    instance = minizinc.Instance(minizinc.Solver.lookup("gecode"), model)
    assert len(instance.solve(all_solutions=True)) == 21


def test_minizinc_is_optional():
    with pytest.raises(MiniZincMissingError, match=r"minizinc\.org/downloads"):
        find("no-such-minizinc")
    script = "import sys, cpcyclic; cpcyclic.add_cyclic_runs; assert 'minizinc' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT, env={})
