"""A rule's bounds, cut down to what they mean on a ring of a given length."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .arguments import Value, members
from .rule import Bound, Rule


@dataclass(frozen=True)
class Limits:
    """The lengths that a run of `group` may have, by the period in which it starts.

    A run that starts also ends, so it lasts at most `length - 1` periods. Bounds are capped at
    `length`: as a `low` it means that no run may start, and as a `high` that any length will do.
    Only `endless` tells a huge maximum from none.
    """

    group: frozenset[Value]
    low: list[int]
    high: list[int]
    endless: bool
    length: int

    @cached_property
    def open_ended(self) -> bool:
        """Whether some start has no maximum that a run could reach."""
        return self.length in self.high

    @property
    def must_break(self) -> bool:
        """Whether the endless run is banned though no maximum rules it out."""
        return self.open_ended and not self.endless

    @cached_property
    def monotone_low(self) -> list[int]:
        """The largest minima within `low` under which a later start never may end earlier."""
        low, n = list(self.low), len(self.low)
        for t in range(2 * n - 1, -1, -1):
            low[t % n] = min(low[t % n], low[(t + 1) % n] + 1)
        return low

    @cached_property
    def monotone_high(self) -> list[int]:
        """The smallest maxima beyond `high` under which a later start never must end earlier."""
        high, n = list(self.high), len(self.high)
        for t in range(2 * n):
            high[t % n] = max(high[t % n], high[(t - 1) % n] - 1)
        return high


def limits_of(rule: Rule, n: int, length: int | None = None) -> list[Limits]:
    """The limits that restrict anything, on a ring of `length` whose bounds repeat after `n`."""
    ring = n if length is None else length

    def spread(bound: Bound, default: int, cap_from: int) -> list[int]:
        entries = [entry or default for entry in (bound if isinstance(bound, tuple) else [bound])]
        return [entry if entry < cap_from else ring for entry in entries] * (n // len(entries))

    found = []
    for key, (low, high) in rule.runs.items():
        lows = spread(low, 1, ring)
        if high is not None or max(lows) > 1:
            found.append(
                Limits(members(key), lows, spread(high, ring, ring - 1), high is None, ring)
            )
    return found


def reach_back(bound: list[int]) -> list[int]:
    """For each period, how many of the latest starts have a run of `bound` that covers it.

    `bound` is weakly monotone, so those starts are consecutive and end at the period itself.
    """
    n = len(bound)
    first, widths = -max(bound), []
    for t in range(n):
        while first + bound[first % n] <= t:
            first += 1
        widths.append(t - first + 1)
    return widths
