"""A clause against each run that is too short, each window that is too long and each pattern.

No helper variables. The size is `n` times the sum of the bounds, and the linear relaxation is weak.
"""

from __future__ import annotations

from ....limits import Limits
from ....rule import as_pattern
from ..ring import Ring, window


def size(ring: Ring) -> int:
    n = ring.n
    total = n * sum(len(as_pattern(pattern).steps) for pattern in ring.rule.forbid)
    for limit in ring.limits:
        total += sum(3 * (low - 1) if low < n else 2 for low in limit.low)
        total += sum(high + 2 for high in limit.high if high < n)
    return total


def post(ring: Ring, only_if: int) -> None:
    post_runs(ring, only_if)
    post_patterns(ring, only_if)


def post_runs(ring: Ring, only_if: int) -> None:
    for limit in ring.limits:
        post_minima(ring, limit, only_if)
        post_maxima(ring, limit, only_if)


def post_minima(ring: Ring, limit: Limits, only_if: int) -> None:
    inside, clause = ring.inside(limit.group), ring.builder.clause
    for t, low in enumerate(limit.low):
        unless = (~only_if, inside[t - 1], ~inside[t])
        if low == ring.n:
            clause(unless)
        else:
            for later in window(inside, t + 1, low - 1):
                clause((*unless, later))


def post_maxima(ring: Ring, limit: Limits, only_if: int) -> None:
    inside, clause = ring.inside(limit.group), ring.builder.clause
    outside = [~literal for literal in inside]
    for t, high in enumerate(limit.high):
        if high < ring.n:
            # The window is too long whenever its run began, unless an earlier start may go further.
            began_earlier = [inside[t - 1]] if high < limit.monotone_high[t] else []
            clause([~only_if, *began_earlier, *window(outside, t, high + 1)])
    if limit.must_break:
        clause([~only_if, *outside])


def post_patterns(ring: Ring, only_if: int) -> None:
    """The forbidden patterns, and a run from a line's past that must go on."""
    for limit in ring.limits:
        if limit.goes_on:
            ring.builder.clause([~only_if, ring.inside(limit.group)[0]])
    for literals in ring.placed_patterns():
        ring.builder.clause([~only_if, *[~literal for literal in literals]])
