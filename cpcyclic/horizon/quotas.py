"""A rule's patterns and windows, in terms of the period in which an occurrence ends."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from ..arguments import Value, members
from ..rule import Line, Pattern, Rule, Window, weights_of


class Span(NamedTuple):
    """What ends in the periods from `first` up to `stop` comes to `low..high`."""

    first: int
    stop: int
    low: int
    high: int | None


@dataclass(frozen=True)
class Quota:
    """A window whose weights have no common factor.

    Attributes:
        what: a pattern, or the weight of each value.
        length: the periods in which a window's occurrences can end; `None` for the whole schedule.
        first: the first of those, for one of the windows.
    """

    window: Window | None
    what: Pattern | Mapping[Value | None, int]
    low: int
    high: int | None
    length: int | None = None
    first: int = 0
    every: int = 1

    def spans(self, n: int, line: Line | None) -> Iterator[Span]:
        """Each window, in order. On a line, the past's share is taken off the bounds."""
        if self.length is None:
            yield Span(0, n, self.low, self.high)
        elif line is None:
            for first in range(self.first % self.every, n, self.every):
                yield Span(first, first + self.length, self.low, self.high)
        else:
            yield from self._on_line(self.length, n, line)

    def _on_line(self, length: int, n: int, line: Line) -> Iterator[Span]:
        known, size = len(line.past or ()), _size(self.what)
        since = [0, *accumulate(self._ending(line, -k) for k in range(1, min(known, length) + 1))]
        earliest = max(1 - length, -known - self.every)  # Any before it hold no more.
        for first in range(earliest + (self.first - earliest) % self.every, n, self.every):
            before = since[min(max(-first, 0), len(since) - 1)]
            wholly_known = first - size + 1 >= -known and first + length <= n
            low = max(0, self.low - before) if wholly_known else 0
            high = None if self.high is None else max(0, self.high - before)
            yield Span(first, min(first + length, n), low, high)

    def _ending(self, line: Line, t: int) -> int:
        """The weight of what ends in period `t` of the past."""
        past, what = line.past or (), self.what
        if not isinstance(what, Pattern):
            return what.get(past[t], 0)
        start = t - len(what.steps) + 1
        return int(
            start >= -len(past)
            and may_begin(what, start)
            and all(past[k] in members(step) for k, step in enumerate(what.steps, start))
        )


def quotas_of(rule: Rule, ring: int | None = None) -> list[Quota]:
    """The rule's windows. On a ring of known length, whole laps are the whole schedule."""
    found = []
    for window in rule.windows:
        what: Pattern | Mapping[Value | None, int]
        if isinstance(window.what, Pattern):
            what, factor = window.what, 1
        else:
            factor = math.gcd(*weights_of(window).values())
            what = {value: weight // factor for value, weight in weights_of(window).items()}
        quota = Quota(window, what, window.min or 0, window.max)
        if window.length is not None:
            length = window.length - _size(what) + 1
            if ring and length % ring == 0:
                factor *= length // ring
            else:
                first = window.at + _size(what) - 1
                quota = replace(quota, length=length, first=first, every=window.every)
        high = None if quota.high is None else quota.high // factor
        found.append(replace(quota, low=-(-quota.low // factor), high=high))
    return found


def may_begin(pattern: Pattern, t: int, ring: int | None = None) -> bool:
    """Whether an occurrence may begin in period `t`, on a line or a ring of that many periods."""
    if pattern.at is None:
        return True
    every = pattern.every or ring
    return (t - pattern.at) % every == 0 if every else t == pattern.at


def _size(what: Pattern | Mapping[Value | None, int]) -> int:
    return len(what.steps) if isinstance(what, Pattern) else 1
