"""The price of a schedule's runs by their lengths, as terms that are exact in every solution."""

from __future__ import annotations

from typing import Any

from ...arguments import TooLargeError
from ..builder import TRUE, ones
from ..prices import Pricing, Tariff
from .ring import Group, Ring

MAX_PRICED_RUNS = 500_000
"""The most pairs of a start and a length that get a literal of their own."""


def check_size(pricing: Pricing, periods: int) -> None:
    priced = sum(map(bool, pricing.inner.prices[:-1]))
    if periods * priced > MAX_PRICED_RUNS:
        raise TooLargeError(
            f"costs prices {priced:,} lengths on {periods:,} periods, past the limit of "
            f"{MAX_PRICED_RUNS:,} lengths times periods; give the rule a maximum, "
            "or let the cost grow linearly from some length on"
        )


def length_terms(ring: Ring, group: Group, pricing: Pricing) -> list[tuple[Any, int]]:
    """Every run at the inner tariff, and then the difference for those that have another."""
    n, inner, first, last = ring.periods, pricing.inner, pricing.first, pricing.last
    terms = _all_runs(ring, group, inner)
    counted = inner.slope * n
    if ring.line:
        terms.append((first(0), TRUE))
        for length in range(1, n + 1):
            for tariff, begin in ((first, 0), (last, n - length)):
                if extra := tariff.step(length) - inner.step(length):
                    terms.append((extra, ring.stretch(group, begin, length)))
        counted = first(n) + last(n) - inner(n)
    if pricing.whole(1) != counted:
        terms.append((pricing.whole(1) - counted, ring.stretch(group, 0, n)))
    return terms


def _all_runs(ring: Ring, group: Group, tariff: Tariff) -> list[tuple[Any, int]]:
    """From the tail on, two literals a period price all lengths."""
    n, builder, inside, tail = ring.n, ring.builder, ring.inside(group), tariff.tail
    singly = [length for length in range(1, tail) if tariff(length)]
    terms: list[tuple[Any, int]] = []
    for t, start in enumerate(ring.starts(group) if any(tariff.prices) or tariff.slope else ()):
        cases = []
        for length in singly:
            exactly = [start, ring.stretch(group, t, length), ~inside[(t + length) % n]]
            cases.append((tariff(length), builder.all_of(exactly)))
        if tariff(tail):
            cases.append((tariff(tail), builder.all_of([start, ring.stretch(group, t, tail)])))
        if len(cases) > 1:  # Implied, but not in the linear relaxation.
            builder.linear([*ones(literal for _, literal in cases), (-1, start)], high=0)
        terms += cases
        if tariff.slope:
            terms.append((tariff.slope, ring.stretch(group, t, tail + 1)))
    return terms
