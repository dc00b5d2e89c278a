"""What the tests of the MiniZinc library share."""

from itertools import product

from harness import all_solutions

from cpcyclic.mzn.models import library_has
from cpcyclic.rule import as_pattern

INCLUDE = 'include "cyclic_runs.mzn";\n'


def has_only_calls(rule, line=None):
    """Whether calls of the library say all of the rule."""
    parts = [*map(as_pattern, rule.forbid), *rule.windows]
    return not rule.durations and all(library_has(part, line) for part in parts)


def check_calls(solver, values, n, calls, kind=None):
    """`calls` maps an expression in `x` to its plain meaning. Each is tried on variables, in
    output, and as a parameter."""
    kind, listed = kind or f"0..{len(values) - 1}", f"[{', '.join(calls)}]"
    everything = list(product(range(len(values)), repeat=n))
    literal = {"bool": ["false", "true"]}.get(kind, list(map(str, values)))
    model = INCLUDE + (
        "enum Shift = {Off, Day, Night}; enum Period = {A, B, C, D};\n"
        f"array[{'Period' if kind == 'Shift' else f'1..{n}'}] of var {kind}: x;\n"
        f"array[int] of var int: found :: output = {listed};\n"
        f"array[int] of var int: ring :: output = [sum(i in 2..{len(values)})"
        f"((i - 1) * (one = [{', '.join(literal)}][i])) | one in x];\n"
        f"function array[int] of int: judged(array[{'Period' if kind == 'Shift' else 'int'}] of "
        f"{'int' if '..' in kind else kind}: x) = {listed};\n"
        "array[int] of int: late :: output_only :: output = judged(fix(x));\n"
        f"array[int] of int: early :: output = judged([i: {literal[-1]} | i in index_set(x)]);\n"
    )
    expected = {
        ring: [int(plain([values[i] for i in ring])) for plain in calls.values()]
        for ring in everything
    }
    found = all_solutions(solver, model)
    assert sorted(tuple(one["ring"]) for one in found) == everything
    for one in found:
        assert one["found"] == one["late"] == expected[tuple(one["ring"])], one["ring"]
        assert one["early"] == expected[everything[-1]]
    return {number for numbers in expected.values() for number in numbers}
