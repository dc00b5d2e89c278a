"""A rule compiled to states and transitions.

A state is what a ring's past says about its future: the last value, the age of the current run of
each bounded group, and the longest suffix that begins a forbidden pattern. The past fixes the
state, so the rings that obey the rule are, one to one, the closed walks of `n` arcs.

One graph serves all periods. Bounds by start only switch its arcs on and off.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arguments import TooLargeError
from .limits import Limits, limits_of
from .rule import Rule

Array: TypeAlias = NDArray[Any]

MAX_STATES = 50_000
_MAX_ARCS = 500_000
MAX_ARC_PERIODS = 100_000_000
"""The most arcs times periods."""

_UNKNOWN = -1
"""The age of a run that began before the search for states did."""


@dataclass(frozen=True, eq=False)
class Automaton:
    """Arcs sorted by target. Every state has an arc in and an arc out.

    Symbols are positions in `rule.values`; the one after the last stands for any other value.

    Attributes:
        last: for each state, the symbol that was read to enter it.
        source, target: for each arc, its states.
        open_in: for each phase, which arcs may be used.
        phase: for each period, its row of `open_in`.
    """

    last: Array
    source: Array
    target: Array
    open_in: Array
    phase: Array

    @property
    def n(self) -> int:
        return len(self.phase)

    @property
    def states(self) -> int:
        return len(self.last)

    @property
    def arcs(self) -> int:
        return len(self.source)

    @property
    def uniform(self) -> bool:
        """Whether all periods are alike, so that a rotated ring is a ring too."""
        return len(self.open_in) == 1

    @cached_property
    def symbol(self) -> Array:
        """For each arc, the symbol that it reads."""
        symbol: Array = self.last[self.target]
        return symbol

    @cached_property
    def _closed(self) -> list[Array]:
        return [np.flatnonzero(~row) for row in self.open_in]

    @cached_property
    def _by_source(self) -> Array:
        return np.argsort(self.source, kind="stable")

    @cached_property
    def first_in(self) -> Array:
        """The arcs into state `q` are those from `first_in[q]` up to `first_in[q + 1]`."""
        return np.searchsorted(self.target, np.arange(self.states + 1))

    @cached_property
    def _first_out(self) -> Array:
        return np.searchsorted(self.source[self._by_source], np.arange(self.states))

    def open(self, t: int) -> Array:
        """Which arcs may read period `t`."""
        row: Array = self.open_in[self.phase[t]]
        return row

    def into(self, t: int, on_arcs: Array, combine: np.ufunc, nothing: object = 0) -> Array:
        """Combine, for each state, the rows of `on_arcs` of the arcs that enter it in period `t`.

        The rows of closed arcs are overwritten with `nothing`.
        """
        on_arcs[self._closed[self.phase[t]]] = nothing
        return combine.reduceat(on_arcs, self.first_in[:-1])

    def out_of(self, t: int, on_arcs: Array, combine: np.ufunc) -> Array:
        """The same as `into`, for the arcs that leave each state."""
        on_arcs[self._closed[self.phase[t]]] = 0
        return combine.reduceat(on_arcs[self._by_source], self._first_out)

    def starts(self, symbols: Sequence[int]) -> Array:
        """Which arcs start a run of the given symbols."""
        inside = np.isin(self.last, symbols)
        starts: Array = inside[self.target] & ~inside[self.source]
        return starts

    def restricted(self, keep: Array, open_in: Array, phase: Array) -> Automaton:
        """The automaton with the arcs `keep` alone, less all that then leads nowhere."""
        keep = _without_dead_ends(self.source, self.target, keep & open_in.any(axis=0))
        used = np.unique(self.target[keep])
        source, target = (np.searchsorted(used, end[keep]) for end in (self.source, self.target))
        phases: dict[bytes, int] = {}
        rows = open_in[:, keep]
        merged = np.array([phases.setdefault(row.tobytes(), len(phases)) for row in rows])
        distinct = rows[np.unique(merged, return_index=True)[1]]
        return Automaton(self.last[used], source, target, distinct, merged[phase])

    def with_fixed(self, fixed: dict[int, int]) -> Automaton:
        """The automaton in which the given periods must read the given symbols."""
        open_in = self.open_in[self.phase]
        for t, symbol in fixed.items():
            open_in[t] &= self.symbol == symbol
        return self.restricted(np.ones(self.arcs, bool), open_in, np.arange(self.n))

    def seams_ahead(self) -> Iterator[Array]:
        """For `t` from `n` down to 0: the states at the seam that each state before `t` can reach.

        A set of states is an integer with a bit for each.
        """
        ahead = np.array([1 << state for state in range(self.states)], dtype=object)
        yield ahead
        for t in reversed(range(self.n)):
            if self.states:
                ahead = self.out_of(t, ahead[self.target], np.bitwise_or)
            yield ahead

    def seams_through(self) -> list[Array]:
        """For each period and arc, the states at the seam whose closed walks use it."""
        ahead = list(self.seams_ahead())[::-1]
        behind, through = ahead[-1], []
        for t in range(self.n):
            on_arcs = behind[self.source] & ahead[t + 1][self.target]
            if self.states:
                behind = self.into(t, on_arcs, np.bitwise_or)
            through.append(on_arcs)
        return through

    def walk(self, symbols: Sequence[int]) -> list[int]:
        """The state before each period, on the closed walk of a ring that obeys the rule."""

        def trail(state: Array) -> Iterator[Array]:
            for t, symbol in enumerate(symbols):
                yield state
                arcs = self.open(t) & (self.symbol == symbol)
                step = np.full(self.states + 1, self.states)  # One more state, for "stuck".
                step[self.source[arcs]] = self.target[arcs]
                state = step[state]
            yield state

        seams = np.arange(self.states)
        for ends in trail(seams):  # noqa: B007 - only the last is needed
            pass
        return [int(state[0]) for state in trail(seams[ends == seams])][:-1]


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


def _without_dead_ends(source: Array, target: Array, keep: Array) -> Array:
    """The arcs of `keep` that are left once states with no way in or no way out are gone."""
    keep = keep.copy()
    for near, far in ((source, target), (target, source)):
        leaving: dict[int, list[int]] = {}
        arcs = np.flatnonzero(keep)
        for arc, state in zip(arcs.tolist(), near[arcs].tolist()):
            leaving.setdefault(state, []).append(arc)
        entering = np.bincount(far[arcs], minlength=max(leaving, default=0) + 1)
        dead = [state for state in leaving if not entering[state]]
        for state in dead:
            for arc in leaving.get(state, ()):
                keep[arc] = False
                entering[far[arc]] -= 1
                if not entering[far[arc]]:
                    dead.append(int(far[arc]))
    return keep


def _too_many_states() -> TooLargeError:
    return TooLargeError(
        f"rule has an automaton past the limit of {MAX_STATES:,} states or {_MAX_ARCS:,} arcs"
    )
