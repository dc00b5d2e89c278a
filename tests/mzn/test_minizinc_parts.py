"""Patterns, windows, prices and lines in MiniZinc, and all of the library on fixed arrays."""

import json
import random
import shutil
import subprocess
from functools import partial
from itertools import product

import pytest
import released
from harness import all_solutions, occurrences_in, price_of
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from minizinc_harness import INCLUDE, check_calls, has_only_calls
from rule_harness import accepted, lines, patterns, rules, run_rules, starts_of
from solvers import require

from cpcyclic import Line, Pattern, Rule, Window, minizinc_library
from cpcyclic.crosscheck import crosscheck
from cpcyclic.crosscheck.random_rules import random_case, random_line
from cpcyclic.mzn.models import (
    DECOMPOSITIONS,
    condition,
    declarations,
)
from cpcyclic.mzn.running import MiniZincError, run
from tools import fixed_forms


def judging(rule, line=None):
    return lambda seq: rule.accepts(seq, line=line)


def check_rule(solver, rule, n, line=None):
    endings = [""] if line else DECOMPOSITIONS
    calls = {condition(rule, n, ending, line): judging(rule, line) for ending in endings}
    check_calls(solver, rule.values, n, calls, "bool" if rule.on_off else None)
    model = declarations(rule, n) + f"constraint {condition(rule, n, '', line)};"
    found = sorted(tuple(one["x"]) for one in all_solutions(solver, model))
    assert found == accepted(rule, n, line=line)


@given(case=rules(longest=4).filter(lambda case: has_only_calls(case[0])))
def test_any_rule(system_minizinc, case):
    check_rule((system_minizinc, "gecode"), *case)


@given(case=run_rules(longest=5), data=st.data())
def test_any_runs_on_a_line(system_minizinc, case, data):
    rule, n = case
    assume(len(rule.values) ** n < 100)
    rule = Rule(on=rule.runs[1], off=rule.runs[0]) if rule.on_off else Rule(rule.runs)
    check_rule((system_minizinc, "gecode"), rule, n, data.draw(lines(rule)))


@st.composite
def parts_on_a_line(draw, n, values):
    """A pattern and a window, either of which may be placed or longer than all that is known."""
    group = tuple(draw(st.sets(st.sampled_from(values), min_size=1, max_size=2)))
    low, more = draw(st.integers(0, 2)), draw(st.none() | st.integers(0, 2))
    place = {"length": st.integers(1, n + 4), "at": st.integers(0, 7), "every": st.integers(1, 7)}
    options = draw(
        st.just({})
        | st.fixed_dictionaries(place)
        | st.fixed_dictionaries({"length": place["length"]})
    )
    counted = Window(group, min=low, max=99 if more is None else low + more, **options)
    free = dict.fromkeys(values, (None, None))
    pattern = draw(patterns(n, values, on_line=True, repeats=False))
    return [Rule(free, windows=[counted]), Rule(free, forbid=[pattern])]


@settings(max_examples=settings().max_examples // 3)
@given(n=st.integers(1, 4), data=st.data())
def test_any_pattern_window_and_cost_on_a_line(system_minizinc, n, data):
    values, solver, calls = (0, 1, 2), (system_minizinc, "gecode"), {}
    for _ in range(8):
        some_rules = data.draw(parts_on_a_line(n, values))
        line = data.draw(lines(some_rules[0]))
        calls |= {
            condition(rule, n, "", line): judging(rule, line)
            for rule in some_rules
            if has_only_calls(rule, line)
        }
        prices = data.draw(st.lists(st.integers(-3, 3), max_size=9))
        calls[f"line_length_cost(x, {list(line.past or ())}, {{0, 2}}, {prices})"] = partial(
            price_of, group=(0, 2), costs=lambda k, prices=prices: sum(prices[k - 1 : k]), line=line
        )
    check_calls(solver, values, n, calls)


def test_crosscheck_takes_patterns_and_windows_on_a_line(system_minizinc):
    rule = Rule(on=(1, 3), forbid=[(1, 0, 1)], windows=[Window(1, min=1, max=2, length=4)])
    report = crosscheck(rule, 5, line=Line([1, 1]), minizinc=system_minizinc)
    assert {one.backend: one.verdict for one in report.outcomes}["MiniZinc default"] == "agrees"


def test_seeded_lines_on_every_solver(solver):
    rng, calls = random.Random(0), {}
    while len(calls) < 24:
        (rule, n), line = random_case(rng), random_line(rng, Rule(on=(1, 1)))
        if line and n == 5 and rule.on_off and not (rule.forbid or rule.windows or rule.durations):
            calls[condition(rule, n, "", line)] = judging(rule, line)
    assert check_calls(solver, (0, 1), 5, calls, "bool") == {0, 1}


SHIFTS = "Off", "Day", "Night"
WORK = SHIFTS[1:]


def window(*given, **options):
    return judging(Rule(windows=[Window(*given, **options)]))


def counting(*steps, **place):
    return lambda ring: occurrences_in(ring, Pattern(*steps, **place))


def test_every_form_with_enums(solver):
    by_value = Rule({"Off": (1, 2), "Day": (2, 3), "Night": (2, None)})
    group, past = Rule({WORK: (2, 3)}), ["Off", "Night"]
    bounds, pair = "[1, 2, 2], [2, 3, infinity]", Pattern("Off", WORK)
    calls = {
        "cyclic_forbid(x, [{Night}, {Off, Day}])": judging(Rule(forbid=[("Night", SHIFTS[:2])])),
        "cyclic_forbid(x, [Day, Off], D, 2)": judging(
            Rule(forbid=[Pattern("Day", "Off", at=1, every=2)])
        ),
        "cyclic_occurrences(x, [Off, Off])": counting("Off", "Off"),
        "cyclic_occurrences(x, [{Off}, Day..Night])": counting("Off", WORK),
        "cyclic_occurrences(x, [Off, Off], D, 4)": counting("Off", "Off", at=3),
        "cyclic_occurrences(x, [{Off}, Day..Night], A, 2)": counting("Off", WORK, every=2),
        "cyclic_window(x, {Night}, 1, 2)": window("Night", min=1, max=2),
        "cyclic_window(x, Day..Night, 0, 2, 3)": window(WORK, max=2, length=3),
        "cyclic_window(x, {Off}, 1, infinity, 2, B, 2)": window(
            "Off", min=1, length=2, at=1, every=2
        ),
        "cyclic_window(x, [Day, Night], [2, 3], 4, 8)": window(
            {"Day": 2, "Night": 3}, min=4, max=8
        ),
        "cyclic_window(x, [Night], [3], 0, 9, 7)": window({"Night": 3}, max=9, length=7),
        "cyclic_window(x, [Off, Off], 1, 2)": window(Pattern("Off", "Off"), min=1, max=2),
        "cyclic_window(x, [Off, Off], 0, 1, 3)": window(Pattern("Off", "Off"), max=1, length=3),
        "cyclic_window(x, [{Off}, Day..Night], 1, 9, 4)": window(pair, min=1, length=4),
        "cyclic_window(x, [{Off}, Day..Night], B, 2, 1, 9, 4, A, 4)": window(
            Pattern(*pair.steps, at=1, every=2), min=1, length=4, every=4
        ),
        "cyclic_length_cost(x, Day..Night, [5, 0, -2, 7])": lambda ring: price_of(
            ring, WORK, lambda k: [5, 0, -2, 7][k - 1]
        ),
        "cyclic_length_cost([one = Off | one in x], array1d(2..2, [3]))": lambda ring: price_of(
            ring, ["Off"], lambda k: 3 * (k == 2)
        ),
        "cyclic_run_count([one = Off | one in x])": lambda ring: sum(starts_of(ring, ["Off"])),
        "cyclic_starts([one = Off | one in x])[1]": lambda ring: starts_of(ring, ["Off"])[0],
        f"cyclic_runs(x, {bounds})": judging(by_value),
    }
    for before, known in (("", None), ("[Off, Night], ", past), ("[], ", [])):
        for end in ("", ", true"):
            line = Line(known, closed_end=bool(end))
            calls[f"line_runs(x, {before}{bounds}{end})"] = judging(by_value, line)
            calls[f"line_runs_of(x, {before}Day..Night, 2, 3{end})"] = judging(group, line)
    assert check_calls(solver, SHIFTS, 4, calls, "Shift") >= {-2, 0, 1, 7}


def test_places_follow_the_index_set_and_disjunctions_repeat_no_ring(solver):
    model = INCLUDE + (
        "array[-2..1] of var 0..1: x;\n"
        "constraint cyclic_forbid(x, [1], -1, 4) \\/ cyclic_window(x, {1}, 2, 2, 2, 0, 4) \\/\n"
        "  cyclic_occurrences(x, [1, 0]) >= 2 \\/ cyclic_length_cost(x, [0, 0, 1]) > 0 \\/\n"
        "  line_runs(x, 2, 2, 2, 2, true);"
    )
    others = {(0, 1, 0, 1), (1, 1, 1, 0), (1, 1, 0, 1), (1, 1, 0, 0)}
    expected = [x for x in product((0, 1), repeat=4) if not x[1] or x[2:] == (1, 1) or x in others]
    assert sorted(tuple(one["x"]) for one in all_solutions(solver, model)) == expected


def test_calls_on_variables_in_output(system_minizinc, tmp_path):
    model = INCLUDE + (
        "array[1..3] of var bool: y; int: c = cyclic_run_count([true, true, false]);\n"
        "constraint y[1] /\\ not y[2] /\\ y[3];\n"
        'output ["\\(c) \\(cyclic_run_count(y)) \\(cyclic_runs(fix(y), 2, 2, 1, 1))"];'
    )
    (tmp_path / "model.mzn").write_text(model)
    call = [system_minizinc, "--solver", "gecode", "-I", minizinc_library().parent, "model.mzn"]
    assert subprocess.check_output(call, cwd=tmp_path, text=True).startswith("1 1 true")


def test_the_library_is_what_its_sources_give():
    assert {path.stem for path in fixed_forms.SOURCES.iterdir()} == set(fixed_forms.ORDER)
    is_current = fixed_forms.LIBRARY.read_text(encoding="utf-8") == fixed_forms.library_text()
    assert is_current, "edit tools/minizinc_sources/, then run: python tools/fixed_forms.py"


@pytest.mark.parametrize("name", ["cyclic_runs", "cyclic_rows"])
def test_mzn2doc_documents_every_argument(system_minizinc, name, tmp_path):
    require(shutil.which("mzn2doc"), "mzn2doc is missing; it comes with MiniZinc")
    folders = json.loads(subprocess.check_output([system_minizinc, "--config-dirs"]))
    call = ["mzn2doc", "--stdlib-dir", folders["mznStdlibDir"], "--output-base", "manual"]
    done = subprocess.run(
        [*call, minizinc_library(name)], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    # The standard library's own groups draw warnings from any file.
    assert [line for line in done.stderr.splitlines() if "group manual-globals" not in line] == []
    heads = [head for head in released.minizinc_heads() if head.startswith(name)]
    comments = minizinc_library(name).read_text(encoding="utf-8").count("/** @group")
    assert comments == sum("var " in head or "_rows(" in head for head in heads)


@pytest.mark.parametrize(("longest", "rings"), [(None, 4), (9, 3)])
def test_no_maximum_as_data_from_python(system_minizinc, longest, rings):
    import minizinc

    model = minizinc.Model()
    model.add_file(minizinc_library())
    model.add_string(
        "opt int: longest; array[1..3] of var bool: y;"
        "constraint cyclic_runs(y, 2, longest default infinity, 1, 1);"
    )
    instance = minizinc.Instance(minizinc.Solver.lookup("gecode"), model)
    instance["longest"] = longest
    assert len(instance.solve(all_solutions=True)) == rings


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("cyclic_forbid(x, [1], 0, 1)", "cyclic_forbid: at is 0; give a period of x, in 1..4"),
        ("cyclic_occurrences(x, [1], 1, 3) = 0", "cyclic_occurrences: every is 3; give a divisor"),
        ("cyclic_window(x, {1}, 3, 2)", "cyclic_window: low is 3 and high is 2"),
        ("cyclic_window(x, [1, 1, 1], 0, 2, 2)", "cyclic_window: span is 2; .* at least 3"),
        ("cyclic_window(x, [1, 2], [1, 0], 0, 2)", r"cyclic_window: weights is \[1, 0\]"),
        ("cyclic_window(x, [1, 1], [1, 2], 0, 2)", r"cyclic_window: values is \[1, 1\]"),
        ("cyclic_length_cost(x, {1}, array1d(0..1, [1, 2])) = 0", "index it by length, from 1"),
        ("line_runs([true], [2], 1, 2, 1, 2)", r"line_runs: past is \[2\]"),
        ("line_runs(x, [1], 1, 2, 1, 2)", r"line_runs: y\[1\] ranges over 0..2"),
        ("line_runs_of(x, {1}, 3, 2)", "line_runs_of: max_length is 2, below"),
        ("line_forbid(x, [1], [{1} | i in 1..0])", r"line_forbid: pattern is \[\]"),
        ("line_forbid(x, [], [{1}], 0, 7)", "line_forbid: at is 0; give a period from 1"),
        ("line_window(x, [], {1}, 0, 1, 2, 1, 0)", "line_window: every is 0; give at least 1"),
        ("line_window(x, [], {1}, 0, 1, 0)", "line_window: span is 0"),
        ("line_window(x, [], {1}, 2, 1, 3)", "line_window: low is 2 and high is 1"),
        ("line_window(x, [], {}, 0, 1, 3)", "line_window: values is {}"),
        ("line_window([x[t] | t in 1..0], [], {1}, 0, 1, 3)", r"line_window: x is \[\]"),
        ("line_length_cost(x, [], {1}, array1d(0..0, [1])) = 0", "line_length_cost: costs has"),
    ],
)
def test_bad_arguments(system_minizinc, call, message):
    with pytest.raises(MiniZincError, match=message):
        run(system_minizinc, "gecode", f"{INCLUDE} array[1..4] of var 0..2: x; constraint {call};")
