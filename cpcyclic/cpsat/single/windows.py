"""A rule's windows as linear rows, whatever the encoding of its runs.

A long window is the one before it, plus what enters and less what leaves, so the size is linear
in `n` whatever the lengths.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...arguments import TooLargeError, shown
from ...horizon.quotas import Quota
from ...rule import Pattern
from .ring import Ring

LONG = 48
"""The most terms that a window is written out with, for each period by which it moves on."""

_MAX_TOTAL = 2**56


class Row(NamedTuple):
    terms: list[tuple[int, int]]
    low: int
    high: int


def check_windows(ring: Ring) -> None:
    """Refuse windows whose sums would overflow."""
    for quota in ring.quotas:
        weight = 1 if isinstance(quota.what, Pattern) else sum(quota.what.values())
        length = ring.n if ring.line else quota.length or 1
        if weight * max(length, 1) * ring.n > _MAX_TOTAL:
            raise TooLargeError(
                f"rule has {shown(quota.window)}, whose sums over {ring.periods:,} periods would "
                "overflow 64 bits; use smaller weights or a shorter length"
            )


def window_rows(ring: Ring) -> list[Row]:
    """The rows that can bind. Their helpers are defined whether or not the rows hold."""
    return [row for quota in ring.quotas for row in _rows(ring, quota)]


def plain_rows(ring: Ring, quota: Quota) -> Iterator[tuple[list[tuple[int, int]], int, int | None]]:
    """The windows that can bind, written out. After `window_rows` it adds nothing to the model."""
    signals = _Signals(ring, quota)
    for first, stop, low, high in quota.spans(ring.periods, ring.line):
        if low or (high is not None and high < (stop - max(first, 0)) * signals.heaviest):
            yield signals.between(max(first, 0), stop), low, high


class _Signals:
    """What a window counts, as rows of literals with their weights."""

    def __init__(self, ring: Ring, quota: Quota) -> None:
        self._n, what = ring.periods, quota.what
        if isinstance(what, Pattern):
            self._rows = [(1, ring.occurring(what))]
        else:
            self._rows = [
                (w, ring.inside(frozenset([v]))) for v, w in what.items() if v is not None
            ]
        self.heaviest = sum(weight for weight, _ in self._rows)  # A false guard lets all hold.

    def between(self, first: int, stop: int, sign: int = 1) -> list[tuple[int, int]]:
        n, rows = self._n, self._rows
        if 0 <= first <= stop <= n:
            return [(sign * weight, cell) for weight, row in rows for cell in row[first:stop]]
        laps, rest = divmod(stop - first, n)
        return [
            (sign * weight * (laps + (i < rest)), row[(first + i) % n])
            for weight, row in rows
            for i in range(min(stop - first, n))
        ]


def _rows(ring: Ring, quota: Quota) -> Iterator[Row]:
    signals, n = _Signals(ring, quota), ring.periods
    between, chained, before = signals.between, min(quota.length or 0, n) > LONG * quota.every, None
    terms: list[tuple[int, int]] = []
    for first, stop, low, high in quota.spans(n, ring.line):
        first = max(first, 0)
        top = (stop - first) * signals.heaviest
        binds = low or (high is not None and high < top)
        if not chained:
            terms = between(first, stop) if binds else []
        else:
            if before is None:
                terms = between(first, stop)
            else:
                terms = [*terms, *between(before[1], stop), *between(before[0], first, -1)]
            terms, before = [(1, ring.builder.total(terms, 0, top))], (first, stop)
        if binds:
            yield Row(terms, min(low, top + 1), top + 1 if high is None else min(high, top + 1))
