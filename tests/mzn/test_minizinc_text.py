"""`minizinc_constraint`: any rule as text, on whole solution sets."""

import datetime
import enum
import random

import pytest
from harness import all_solutions
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_harness import accepted, lines, rules

from cpcyclic import (
    Line,
    Pattern,
    Repeat,
    Rule,
    Shifts,
    Starts,
    TooLargeError,
    Window,
    minizinc_constraint,
    minizinc_library,
)
from cpcyclic.crosscheck import crosscheck
from cpcyclic.crosscheck.random_rules import random_case, random_line
from cpcyclic.mzn.running import MiniZincError

SHIFTS = Shifts({"D": "07:00-19:30", "N": "19:00-07:30"}, start=datetime.date(2026, 1, 1))
WARD = Rule(
    {"-": (1, 3), SHIFTS.work: (2, 4)},
    forbid=[SHIFTS.rest(11), Pattern("N", Repeat("-"), "N", "N", "N"), Pattern("D", at=[2, 5])],
    windows=[SHIFTS.peak(40, within=96), Window(Starts("N"), max=1, length=4)],
)
PLAIN = Rule({"-": (1, 2), "D": (2, None)})


def rings(solver, declarations, text):
    return sorted(tuple(one["x"]) for one in all_solutions(solver, f"{declarations}\n{text}"))


def check(solver, rule, n, line=None, kind=None):
    kind = kind or f"0..{max(rule.values)}"
    text = minizinc_constraint(rule, n, line=line)
    assert rings(solver, f"array[3..{n + 2}] of var {kind}: x;", text) == accepted(
        rule, n, line=line
    )


@pytest.mark.parametrize("on_line", [False, True])
@settings(max_examples=2 * settings().max_examples)
@given(data=st.data())
def test_any_rule(system_minizinc, on_line, data):
    rule, n = data.draw(rules(longest=5, on_line=on_line))
    line = data.draw(lines(rule)) if on_line else None
    kind = "bool" if rule.on_off and data.draw(st.booleans()) else None
    check((system_minizinc, "gecode"), rule, n, line, kind)


def test_random_rules_side_by_side_on_every_build(solver):
    """Each has an array of its own, on which the model asks for one schedule after another."""
    rng, cases = random.Random(1), []
    while len(cases) < 12:
        rule, n = random_case(rng)
        line = random_line(rng, rule)
        if n <= 6 and (rule.forbid or rule.windows) and (found := accepted(rule, n, line=line)):
            cases.append((rule, n, line, found))
    items = [f"var 0..{len(cases) - 1}: chosen :: output;"]
    for i, (rule, n, line, found) in enumerate(cases):
        kind = "bool" if rule.on_off else f"0..{max(rule.values)}"
        items.append(f"array[1..{n}] of var {kind}: x{i};")
        items.append(f"array[int] of var int: y{i} :: output = x{i};")
        items.append(minizinc_constraint(rule, n, f"x{i}", line=line))
        items += [f"constraint chosen = {i} \\/ y{i}[{t + 1}] = {found[0][t]};" for t in range(n)]
    solutions = all_solutions(solver, "\n".join(items))
    listed = sorted((one["chosen"], tuple(one[f"y{one['chosen']}"])) for one in solutions)
    assert listed == [(i, ring) for i, case in enumerate(cases) for ring in case[3]]


@pytest.mark.parametrize("line", [None, Line(["?", "N", "N", "-"])])
def test_a_ward_by_the_clock_on_an_enum(solver, line):
    text = minizinc_constraint(WARD, 7, "plan[2, ..]", line=line, names={"-": "Off", "N": "t"})
    declarations = (
        "enum Shift = {Off, D, t}; array[1..2, 0..6] of var Shift: plan;"
        "constraint forall(day in 0..6)(plan[1, day] = Off);"
    )
    expected, value_of = accepted(WARD, 7, line=line), {"Off": "-", "D": "D", "t": "N"}
    found = [one["plan"][1] for one in all_solutions(solver, declarations + text)]
    assert len(expected) > 5
    assert sorted(tuple(value_of[cell["e"]] for cell in row) for row in found) == expected


def test_the_text_says_each_part_in_words_and_does_not_grow_with_the_ring():
    short, long = (minizinc_constraint(WARD, n, names={"-": "Off"}) for n in (14, 364))
    assert len(short.splitlines()) == len(long.splitlines()) < 60
    assert "% The rest between two shifts lasts at least 11 hours." in short
    assert "% Each window of 4 periods holds at most 1 start of 'N'." in short


@pytest.mark.parametrize("with_library", [False, True])
def test_the_python_package_takes_it_as_a_string(system_minizinc, with_library):
    import minizinc

    model = minizinc.Model([minizinc_library()] * with_library)
    model.add_string("enum Shift = {Off, D}; array[1..5] of var Shift: x;")
    model.add_string(minizinc_constraint(PLAIN, 5, names={"-": "Off"}))
    model.add_string(minizinc_constraint(Rule(windows=[Window("D", min=4)]), 5))
    instance = minizinc.Instance(minizinc.Solver.lookup("gecode"), model)
    assert len(instance.solve(all_solutions=True)) == 6


def test_names_are_quoted_where_they_must_be(solver):
    colour = enum.Enum("Colour", ["record", "Frühdienst"])
    rule = Rule({colour.record: (2, 2), colour.Frühdienst: (1, 1), "a\nb */": (1, 1)})
    text = minizinc_constraint(rule, 3, "array", names={"a\nb */": "day off; %"})
    declarations = "enum C = {'record', 'Frühdienst', 'day off; %'}; array[1..3] of var C: 'array';"
    assert len(all_solutions(solver, declarations + text)) == 6


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, ValueError, r"value '-' has no name in MiniZinc; .* names={'-': 'Off'}"),
        ({"names": {"-": "D"}}, ValueError, "'-' and 'D' are both written as D"),
        ({"names": {"-": "a'; solve"}}, ValueError, r"names\['-'\] is .* even in quotes"),
        ({"names": {"-": "-"}}, ValueError, "even in quotes"),
        ({"names": {"-": 1.5}}, TypeError, r"names\['-'\] is 1.5"),
        ({"names": ["Off"]}, TypeError, "give a mapping"),
        ({"x": "x); solve satisfy; %"}, ValueError, "give the name of a MiniZinc array"),
        ({"x": 3}, TypeError, "x is 3"),
    ],
)
def test_bad_names(arguments, error, message):
    with pytest.raises(error, match=message):
        minizinc_constraint(PLAIN, 5, **arguments)


def test_too_large_a_part_is_refused():
    with pytest.raises(TooLargeError, match="would flatten to"):
        minizinc_constraint(Rule(forbid=[Pattern(0, Repeat(1, 0, 10**6), 0)]), 10)


@pytest.mark.parametrize(
    ("declaration", "message"),
    [("array[1..5] of var bool", "must have 4 periods"), ("array[1..4] of var 0..2", "0 and 1")],
)
def test_an_array_that_does_not_suit_fails_an_assertion(system_minizinc, declaration, message):
    with pytest.raises(MiniZincError, match=message):
        rings(
            (system_minizinc, "gecode"),
            f"{declaration}: x;",
            minizinc_constraint(Rule(on=(2, 3)), 4),
        )


@pytest.mark.parametrize("line", [None, Line("NN-")])
def test_the_crosscheck_skips_no_rule(system_minizinc, line):
    rule = Rule(WARD.runs, forbid=WARD.forbid, windows=WARD.windows, durations=[1, 1.5] * 3)
    verdicts = {one.backend: one.verdict for one in crosscheck(rule, 6, line=line).outcomes}
    assert verdicts["MiniZinc text"] == verdicts["MiniZinc default"] == "agrees"
    assert "disagrees" not in verdicts.values()
