"""Every public call on every build and solver, written as a modeller would write it.

Builds differ in what they get wrong, and it depends on what surrounds a call: enums, slices of
tables, whether a set is a range, and what was declared earlier.
"""

import random
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

import pytest
import released
from harness import all_solutions, deviation_in, occurrences_in, price_of
from rule_harness import starts_of
from solvers import command_and_solver_of

from cpcyclic import Line, Pattern, Rule, Window
from cpcyclic.mzn.models import DECOMPOSITIONS
from cpcyclic.mzn.running import run

PREAMBLE = """
include "cyclic_runs.mzn"; include "cyclic_rows.mzn";
enum Ward = {East, West}; enum Shift = {Off, Day, Night}; enum Period = {Mon, Tue, Wed, Thu};
array[Ward, Period] of Shift: wishes = array2d(Ward, Period, [Day | i in 1..8]);
array[1..1, 1..1, Ward] of var Shift: earlier = array3d(1..1, 1..1, Ward, [Off, Night]);
array[Shift] of set of Period: open = [Period, {Mon, Wed}, {}];
function var int: position(var $$E: value) = value + 0;
function int: position($$E: value) = value + 0;
% MiniZinc 2.10 can half-reify a bool2int in the argument of any function.
function var int: one_if(var bool: on) :: promise_total =
  let { var 0..1: one; constraint one = 1 <-> on } in one;
function int: one_if(bool: on) = bool2int(on);
"""
SOLVERS = ["system gecode", "recent gecode", "recent chuffed", "recent highs", "recent coin-bc"]
OWN = ["system cpcyclic", "recent cpcyclic"]
N = 4


@dataclass(frozen=True)
class Setting:
    """How a schedule is declared. In Python, values and periods are their positions here."""

    kind: str
    values: tuple[str, ...]
    index: str
    periods: tuple[str, ...]
    groups: tuple[tuple[int, ...], ...]

    def schedules(self):
        return list(product(range(len(self.values)), repeat=N))

    def written(self, values):
        return ", ".join(self.values[value] for value in values)

    def number(self, row):
        """The position of the schedule `row` among all schedules."""
        size, least = len(self.values), self.values[0]
        digits = [f"(position({row}[{t}]) - position({least}))" for t in self.periods]
        return " + ".join(f"{size**place} * {digit}" for place, digit in enumerate(digits[::-1]))


DAYS = "Mon", "Tue", "Wed", "Thu"
SETTINGS = {
    "enums": Setting("Shift", ("Off", "Day", "Night"), "Period", DAYS, ((1, 2), (0, 2))),
    "booleans": Setting("bool", ("false", "true"), "1..4", tuple("1234"), ((1,),)),
    "integers": Setting("-1..2", ("-1", *"012"), "0..3", tuple("0123"), ((1, 2), (0, 2))),
}


def obeys(*runs, line=None, **parts):
    rule = Rule(*runs, **parts)
    return lambda seq: rule.accepts(seq, line=line)


def holds(*what, line=None, **limits):
    return obeys(windows=[Window(*what, **limits)], line=line)


def counts(*steps, line=None, **place):
    return lambda seq: occurrences_in(seq, Pattern(*steps, **place), line=line)


def starts(group, line=None):
    return lambda seq: sum(starts_of(seq, group, line))


def costs(group, line=None):
    return lambda seq: price_of(
        seq, group, lambda k: {1: 5, 3: -2, 4: 7, 5: 1}.get(k, 0), line=line
    )


COSTS = "[5, 0, -2, 7, 1]"
LEAST, MOST = [2, 1, 0, 2], [3, 1, 2, 3]


def edges(past):
    """Each way to give a line's past and end, as text and in Python. The past is 0, 1."""
    for (before, known), end in product([("", None), (f"{past}, ", [0, 1])], ["", ", true"]):
        yield before, end, Line(known, closed_end=bool(end))


def on_off_calls(setting):
    """On whether `x` holds its second value."""
    on, by_start = f"x[t] = {setting.values[1]}", f"array1d({setting.index}, {{}})".format
    bounds = ", ".join(map(by_start, [LEAST, MOST, LEAST[::-1], MOST[::-1]]))
    for cell, past in ((on, "[false, true]"), (f"one_if({on})", "[0, 1]")):
        y = by_start(f"[{cell} | t in {setting.index}]")
        for ending in DECOMPOSITIONS:
            yield f"cyclic_runs{ending}({y}, 2, 3, 0, 2)", obeys(on=(2, 3), off=(0, 2))
            yield (
                f"cyclic_runs{ending}({y}, {bounds})",
                obeys(on=(LEAST, MOST), off=(LEAST[::-1], MOST[::-1])),
            )
        yield f"cyclic_starts({y})[{setting.periods[1]}]", lambda seq: starts_of(seq, [1])[1]
        yield f"cyclic_run_count({y})", starts([1])
        yield f"line_run_count({y}, {past})", starts([1], Line([0, 1]))
        yield f"cyclic_length_cost({y}, {COSTS})", costs([1])
        for before, end, line in edges(past):
            yield (
                f"line_runs({y}, {before}2, 3, 0, 2{end})",
                obeys(on=(2, 3), off=(0, 2), line=line),
            )


def value_calls(setting):
    pair, (first, second, *_) = f"[{setting.written([0, 1])}]", setting.periods
    named = "0..1" if setting.kind == "bool" else "..".join(setting.values[:2])
    bounds, runs = f"array1d({named}, [0, 2]), array1d({named}, [2, 3])", {0: (0, 2), 1: (2, 3)}
    for ending in DECOMPOSITIONS:
        yield f"cyclic_runs{ending}(x, {bounds})", obeys(runs)
    for before, end, line in edges(pair):
        yield f"line_runs(x, {before}{bounds}{end})", obeys(runs, line=line)
    yield f"cyclic_forbid(x, {pair})", obeys(forbid=[(0, 1)])
    yield f"cyclic_forbid(x, {pair}, {second}, 2)", obeys(forbid=[Pattern(0, 1, at=1, every=2)])
    yield f"cyclic_occurrences(x, {pair})", counts(0, 1)
    yield f"cyclic_occurrences(x, {pair}, {first}, 2)", counts(0, 1, every=2)
    parity = f"array2d(1..2, {named}, [1, 2, 2, 1])"
    yield f"cyclic_regular(x, {parity})", lambda seq: max(seq) < 2 and sum(seq) % 2 == 0
    yield (
        f"cyclic_regular(x, array2d(1..2, {named}, [1, 2, 1, 0]), {{2}})",
        lambda seq: max(seq) < 2 and seq[-1] == 1 and not counts(1, 1)(seq),
    )
    back, line = f"[{setting.written([1, 0])}]", Line([0, 1])
    yield f"line_forbid(x, {pair}, {back})", obeys(forbid=[(1, 0)], line=line)
    placed = Pattern(1, 0, at=1, every=2)
    yield f"line_forbid(x, {pair}, {back}, {second}, 2)", obeys(forbid=[placed], line=line)
    yield f"line_occurrences(x, {pair}, {back})", counts(1, 0, line=line)
    yield (
        f"line_occurrences(x, {pair}, {back}, {second}, 2)",
        counts(1, 0, at=1, every=2, line=line),
    )
    yield from window_calls(setting, pair, Pattern(0, 1), 0, 0)
    yield from window_calls(setting, f"{pair}, [1, 3]", {0: 1, 1: 3}, 4, 7)


def window_calls(setting, text, what, low, high):
    limits, second = {"min": low, "max": high}, setting.periods[1]
    on_line = f"line_window(x, [{setting.written([1, 0])}]", Line([1, 0])
    for head, line in ("cyclic_window(x", None), on_line:
        call = f"{head}, {text}, {low}, {high}"
        yield f"{call})", holds(what, **limits, line=line)
        yield f"{call}, 4)", holds(what, **limits, length=4, line=line)
        yield f"{call}, 3, {second}, 2)", holds(what, **limits, length=3, at=1, every=2, line=line)


def set_calls(setting, group):
    values, past = f"{{{setting.written(group)}}}", f"[{setting.written([0, 1])}]"
    first, second, *_ = setting.periods
    by_start = f"array1d({setting.index}, {LEAST}), array1d({setting.index}, {MOST})"
    for text, bounds in (("2, 3", (2, 3)), (by_start, (LEAST, MOST))):
        for ending in DECOMPOSITIONS:
            yield f"cyclic_runs_of{ending}(x, {values}, {text})", obeys({group: bounds})
        for before, end, line in edges(past):
            call = f"line_runs_of(x, {before}{values}, {text}{end})"
            yield call, obeys({group: bounds}, line=line)
    steps, placed = f"[{values}, {{{setting.values[0]}}}]", Pattern(group, 0, at=1, every=2)
    yield f"cyclic_forbid(x, {steps})", obeys(forbid=[(group, 0)])
    yield f"cyclic_forbid(x, {steps}, {second}, 2)", obeys(forbid=[placed])
    yield f"cyclic_occurrences(x, {steps})", counts(group, 0)
    yield f"cyclic_occurrences(x, {steps}, {second}, 2)", counts(group, 0, at=1, every=2)
    yield from window_calls(setting, values, group, 1, 2)
    yield from window_calls(setting, steps, Pattern(group, 0), 0, 0)
    call = f"cyclic_window(x, {steps}, {second}, 2, 1, 2, 4, {first}, 4)"
    yield call, holds(placed, min=1, max=2, length=4, every=4)
    call = f"line_window(x, {past}, {steps}, {second}, 2, 1, 2, 4, {first}, 4)"
    yield call, holds(placed, min=1, max=2, length=4, every=4, line=Line([0, 1]))
    yield f"cyclic_length_cost(x, {values}, {COSTS})", costs(group)
    yield f"cyclic_run_count(x, {values})", starts(group)
    for text, place in (("", {}), (f", {second}, 2", {"at": 1, "every": 2})):
        window = Window(group, min=1, max=1, length=3, **place)
        yield (
            f"cyclic_window_deviation(x, {values}, 1, 1, 3{text})",
            partial(deviation_in, window=window),
        )
        yield (
            f"line_window_deviation(x, {past}, {values}, 1, 1, 3{text})",
            partial(deviation_in, window=window, line=Line([0, 1])),
        )
    for before, line in ((past, Line([0, 1])), ("[]", Line([]))):
        yield f"line_run_count(x, {before}, {values})", starts(group, line)
        yield f"line_occurrences(x, {before}, {steps})", counts(group, 0, line=line)
        call = f"line_occurrences(x, {before}, {steps}, {second}, infinity)"
        yield call, counts(group, 0, at=1, line=line)
        yield f"line_forbid(x, {before}, {steps})", obeys(forbid=[(group, 0)], line=line)
        yield f"line_forbid(x, {before}, {steps}, {second}, 2)", obeys(forbid=[placed], line=line)
        call, limits = f"line_window(x, {before}, {values}, 1, 2, 3", {"min": 1, "max": 2}
        yield f"{call})", holds(group, **limits, length=3, line=line)
        yield f"{call}, {second}, 2)", holds(group, **limits, length=3, at=1, every=2, line=line)
        yield f"line_length_cost(x, {before}, {values}, {COSTS})", costs(group, line)


@cache
def calls_in(setting):
    """Each call on `x`, with its value on each schedule."""
    everything = setting.schedules()
    on_off = [[int(value == 1) for value in seq] for seq in everything]
    found = {call: list(map(plain, on_off)) for call, plain in on_off_calls(setting)}
    for calls in (value_calls(setting), *(set_calls(setting, some) for some in setting.groups)):
        found |= {call: list(map(plain, everything)) for call, plain in calls}
    assert [call for call, results in found.items() if len(set(results)) == 1] == []
    return found


def on(row, call):
    return re.sub(r"\bx\b", row, call)


@pytest.fixture
def command_and_solver(request, where):
    return command_and_solver_of(request, where)


@pytest.mark.parametrize(
    ("where", "name"),
    [
        *product([SOLVERS[0], *OWN], SETTINGS),
        ("recent gecode", "enums"),
        ("recent chuffed", "booleans"),
    ],
)
def test_the_value_of_every_call(command_and_solver, name):
    """On variables for every schedule; in output for some, and in a parameter for one."""
    setting = SETTINGS[name]
    calls, everything = calls_in(setting), setting.schedules()
    listed, fixed_kind = f"[{', '.join(calls)}]", "int" if name == "integers" else setting.kind
    model = PREAMBLE + (
        f"array[Ward, {setting.index}] of var {setting.kind}: roster;\n"
        f"array[Ward, {setting.index}] of {fixed_kind}: known = "
        f"array2d(Ward, {setting.index}, [{setting.written(everything[6] * 2)}]);\n"
        f"constraint roster[East, ..] = known[East, ..];\n"
        f"var int: number :: output = {setting.number('roster[West, ..]')};\n"
        f"array[int] of var int: found :: output = {on('roster[West, ..]', listed)};\n"
        f"array[int] of int: early :: output = {on('known[West, ..]', listed)};\n"
        "array[int] of int: late :: output_only :: output = if fix(number) mod 7 > 0 then [] "
        f"else {on('fix(roster[West, ..])', listed)} endif;\n"
    )
    found = all_solutions(command_and_solver, model)
    assert sorted(answer["number"] for answer in found) == list(range(len(everything)))
    for answer in found:
        expected = {call: results[answer["number"]] for call, results in calls.items()}
        assert dict(zip(calls, answer["found"])) == expected
        assert answer["late"] == ([] if answer["number"] % 7 else answer["found"])
    assert dict(zip(calls, found[0]["early"])) == {call: row[6] for call, row in calls.items()}


def conditions(setting):
    """Each call as a constraint, negated, and in a disjunction, with the schedules that obey it."""
    other = f"cyclic_runs_of(x, {{{setting.written(setting.groups[0])}}}, 3, 3)"
    alternative = list(map(obeys({setting.groups[0]: (3, 3)}), setting.schedules()))
    for call, results in calls_in(setting).items():
        is_predicate = not re.match(r"\w+(starts|count|cost|occurrences|deviation)\(", call)
        text = call if is_predicate else f"({call} >= {int(max(results))})"
        verdicts = [result == max(results) for result in results]
        yield [
            (text, verdicts),
            (f"not {text}", [not verdict for verdict in verdicts]),
            (f"{text} \\/ {other}", list(map(max, verdicts, alternative))),
        ]


@pytest.mark.parametrize(
    ("where", "name"),
    [
        *product(SOLVERS, ["enums"]),
        *product(["system gecode", "recent gecode"], ["booleans"]),
        *product(["system gecode", "recent chuffed"], ["integers"]),
        *product(OWN, SETTINGS),
    ],
)
def test_every_call_as_a_constraint(command_and_solver, where, name):
    """From a schedule that breaks the call, its row must go on to the next one that obeys it."""
    solver, setting = command_and_solver[1], SETTINGS[name]
    everything, rng, rows = setting.schedules(), random.Random(solver), []
    is_mip = solver in ("highs", "coin-bc")
    for contexts in conditions(setting):
        # The MIP solvers get the same FlatZinc and are slow on it, so they share the contexts out.
        rows += {"highs": contexts[2:], "coin-bc": [rng.choice(contexts[:2])]}.get(solver, contexts)
    for i, (text, verdicts) in enumerate(rows):
        broken = [k for k, verdict in enumerate(verdicts) if not verdict and any(verdicts[k:])]
        start = rng.choice(broken or [0])
        rows[i] = text, start, verdicts.index(True, start)
    model = PREAMBLE + (
        f"array[0..{len(rows) - 1}, {setting.index}] of var {setting.kind}: roster;\n"
        "array[int] of var int: numbers :: output = "
        f"[{setting.number('roster[i, ..]')} | i in 0..{len(rows) - 1}];\n"
    )
    for i, (text, start, expected) in enumerate(rows):
        # A period that is fixed afterwards lets the compiler simplify what it has posted.
        first = f"roster[{i}, {setting.periods[0]}] = {setting.values[everything[expected][0]]}"
        model += f"constraint {on(f'roster[{i}, ..]', text)};\n"
        model += f"constraint numbers[{i + 1}] >= {start};" + f"constraint {first};" * (i % 2)
    if is_mip:
        result = run(*command_and_solver, model + "solve minimize sum(numbers);", "--relGap", "0")
    elif where in OWN:  # It ignores search annotations, and the bounds make the proof quick.
        model += "".join(f"constraint numbers[{i}] <= {row[2]};" for i, row in enumerate(rows, 1))
        result = run(*command_and_solver, model + "solve minimize sum(numbers);")
    else:
        search = "bool_search" if setting.kind == "bool" else "int_search"
        model += f"solve :: {search}(array1d(roster), input_order, indomain_min) satisfy;"
        result = run(*command_and_solver, model)
    found = zip(rows, result.solutions[-1]["numbers"], strict=True)
    assert [(row, number) for row, number in found if number != row[2]] == []


SHIFTS = "Off", "Day", "Night"
BY_VALUE = {"Off": (1, 2), "Day": (1, 3), "Night": (2, None)}
BOUNDS = "counts[East, .., ..], 2, [0, 1, 2], [2, 3, infinity]"
FORBIDDEN = "[| {Night}, {Day} |]"
ROTATIONS = {
    BOUNDS: Rule(BY_VALUE),
    f"{BOUNDS}, Day..Night, 0, 4, {FORBIDDEN}": Rule(
        {**BY_VALUE, ("Day", "Night"): (1, 4)}, forbid=[("Night", "Day")]
    ),
    f"{BOUNDS}, {{Off, Night}}, 1, 3, {FORBIDDEN}, [| {{Off, Night}} |], [{{Mon, Wed}}], [1]": Rule(
        {**BY_VALUE, ("Off", "Night"): (1, 3)}, forbid=[("Night", "Day")]
    ),
}
FLEET = "on_duty[West, ..], 2, 2, 3, 0, infinity"
FIGURES = {
    "cyclic_rotation_runs(plan, {Night}, Wed, 2)": 1,
    "cyclic_rotation_runs(plan, {Day}, Mon, 1)": 0,
    "cyclic_rotation_stretches(plan, {Night}, Wed, 2)": 1,
    "cyclic_fleet_starts(fleet, Tue)": 1,
    "cyclic_fleet_starts(fleet, Wed)": 0,
}
ROW_CALLS = [
    *(f"cyclic_rotation{ending}({given})" for given in ROTATIONS for ending in ("", "_plan")),
    *(f"cyclic_fleet{ending}({FLEET})" for ending in ("", "_plan")),
    *FIGURES,
    "cyclic_rotation_rows(fix(plan), Shift)",
    "cyclic_fleet_rows(fix(fleet))",
]


@pytest.mark.parametrize("where", [*SOLVERS, *OWN])
def test_every_call_on_rows(command_and_solver):
    roster = ["Day", "Day", "Night", "Night", "Off", "Day", "Day", "Off"]
    totals = [roster[t::N].count(shift) for t in range(N) for shift in SHIFTS]
    model = PREAMBLE + (
        "array[Ward, Period, Shift] of var 0..2: counts;\n"
        "array[Ward, Period] of var 0..2: on_duty;\n"
        f"constraint array1d(counts) = {totals * 2} /\\ array1d(on_duty) = {[1, 2, 1, 0] * 2};\n"
        f"constraint cyclic_fleet({FLEET});\n"
        f"array[int] of var int: fleet = cyclic_fleet_plan({FLEET});\n"
        f"array[int] of bool: members :: output_only :: output = array1d({ROW_CALLS[-1]});\n"
    )
    figures = f"[{', '.join(FIGURES)}]"
    for i, given in enumerate(ROTATIONS):
        fixed = re.sub(r"\b(plan|fleet)\b", r"fix(\1)", figures)
        model += re.sub(
            r"\b(plan|found|late|direct|ring)\b",
            rf"\g<1>{i}",
            f"constraint cyclic_rotation({given});\n"
            f"array[int] of var int: plan = cyclic_rotation_plan({given});\n"
            f"array[int] of var int: found :: output = {figures};\n"
            f"array[int] of int: late :: output_only :: output = {fixed};\n"
            f"string: direct :: output_only :: output = show({figures});\n"
            f"array[int] of Shift: ring :: output_only :: output = array1d({ROW_CALLS[-2]});\n",
        )
    (answer,) = run(*command_and_solver, model).solutions
    for i, rule in enumerate(ROTATIONS.values()):
        ring = [cell["e"] for cell in answer[f"ring{i}"]]
        assert rule.accepts(ring)
        assert [ring[t::N].count(shift) for t in range(N) for shift in SHIFTS] == totals
        assert answer[f"found{i}"] == answer[f"late{i}"] == list(FIGURES.values())
        assert answer[f"direct{i}"] == str(list(FIGURES.values()))
    members = sorted([answer["members"][:N], answer["members"][N:]])
    assert members == [[0, 1, 1, 0], [1, 1, 0, 0]]


def shape_of(call):
    """A call's name, and the number of its arguments."""
    name, arguments = re.search(r"(\w+)\((.*)\)", call).groups()
    brackets = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
    while brackets.search(arguments):
        arguments = brackets.sub("", arguments)
    return name, arguments.count(",") + 1


def test_no_public_signature_is_missing():
    heads = {re.sub(r"\bvar |\b(predicate|test) ", "", head) for head in released.minizinc_heads()}
    called = Counter(map(shape_of, [*calls_in(SETTINGS["booleans"]), *ROW_CALLS]))
    assert len(heads) > 80
    assert Counter(map(shape_of, heads)) - called == {}
