"""The library's calls arrive whole, and those on one array become one rule."""

import ast
import io
import re
import subprocess
from itertools import product

import pytest
from flatzinc_harness import COMPLETE, listed, solved
from harness import ROOT, all_solutions
from hypothesis import assume, given
from hypothesis import strategies as st
from minizinc_harness import INCLUDE, has_only_calls
from rule_harness import accepted, lines, rules
from solvers import command_and_solver_of

import cpcyclic
from cpcyclic import Line, Rule, Window
from cpcyclic.flatzinc import rule_parts, schedules
from cpcyclic.flatzinc.reader import read
from cpcyclic.flatzinc.translation import translate
from cpcyclic.mzn.models import condition, declarations
from cpcyclic.mzn.running import own_solver


@pytest.fixture
def flattened(tmp_path, system_minizinc):
    def text_of(model, command=system_minizinc):
        (tmp_path / "model.mzn").write_text(INCLUDE + model)
        call = [command, "--solver", own_solver(), "-c", "--output-fzn-to-stdout", "-O-"]
        return subprocess.check_output([*call, tmp_path / "model.mzn"], text=True)

    return text_of


@pytest.fixture
def posted(monkeypatch, flattened):
    """The rules that a model's constraints become, each with its line."""

    def rules_of(model):
        found = []

        def add_runs(model, x, rule, line):
            found.append((rule, line))
            return cpcyclic.add_runs(model, x, rule, line=line)

        monkeypatch.setattr(schedules, "add_runs", add_runs)
        translate(read(io.StringIO(flattened(model))))
        return found

    return rules_of


WARD = """
enum Shift = {Off, Day, Night};
array[1..2, 1..7] of var Shift: x;
constraint x[2, 3] = Night /\\ x[2, 5] != Day;
constraint forall(p in 1..2)(
  line_forbid(x[p, ..], [], [Night, Day]) /\\ line_runs(x[p, ..], [1, 1, 2], [3, 5, infinity]) /\\
  line_runs_of(x[p, ..], Day..Night, 2, 6) /\\ line_runs_of(x[p, ..], {Night}, 1, 4) /\\
  line_window(x[p, ..], [], {Off}, 2, 3, 7) /\\
  line_window(x[p, ..], [], [Day, Night], [8, 12], 0, 30, 3)
);
solve minimize sum(p in 1..2)(
  line_length_cost(x[p, ..], [], {Off}, [5]) + line_occurrences(x[p, ..], [], [Day, Night]) +
  line_window_deviation(x[p, ..], [], {Night}, 0, 1, 3)
);
"""


def test_the_calls_on_an_array_become_one_rule(posted):
    windows = [Window(0, min=2, max=3), Window({1: 8, 2: 12}, min=0, max=30, length=3)]
    runs = {0: (1, 3), 1: (1, 5), 2: (2, 4), (1, 2): (2, 6)}
    assert posted(WARD) == [(Rule(runs, forbid=[(2, 1)], windows=windows), Line())] * 2


@pytest.mark.parametrize("where", ["system cpcyclic", "recent cpcyclic"])
def test_nothing_of_the_library_is_decomposed(request, flattened, where):
    text = flattened(WARD, command_and_solver_of(request, where)[0])
    names = set(re.findall(r"^constraint (\w+)", text, re.M))
    assert names - rule_parts.PREDICATES.keys() == {"int_lin_eq"}
    assert solved(text).statistics["rules"] == 2


@pytest.mark.parametrize(
    "declared",
    [
        "array[1..6] of var bool: y;",
        "array[1..6] of var 0..1: y;",
        "array[1..6] of var 1..3: x; array[int] of var bool: y = [one != 2 | one in x];",
    ],
)
def test_an_array_is_one_whether_a_call_takes_it_as_booleans_or_as_integers(posted, declared):
    model = f"""{declared} constraint line_runs(y, [], 2, 3, 1, 4);
    constraint line_forbid(y, [], [{{0}}, {{0}}, {{1}}]);
    solve minimize line_run_count(y, []) + line_length_cost(y, [], {{1}}, [0, 4]);"""
    assert posted(model) == [(Rule(on=(2, 3), off=(1, 4), forbid=[(0, 0, 1)]), Line([]))]


def test_an_ending_still_asks_for_its_decomposition(posted):
    model = "array[1..6] of var bool: y; constraint cyclic_runs{}(y, 2, 3, 1, infinity);"
    assert posted(model.format("")) == [(Rule(on=(2, 3), off=(1, None)), None)]
    assert posted(model.format("_clauses")) == []


@pytest.mark.parametrize(
    "parts",
    [
        {
            "line_runs_of(x, {1}, 1, 2)": ((1, 2), Line()),
            "line_runs_of(x, {1}, 3, 4)": ((3, 4), Line()),
        },
        {
            "cyclic_runs_of(x, {1}, 2, 3)": ((2, 3), None),
            "line_runs_of(x, {1}, 2, 2)": ((2, 2), Line()),
        },
        {
            "line_runs_of(x, [1], {1}, 2, 3)": ((2, 3), Line([1])),
            "line_runs_of(x, [1], {1}, 2, 4, true)": ((2, 4), Line([1], closed_end=True)),
        },
    ],
)
def test_calls_that_no_one_rule_can_say(posted, flattened, parts):
    model = "array[1..6] of var 0..1: x;" + "".join(f"constraint {call};" for call in parts)
    obeying = (set(accepted(Rule(on=on), 6, line=line)) for on, line in parts.values())
    assert len(posted(model)) == 2
    assert [tuple(x) for (x,) in listed(flattened(model))] == sorted(set.intersection(*obeying))


def test_a_count_needs_the_past_that_a_rule_does_not_know(flattened):
    model = "array[1..3] of var bool: y; constraint line_runs(y, 1, 2, 1, 2);"
    model += "constraint line_run_count(y, []) = 2;"
    assert listed(flattened(model)) == [([True, False, True],)]


@pytest.mark.parametrize("domain", ["0..5000", "int"])
def test_a_quantity_gets_a_literal_for_each_class_alone(posted, flattened, domain):
    model = f"""array[1..6] of var {domain}: load; constraint forall(one in load)(one * one <= 49);
    constraint cyclic_runs_of(load, 1..infinity, 2, 3) /\\ cyclic_forbid(load, [{{0}}, 5..5000]);
    constraint cyclic_window(load, {{0}}, 2, 6); solve maximize sum(load);"""
    ((rule, _),) = posted(model)
    assert len(rule.values) <= 8
    printed = solved(flattened(model))
    assert (sum(printed.solutions[-1]["load"]), printed.status) == (2 * (4 + 7), COMPLETE)


@given(data=st.data(), on_line=st.booleans())
def test_any_rule_against_the_checker(flattened, data, on_line):
    rule, n = data.draw(rules(longest=5, on_line=on_line))
    line = data.draw(lines(rule)) if on_line else None
    assume(has_only_calls(rule, line))
    declared = declarations(rule, n).removeprefix(INCLUDE)
    call, obeying = condition(rule, n, "", line), accepted(rule, n, line=line)
    found = listed(flattened(f"{declared} constraint {call};"))
    assert [tuple(x) for (x,) in found] == obeying
    found = listed(flattened(f"{declared} constraint not {call};"))
    assert [tuple(x) for (x,) in found] == sorted(
        set(product(rule.values, repeat=n)) - set(obeying)
    )


@pytest.mark.parametrize("where", ["system cpcyclic", "recent cpcyclic"])
def test_cells_that_could_be_half_reified(request, where):
    """MiniZinc's decomposition of sets is the one part of the solver's library that offers it."""
    model = INCLUDE + (
        "var set of 1..4: s; var bool: p;"
        "array[int] of var bool: y :: output = [t in s | t in 1..4];"
        "constraint p \\/ cyclic_runs([t in s | t in 1..4], 2, 2, 1, 4);"
        "constraint p -> card(s) = 4;"
    )
    found = all_solutions(command_and_solver_of(request, where), model)
    expected = [*accepted(Rule(on=(2, 2), off=(1, 4)), 4), (1, 1, 1, 1)]
    assert sorted(tuple(one["y"]) for one in found) == expected


def test_the_solver_uses_only_the_public_interface():
    imported = set()
    for path in (ROOT / "cpcyclic/flatzinc").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level > 1:
                imported |= {(node.module, name.name) for name in node.names}
    assert (None, "solve") in imported
    assert imported <= {(None, name) for name in [*cpcyclic.__all__, "__version__"]}
