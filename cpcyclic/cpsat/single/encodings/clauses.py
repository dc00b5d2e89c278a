"""A clause against each run that is too short, each window that is too long and each pattern.

No helper variables. The size is `n` times the sum of the bounds, and the linear relaxation is weak.
"""

from __future__ import annotations

from ....horizon.lengths import Lengths
from ....rule import as_pattern
from ..ring import Ring, window


def size(ring: Ring) -> int:
    n = ring.n
    total = n * sum(len(as_pattern(pattern).steps) for pattern in ring.rule.forbid)
    for allowed in ring.lengths:
        total += sum(3 * (low - 1) if low < n else 2 for low in allowed.low)
        total += sum(high + 2 for high in allowed.high if high < n)
    return total


def post(ring: Ring, only_if: int) -> None:
    post_runs(ring, only_if)
    post_patterns(ring, only_if)


def post_runs(ring: Ring, only_if: int) -> None:
    for allowed in ring.lengths:
        post_minima(ring, allowed, only_if)
        post_maxima(ring, allowed, only_if)


def post_minima(ring: Ring, allowed: Lengths, only_if: int) -> None:
    inside, clause = ring.inside(allowed.group), ring.builder.clause
    for t, low in enumerate(allowed.low):
        unless = (~only_if, inside[t - 1], ~inside[t])
        if low == ring.n:
            clause(unless)
        else:
            for later in window(inside, t + 1, low - 1):
                clause((*unless, later))


def post_maxima(ring: Ring, allowed: Lengths, only_if: int) -> None:
    inside, clause = ring.inside(allowed.group), ring.builder.clause
    outside = [~literal for literal in inside]
    for t, high in enumerate(allowed.high):
        if high < ring.n:
            # The window is too long whenever its run began, unless an earlier start may go further.
            began_earlier = [inside[t - 1]] if high < allowed.monotone_high[t] else []
            clause([~only_if, *began_earlier, *window(outside, t, high + 1)])
    if allowed.must_break:
        clause([~only_if, *outside])


def post_patterns(ring: Ring, only_if: int) -> None:
    """The forbidden patterns, and a run from a line's past that must go on."""
    for allowed in ring.lengths:
        if allowed.goes_on:
            ring.builder.clause([~only_if, ring.inside(allowed.group)[0]])
    for literals in ring.placed_patterns():
        ring.builder.clause([~only_if, *[~literal for literal in literals]])
