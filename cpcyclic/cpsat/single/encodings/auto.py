"""Chooses between clauses and starts. docs/performance.md has the measurements.

Clauses are the smallest and find solutions soonest. Starts prove optima: the longer a minimum,
the more their relaxation gains. Rules of many values are mostly rosters, where finding a solution
is the hard part, so they keep to clauses for longer.
"""

from __future__ import annotations

from typing import NamedTuple

from ...builder import Posted
from ..ring import Ring
from . import clauses, starts

SHORT_MINIMUM = 3
SHORT_MINIMUM_OF_MANY = 8
SHORT_MAXIMUM = 24


def size(ring: Ring) -> int:
    """Linear in the ring whatever the bounds, so nothing counts against the limit."""
    return 0


class Automatic(NamedTuple):
    """A schedule as `post` left it. `starts` is empty where it took clauses."""

    ring: Ring
    only_if: int
    starts: Posted


def post(ring: Ring, only_if: int) -> Automatic:
    if _is_short(ring):
        clauses.post(ring, only_if)
        return Automatic(ring, only_if, Posted(range(0), range(0)))
    for limit in ring.limits:  # The handle shares these, so they stand apart from the condition.
        ring.starts(limit.group), ring.stops(limit.group)
    list(ring.placed_patterns())
    before = ring.builder.here()
    starts.post(ring, only_if)
    return Automatic(ring, only_if, ring.builder.since(before))


def _is_short(ring: Ring) -> bool:
    minimum = SHORT_MINIMUM if len(ring.rule.values) <= 2 else SHORT_MINIMUM_OF_MANY
    return all(
        all(low <= minimum or low == ring.n for low in limit.low)
        and all(high <= SHORT_MAXIMUM or high == ring.n for high in limit.high)
        for limit in ring.limits
    )
