"""A rule's patterns and windows, as further rows on `y` and `z` of any formulation.

An occurrence is the product of its periods' states, in the standard linearisation. Its column is
continuous, and is 0 or 1 wherever `y` is. Starts need no column: they are `z`, or follow from it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..arguments import Key, TooLargeError, members, shown
from ..rule import (
    Line,
    Pattern,
    Repeat,
    Rule,
    Starts,
    Window,
    as_pattern,
    exact,
    places_of,
    repeats,
    size_of,
    weights_of,
)
from .linear import MAX_NONZEROS, LinearModel

_MAX_WEIGHT = 10**9
"""Of a weight in whole numbers. Beyond it a solver's tolerance would hide a whole unit."""


class _Sum(NamedTuple):
    """Pairs of a coefficient and a column, and a constant."""

    terms: tuple[tuple[int, int], ...] = ()
    constant: int = 0


_NEVER, _ALWAYS = _Sum(), _Sum(constant=1)


def add_further_rows(model: LinearModel, rule: Rule, line: Line | None) -> None:
    if not (rule.forbid or rule.windows):
        return
    model.rows = [row._replace(defines=None) for row in model.rows]
    writer = _Writer(model, line)
    patterns = list(map(as_pattern, rule.forbid))
    writer.check_size([*patterns, *rule.windows])
    for i, pattern in enumerate(patterns):
        (writer.forbid_repeating if repeats(pattern) else writer.forbid)(pattern, f"forbid_{i}")
    for i, window in enumerate(rule.windows):
        writer.bound(window, f"window_{i}")


class _Writer:
    """Periods of a line's past are negative. On a ring they are taken modulo `n`."""

    def __init__(self, model: LinearModel, line: Line | None) -> None:
        self._model, self._line, self._n = model, line, len(model.y)
        self._past = (line.past or ()) if line else ()
        self._products: dict[frozenset[_Sum], _Sum] = {}

    def check_size(self, parts: Sequence[Pattern | Window]) -> None:
        sizes = list(map(self._nonzeros, parts))
        if sum(sizes) > MAX_NONZEROS:
            raise TooLargeError(
                f"rule has {shown(parts[sizes.index(max(sizes))])}, with which its patterns and "
                f"windows take up to {sum(sizes):,} nonzeros on {self._n:,} periods, past the "
                f"limit of {MAX_NONZEROS:,}; use a shorter one, or add_cyclic_runs"
            )

    def forbid(self, pattern: Pattern, name: str) -> None:
        size, n = len(pattern.steps), self._n
        for first in range(1 - size, n - size + 1) if self._line else range(n):
            factors = self._factors(pattern, first)
            if _NEVER not in factors:
                self._at_most(f"{name}_{(first + size - 1) % n}", _total(factors), len(factors) - 1)

    def forbid_repeating(self, pattern: Pattern, name: str) -> None:
        """A column for each step and period is forced up to 1 if the steps so far can end there."""
        periods = range(-len(self._past), self._n)
        first, *middle, last = _unrolled(pattern)
        ended = {t: self._factors(pattern, t, [first[0]]) for t in periods}
        for i, (step, is_optional, loops) in enumerate(middle):
            columns = {t: self._column(f"{name}_step_{i}_{t - periods[0]}") for t in periods}
            for t in periods:
                held = self._holds(step, t)
                ways = [[held, *self._before(ended, t)], ended[t] if is_optional else [_NEVER]]
                if loops:
                    ways.append([held, columns.get(self._earlier(t), _NEVER)])
                for k, factors in enumerate(ways):
                    if _NEVER not in factors:
                        implied = _total([*factors, _times(-1, columns[t])])
                        self._at_most(f"{name}_{i}_{t - periods[0]}_{k}", implied, len(factors) - 1)
            ended = {t: [column] for t, column in columns.items()}
        for t in range(self._n):
            factors = [self._holds(last[0], t), *self._before(ended, t)]
            if _NEVER not in factors:
                self._at_most(f"{name}_{t}", _total(factors), len(factors) - 1)

    def bound(self, window: Window, name: str) -> None:
        places, scale = _whole_weights(window)
        low = math.ceil(exact(window.min or 0) * scale)
        high = None if window.max is None else math.floor(exact(window.max) * scale)
        for number, (first, stop) in enumerate(self._stretches(window)):
            held = _total(self._inside(places, first, stop, window.length is None))
            in_past = _total(self._inside(places, first, min(stop, 0), False)).constant
            is_known = not self._line or (first >= -len(self._past) and stop <= self._n)
            if low and is_known:
                self._at_least(f"{name}_min_{number}", held, low)
            if high is not None:  # The past is never at fault, but nothing may be added to it.
                self._at_most(f"{name}_max_{number}", held, max(high, in_past))

    def _stretches(self, window: Window) -> Iterator[tuple[int, int]]:
        if window.length is None:
            yield 0, self._n
            return
        earliest = 1 - window.length if self._line else 0
        for first in range(earliest + (window.at - earliest) % window.every, self._n, window.every):
            yield first, first + window.length

    def _inside(
        self, places: Sequence[dict[Any, int]], first: int, stop: int, by_end: bool
    ) -> Iterator[_Sum]:
        """The weights of what lies wholly in these periods, or with `by_end` ends in them."""
        stop = min(stop, self._n) if self._line else stop
        earliest = -len(self._past) if self._line else -math.inf
        for place, weights in enumerate(places):
            for key, weight in weights.items():
                lag = size_of(key) - 1
                starts = range(int(max(first - lag * by_end, earliest)), stop - lag)
                if len(places) > 1:
                    starts = range(first + place, first + place + (first + place in starts))
                yield from (_times(weight, self._occurs(key, t)) for t in starts)

    def _occurs(self, key: Any, t: int) -> _Sum:
        """Whether it begins in period `t`."""
        if isinstance(key, Starts):
            return self._starts(key.value, t)
        if not isinstance(key, Pattern):
            return self._holds(key, t)
        factors = frozenset(self._factors(key, t)) - {_ALWAYS}
        if _NEVER in factors:
            return _NEVER
        if len(factors) < 2:
            return next(iter(factors), _ALWAYS)
        if factors not in self._products:
            name = f"occurs_{len(self._products)}"
            product = self._products[factors] = self._column(name)
            for k, factor in enumerate(sorted(factors)):
                self._at_most(f"{name}_needs_{k}", _total([product, _times(-1, factor)]), 0)
            implied = _total([*sorted(factors), _times(-1, product)])
            self._at_most(f"{name}_follows", implied, len(factors) - 1)
        return self._products[factors]

    def _starts(self, key: Key, t: int) -> _Sum:
        group, now = members(key), self._holds(key, t)
        if self._line and t <= 0:
            is_fresh = self._line.past is not None and self._holds(key, t - 1) == _NEVER
            return now if is_fresh else _NEVER
        if len(group) == 2:
            return _NEVER
        start = _Sum(((1, self._model.z[t % self._n]),))
        if 1 in group:
            return start
        return _total([start, now, _times(-1, self._holds(key, t - 1))])

    def _factors(self, pattern: Pattern, first: int, steps: Sequence[Any] = ()) -> list[_Sum]:
        """What must all be 1 for its steps, or these, to begin in that period."""
        every = pattern.every or (None if self._line else self._n)
        if pattern.at is not None and (first % every if every else first) not in places_of(pattern):
            return [_NEVER]
        return [self._holds(step, t) for t, step in enumerate(steps or pattern.steps, first)]

    def _holds(self, key: Key, t: int) -> _Sum:
        group = members(key)
        if self._line and t < 0:
            return _ALWAYS if -t <= len(self._past) and self._past[t] in group else _NEVER
        y = self._model.y[t % self._n]
        return (
            _ALWAYS if len(group) == 2 else _Sum(((1, y),)) if 1 in group else _Sum(((-1, y),), 1)
        )

    def _earlier(self, t: int) -> int:
        return t - 1 if self._line else (t - 1) % self._n

    def _before(self, ended: dict[int, list[_Sum]], t: int) -> list[_Sum]:
        return ended.get(self._earlier(t), [_NEVER])

    def _column(self, name: str) -> _Sum:
        return _Sum(((1, self._model.column(name)),))

    def _at_most(self, name: str, total: _Sum, high: int) -> None:
        if total.constant + sum(max(0, weight) for weight, _ in total.terms) > high:
            self._model.at_most(name, total.terms, high - total.constant)

    def _at_least(self, name: str, total: _Sum, low: int) -> None:
        if total.constant + sum(min(0, weight) for weight, _ in total.terms) < low:
            self._model.at_least(name, total.terms, low - total.constant)

    def _nonzeros(self, part: Pattern | Window) -> int:
        """An upper estimate."""
        n = self._n + len(self._past)
        if isinstance(part, Pattern):
            loops = (step.max or step.min + 1 for step in part.steps if isinstance(step, Repeat))
            return n * (len(part.steps) + 8 * sum(loops))
        keys = {key for weights in weights_of(part) for key in weights}
        length = part.length or n
        stretches = 1 if part.length is None else (n + length * bool(self._line)) // part.every + 1
        sides = (part.min is not None) + (part.max is not None)
        products = sum(3 * size_of(key) * n for key in keys if isinstance(key, Pattern))
        return stretches * length * len(keys) * sides + products


def _unrolled(pattern: Pattern) -> Iterator[tuple[Key, bool, bool]]:
    """Steps of one period, each with whether it may be left out and whether it may repeat."""
    for step in pattern.steps:
        if not isinstance(step, Repeat):
            yield step, False, False
            continue
        yield from [(step.step, False, False)] * step.min
        optional = 1 if step.max is None else step.max - step.min
        yield from [(step.step, True, step.max is None)] * optional


def _whole_weights(window: Window) -> tuple[list[dict[Any, int]], Fraction]:
    """The weights of each place without a common factor, and what they were multiplied by."""
    places = [{key: Fraction(exact(w)) for key, w in one.items()} for one in weights_of(window)]
    weights = [weight for place in places for weight in place.values()]
    common = math.lcm(*(weight.denominator for weight in weights))
    scale = Fraction(common, math.gcd(*(int(weight * common) for weight in weights)))
    if max(weights) * scale > _MAX_WEIGHT:
        raise TooLargeError(
            f"rule has {shown(window)}, whose weights differ by more than a MIP solver can "
            f"resolve; round them, so that none is over {_MAX_WEIGHT:,} times their finest step"
        )
    return [{key: int(w * scale) for key, w in place.items()} for place in places], scale


def _times(factor: int, one: _Sum) -> _Sum:
    terms = tuple([(factor * weight, column) for weight, column in one.terms])
    return _Sum(terms, factor * one.constant)


def _total(sums: Iterable[_Sum]) -> _Sum:
    terms, constant = list[tuple[int, int]](), 0
    for one in sums:
        terms += one.terms
        constant += one.constant
    return _Sum(tuple(terms), constant)
