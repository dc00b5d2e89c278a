"""Finds the states and arcs of a rule."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arguments import TooLargeError
from ..limits import Limits, limits_of
from ..rule import Rule
from .graph import Array, Automaton

MAX_STATES = 50_000
_MAX_ARCS = 500_000
MAX_ARC_PERIODS = 100_000_000
"""The most arcs times periods."""

_UNKNOWN = -1
"""The age of a run that began before the search for states did."""


@lru_cache(maxsize=16)
def compile_rule(rule: Rule, n: int, others: bool = False, length: int | None = None) -> Automaton:
    """The automaton of a rule on `n` periods.

    Args:
        others: whether values that the rule does not name can occur.
        length: for a rotation, the longest ring that winds round the `n` periods. The caller then
            bans the endless runs that `Limits.must_break` names.
    """
    limits = limits_of(rule, n, length)
    states, arcs = _Search(rule, limits, others, watch_endless=length is None).explore()
    if len(arcs) * n > MAX_ARC_PERIODS:
        raise TooLargeError(
            f"rule has an automaton of {len(arcs):,} arcs, which on {n:,} periods is past the "
            f"limit of {MAX_ARC_PERIODS:,} arcs times periods"
        )
    table = np.array(sorted(arcs, key=lambda arc: arc[1]), dtype=int).reshape(-1, 3)
    source, target, opening = table.T
    ages = np.array([state.ages for state in states], dtype=int).reshape(len(states), len(limits))
    watched = length is None and any(limit.must_break for limit in limits)
    varies = watched or any(len({*one.low}) + len({*one.high}) > 2 for one in limits)
    periods = n if varies else 1
    open_in = np.ones((periods, len(table)), bool)
    for limit, age in zip(limits, ages.T):
        _apply_limits(open_in, limit, age[source], age[target])
    if watched:
        unbroken = np.array([bool(state.unbroken) for state in states], dtype=bool)
        open_in[0] &= opening == 1
        open_in[1:] &= opening == 0
        open_in[-1] &= ~unbroken[target]
    last = np.array([state.last for state in states], dtype=int)
    phase = np.arange(n) % periods
    known = (ages != _UNKNOWN).all(axis=1)
    return Automaton(last, source, target, open_in, phase).restricted(known[source], open_in, phase)


class _State(NamedTuple):
    last: int
    ages: tuple[int, ...]
    """For each limit, the length of its run so far; 0 outside a run."""
    suffix: int
    """The node of the patterns' matcher."""
    unbroken: tuple[int, ...]
    """The `must_break` limits whose run has covered every period since period 0."""


class _Search:
    """Finds every state, under the loosest bounds that any period has."""

    def __init__(self, rule: Rule, limits: list[Limits], others: bool, watch_endless: bool) -> None:
        self.limits = limits
        self.symbols = range(len(rule.values) + others)
        self.inside = [[value in one.group for one in limits] for value in (*rule.values, None)]
        self.youngest_exit = [min(min(one.low), _oldest(one)) for one in limits]
        self.oldest = [_oldest(one) for one in limits]
        self.watched = [i for i, one in enumerate(limits) if watch_endless and one.must_break]
        position = {value: symbol for symbol, value in enumerate(rule.values)}
        patterns = [[position[value] for value in pattern] for pattern in rule.forbid]
        if sum(map(len, patterns)) > MAX_STATES or max(self.oldest, default=0) > MAX_STATES:
            raise _too_many_states()
        self.matcher = _matcher(patterns, self.symbols)

    def explore(self) -> tuple[list[_State], list[tuple[int, int, bool]]]:
        """The states, and the arcs as (source, target, whether it is for period 0)."""
        lenient = [
            top if one.open_ended else _UNKNOWN for one, top in zip(self.limits, self.oldest)
        ]
        states = [
            _State(symbol, tuple(a * i for a, i in zip(lenient, self.inside[symbol])), 0, ())
            for symbol in self.symbols
        ]
        number = {state: i for i, state in enumerate(states)}
        arcs = []
        for source, state in enumerate(states):
            for following, opening in self._following(state):
                if following not in number:
                    number[following] = len(states)
                    states.append(following)
                arcs.append((source, number[following], opening))
            if len(states) > MAX_STATES or len(arcs) > _MAX_ARCS:
                raise _too_many_states()
        return states, arcs

    def _following(self, state: _State) -> Iterator[tuple[_State, bool]]:
        for symbol in self.symbols:
            inside = self.inside[symbol]
            ages = self._ages(state.ages, inside)
            suffix = self.matcher[state.suffix][symbol]
            if ages is None or suffix is None:
                continue
            yield _State(symbol, ages, suffix, tuple(i for i in state.unbroken if inside[i])), False
            if self.watched and not state.unbroken:
                yield (
                    _State(symbol, ages, suffix, tuple(i for i in self.watched if inside[i])),
                    True,
                )

    def _ages(self, before: tuple[int, ...], inside: list[bool]) -> tuple[int, ...] | None:
        ages = []
        for i, age in enumerate(before):
            if not inside[i]:
                if 0 < age < self.youngest_exit[i]:
                    return None
                ages.append(0)
            elif age == self.oldest[i] and not self.limits[i].open_ended:
                return None
            else:
                ages.append(age if age in (_UNKNOWN, self.oldest[i]) else age + 1)
        return tuple(ages)


def _matcher(patterns: list[list[int]], symbols: range) -> list[list[int | None]]:
    """Aho and Corasick's automaton: the next node by node and symbol, or `None` on a match."""
    children: list[dict[int, int]] = [{}]
    matched = set()
    for pattern in patterns:
        node = 0
        for symbol in pattern:
            node = children[node].setdefault(symbol, len(children))
            if node == len(children):
                children.append({})
        matched.add(node)
    following = [[0] * len(symbols) for _ in children]
    queue = [(0, 0)]  # A node, and the node of its longest proper suffix.
    for node, shorter in queue:
        if shorter in matched:
            matched.add(node)
        fallback = following[shorter]
        following[node] = [children[node].get(symbol, fallback[symbol]) for symbol in symbols]
        queue += [(child, fallback[symbol]) for symbol, child in children[node].items()]
    return [[None if node in matched else node for node in row] for row in following]


def _oldest(limit: Limits) -> int:
    """The last age that is told apart. Under an open-ended limit it means "this or more"."""
    if not limit.open_ended:
        return max(limit.high)
    lows = (low for low in limit.low if low < limit.length)
    highs = (high + 1 for high in limit.high if high < limit.length)
    return max([1, *lows, *highs])


def _apply_limits(open_in: Array, limit: Limits, before: Array, after: Array) -> None:
    """Close in each period the arcs that break `limit`. They go from age `before` to `after`."""
    periods = np.arange(len(open_in))[:, None]
    low, high, n = np.array(limit.low), np.array(limit.high), len(limit.low)
    starting = np.flatnonzero((before == 0) & (after > 0))
    open_in[:, starting] &= low[periods] < limit.length
    growing = np.flatnonzero((before > 0) & (after > before))
    open_in[:, growing] &= after[growing] <= high[(periods - before[growing]) % n]
    ending = np.flatnonzero((before > 0) & (before < _oldest(limit)) & (after == 0))
    open_in[:, ending] &= before[ending] >= low[(periods - before[ending]) % n]


def _too_many_states() -> TooLargeError:
    return TooLargeError(
        f"rule has an automaton past the limit of {MAX_STATES:,} states or {_MAX_ARCS:,} arcs"
    )
