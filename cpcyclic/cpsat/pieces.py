"""Splits a price by length into few pieces, none of which only cancels another.

A piece charges for `length` periods in a row of a group. There are three kinds:

- a window counts wherever it fits, so a run of `k` pays for it `k - length + 1` times. Windows
  make up the part from which the price is convex, such as a soft maximum;
- a piece that opens a run is paid once by every run of that length or more, and makes up what
  rises before that;
- a piece that also closes it is paid by that length alone, and makes up the rest.

Where no price is negative, no piece is, so the pieces' least total is a true bound and a solver
need only push each one way. Two cases need a correction: the endless run on a ring, which holds
every window, and a line's edge that is far cheaper than its inside.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, takewhile
from typing import Any, NamedTuple, TypeAlias

from .prices import Pricing

_Prices: TypeAlias = dict[int, Any]
"""By length, ascending. Lengths that cannot occur are left out."""

_ROUNDING = 16 * sys.float_info.epsilon

_MOST_EXACT = 64
"""Lengths that may get pieces of their own to keep a line's cheaper edge free of corrections."""

_FALLING_LINE = 8
"""Lengths over which a price must fall evenly at its end for a window to reward them."""


class Piece(NamedTuple):
    """`opens`, `closes`: whether the period before it, and the one after, is outside the group."""

    price: Any
    length: int
    places: range
    opens: bool = False
    closes: bool = False


@lru_cache(maxsize=256)
def pieces_of(
    pricing: Pricing,
    n: int,
    on_ring: bool,
    shortest: int,
    longest: int,
    shortest_first: int,
    longest_first: int,
    fills: bool,
) -> list[Piece]:
    """The pieces for runs within these lengths. `fills`: whether one may fill the schedule."""
    longest = min(longest, n - 1)
    inner = {k: pricing.inner(k) for k in range(max(shortest, pricing.shortest), longest + 1)}
    if on_ring:
        dust = _dust(inner)
        windows, held = _windows(inner, n, dust)
        steps, exact = _split(_less(inner, held), dust)
        pieces = [Piece(price, k, range(n)) for k, price in windows.items()]
        pieces += [Piece(price, k, range(n), True) for k, price in steps.items()]
        pieces += [Piece(price, k, range(n), True, True) for k, price in exact.items()]
        left = pricing.whole(1) - n * sum(windows.values()) if fills else 0
        return pieces + [Piece(left, n, range(1))] * (abs(left) > dust)
    first = {k: pricing.first(k) for k in range(shortest_first, min(longest_first, n - 1) + 1)}
    first |= {n: pricing.whole(1)} if fills else {}
    last = {k: pricing.last(k) for k in range(shortest, longest + 1)}
    return list(_on_line(n, {k: price for k, price in inner.items() if k < n - 1}, first, last))


def _on_line(n: int, inner: _Prices, first: _Prices, last: _Prices) -> Iterator[Piece]:
    """Windows are paid by all runs, and pieces that open a run by all but the first."""
    dust = _dust(inner, first, last)
    for shared in ({k: price for k, price in _least(inner, first, last).items() if k < n}, inner):
        windows, held = _windows(shared, n, dust)
        rests = [_less(prices, held) for prices in (inner, first, last)]
        steps, _ = _split(rests[0] if shared is inner else _least(rests[0], rests[2]), dust)
        risen = [*accumulate(steps.get(k, 0) for k in range(n))]
        exact = {k: price for k, price in _less(rests[0], risen).items() if abs(price) > dust}
        if len(exact) <= _MOST_EXACT:
            break
    yield from (Piece(price, k, range(n - k + 1)) for k, price in windows.items())
    yield from (Piece(price, k, range(1, n - k + 1), True) for k, price in steps.items())
    yield from (Piece(price, k, range(1, n - k), True, True) for k, price in exact.items())
    steps, exact = _split(_less(rests[2], risen), dust)
    yield from (Piece(price, k, range(n - k, n - k + 1)) for k, price in steps.items())
    yield from (Piece(price, k, range(n - k, n - k + 1), True) for k, price in exact.items())
    if n in first:  # The run that fills the line also pays for what reaches its end.
        rests[1][n] -= sum(steps.values())
    steps, exact = _split(rests[1], dust)
    yield from (Piece(price, k, range(1)) for k, price in steps.items())
    yield from (Piece(price, k, range(1), False, k < n) for k, price in exact.items())


def _windows(prices: _Prices, n: int, dust: float) -> tuple[_Prices, list[Any]]:
    """The price of each window, and what a run of each length up to `n` pays for them."""
    prices = {0: 0, **prices}
    slopes: _Prices = {}
    for k in reversed(prices):
        if k - 1 not in prices:
            break
        slope = prices[k] - prices[k - 1]
        later = slopes.get(k + 1, slope if abs(slope) > dust else 0)
        is_straight = abs(later - slope) <= dust
        if not is_straight and not -dust <= slope < later:
            break
        slopes[k] = later if is_straight else slope if slope > dust else 0
    if slopes and min(slopes.values()) < 0 and len(slopes) < _FALLING_LINE:
        slopes = {}
    windows = {k: slopes[k] - slopes.get(k - 1, 0) for k in reversed(slopes)}
    before, last = (min(slopes) - 1, max(slopes)) if slopes else (n, n)
    held = [0] * (before + 1) + [prices[k] - prices[before] for k in range(before + 1, last + 1)]
    held += [held[last] + slopes[last] * (k - last) for k in range(last + 1, n + 1)]
    return {k: price for k, price in windows.items() if price}, held


def _split(prices: _Prices, dust: float) -> tuple[_Prices, _Prices]:
    """What each length and all longer ones pay, and what it pays alone."""
    level: _Prices = {}
    lowest = math.inf
    for k in reversed(prices):
        lowest = prices[k] if prices[k] < lowest - dust else lowest
        level[k] = lowest if lowest > dust else 0
    final = prices[max(prices)] if prices else 0
    if final < -dust:  # A reward for every long run is one piece too.
        even = list(takewhile(lambda k: abs(prices[k] - final) <= dust, reversed(prices)))
        level |= dict.fromkeys(even if len(even) > 1 else [], final)
    before = [0, *map(level.__getitem__, prices)]
    steps = {k: level[k] - earlier for k, earlier in zip(prices, before) if level[k] != earlier}
    return steps, {k: rest for k in prices if abs(rest := prices[k] - level[k]) > dust}


def _least(*tables: _Prices) -> _Prices:
    lengths = sorted(set().union(*tables))
    return {k: min(prices[k] for prices in tables if k in prices) for k in lengths}


def _less(prices: _Prices, paid: list[Any]) -> _Prices:
    return {k: price - paid[k] for k, price in prices.items()}


def _dust(*tables: _Prices) -> float:
    """Differences up to this size are only the rounding of floats."""
    prices = [price for table in tables for price in table.values()]
    return _ROUNDING * max(map(abs, prices)) if float in set(map(type, prices)) else 0
