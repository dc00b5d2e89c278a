"""Every ring, one after another."""

from __future__ import annotations

from collections.abc import Iterator

from ..arguments import Value
from ..horizon.automaton import Automaton
from ..rule import Line, Rule, as_horizon
from .walks import automaton_of, check_steps


def sequences(rule: Rule, n: int, *, line: Line | None = None) -> Iterator[tuple[Value, ...]]:
    """Every schedule of `n` periods that obeys the rule, lazily, sorted as `rule.values` is.

    The search meets no dead end, so the next ring is never more than `n` steps away.
    """
    automaton = automaton_of(rule, *as_horizon(rule, n, line))
    check_steps(automaton, 100 + len(automaton.seams) / 5)  # Memory is the tighter limit here.
    return _rings(automaton, rule.values)


def _rings(automaton: Automaton, values: tuple[Value, ...]) -> Iterator[tuple[Value, ...]]:
    ahead = [seams.tolist() for seams in automaton.seams_ahead()][::-1]
    leaving: list[list[tuple[int, int, int]]] = [[] for _ in range(automaton.states)]
    columns = automaton.source.tolist(), automaton.symbol.tolist(), automaton.target.tolist()
    for arc, (source, symbol, target) in enumerate(zip(*columns)):
        leaving[source].append((arc, symbol, target))

    def branches(t: int, walks: dict[int, int]) -> list[tuple[int, int, dict[int, int]]]:
        """The ways on from period `t`. `walks` maps a state to the seams that it came from."""
        is_open = automaton.open(t)
        by_symbol: dict[int, dict[int, int]] = {}
        for state, seams in walks.items():
            for arc, symbol, target in leaving[state]:
                closing = seams & ahead[t + 1][target]
                if closing and is_open[arc]:
                    following = by_symbol.setdefault(symbol, {})
                    following[target] = following.get(target, 0) | closing
        return [(t, symbol, by_symbol[symbol]) for symbol in sorted(by_symbol, reverse=True)]

    ring = [values[0]] * automaton.n
    stack = branches(0, dict(enumerate(ahead[-1])))
    while stack:
        t, symbol, walks = stack.pop()
        ring[t] = values[symbol]
        if t == len(ring) - 1:
            yield tuple(ring)
        else:
            stack += branches(t + 1, walks)
