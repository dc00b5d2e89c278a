"""A rule as MiniZinc text. Values are written as their positions in `rule.values`."""

from __future__ import annotations

from collections.abc import Iterable

from ..arguments import members
from ..rule import Bound, Bounds, Rule

DECOMPOSITIONS = ("", "_clauses", "_linear", "_table")
"""The endings of the predicates' names."""

_LARGEST = 10**9
"""Longer than any ring, and within MiniZinc's integers."""


def declarations(rule: Rule, n: int) -> str:
    """Declares the ring `x`."""
    kind = "bool" if rule.on_off else f"0..{len(rule.values) - 1}"
    return f'include "cyclic_runs.mzn";\narray[1..{n}] of var {kind}: x;\n'


def condition(rule: Rule, n: int, decomposition: str = "") -> str:
    """A Boolean expression that holds when `x` obeys the rule."""
    position = {value: i for i, value in enumerate(rule.values)}
    if rule.on_off:
        calls = [f"cyclic_runs{decomposition}(x, {_arguments(n, rule.runs[1], rule.runs[0])})"]
    else:
        calls = [
            f"cyclic_runs_of{decomposition}(x, {{{_listed(position[v] for v in members(key))}}}, "
            f"{_arguments(n, bounds)})"
            for key, bounds in rule.runs.items()
        ]
    calls += [f"cyclic_forbid(x, [{_listed(position[v] for v in one)}])" for one in rule.forbid]
    return "(" + " /\\ ".join(calls) + ")"


def _arguments(n: int, *pairs: Bounds) -> str:
    """Integers, or all arrays if any bound varies by start."""
    by_start = any(isinstance(bound, tuple) for pair in pairs for bound in pair)

    def written(bound: Bound, default: str) -> str:
        if isinstance(bound, tuple):
            return f"[{_listed(min(entry, _LARGEST) if entry else default for entry in bound)}]"
        text = default if bound is None else str(min(bound, _LARGEST))
        return f"[{_listed([text] * n)}]" if by_start else text

    return _listed(written(*one) for pair in pairs for one in zip(pair, ("1", "infinity")))


def _listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))
