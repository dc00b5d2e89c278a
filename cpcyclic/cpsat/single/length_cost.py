"""The price of a ring's runs by their lengths, as terms that are exact in every solution."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any

from ...arguments import TooLargeError, as_integer, as_number, shown
from ..builder import ones
from .ring import Group, Ring

MAX_PRICED_RUNS = 500_000
"""The most pairs of a start and a length that get a literal of their own."""

MAX_COST = 10**12
"""So that a sum over the longest ring fits CP-SAT's integers."""

_ROUNDING = 8 * sys.float_info.epsilon


def length_terms(ring: Ring, group: Group, costs: Any, enforced: bool) -> list[tuple[Any, int]]:
    """Terms for the sum of `costs[length]` over the runs of `group`.

    Args:
        enforced: whether the rule always holds, so that lengths which it bans need no price.
    """
    n, builder = ring.n, ring.builder
    shortest, longest, endless = 1, n - 1, True
    for limit in ring.limits if enforced else ():
        if limit.group == group:
            shortest, longest = max(shortest, min(limit.low)), min(longest, max(limit.high))
        if limit.group >= group:
            longest, endless = min(longest, max(limit.high)), endless and limit.endless
    price_of = _as_function(costs)
    price = {length: price_of(length) for length in range(shortest, longest + 1)}
    endless_price = price_of(n) if endless else 0

    # From `tail` on, each further period adds `slope`: two literals a period price all such runs.
    tail, slope = _linear_tail(price, shortest, longest)
    singly = [length for length in range(shortest, tail) if price[length]]
    if n * len(singly) > MAX_PRICED_RUNS:
        raise TooLargeError(
            f"costs prices {len(singly):,} lengths on {n:,} periods, past the limit of "
            f"{MAX_PRICED_RUNS:,} lengths times periods; give the rule a maximum, "
            "or let the cost grow linearly from some length on"
        )

    terms: list[tuple[Any, int]] = []
    inside = ring.inside(group)
    for t, start in enumerate(ring.starts(group)):
        cases = []
        for length in singly:
            exactly = [start, ring.stretch(group, t, length), ~inside[(t + length) % n]]
            cases.append((price[length], builder.all_of(exactly)))
        if price.get(tail):
            cases.append((price[tail], builder.all_of([start, ring.stretch(group, t, tail)])))
        if len(cases) > 1:  # Implied, but not in the linear relaxation.
            builder.linear([*ones(literal for _, literal in cases), (-1, start)], high=0)
        terms += cases
        if slope:
            terms.append((slope, ring.stretch(group, t, tail + 1)))
    if endless and endless_price != slope * n:
        terms.append((endless_price - slope * n, ring.endless(group)))
    return terms


def _linear_tail(price: dict[int, Any], shortest: int, longest: int) -> tuple[int, Any]:
    """The length from which the price is a straight line, and its slope."""
    if longest <= shortest:
        return shortest, 0
    tail, slope = longest, price[longest] - price[longest - 1]
    while tail > shortest and _on_one_line(price, tail - 1, longest):
        tail -= 1
    if tail < longest and isinstance(slope, float):  # The widest base has the least rounding.
        slope = (price[longest] - price[tail]) / (longest - tail)
    return (longest, 0) if slope and longest - tail < 8 else (tail, slope)


def _on_one_line(price: dict[int, Any], first: int, last: int) -> bool:
    """Whether `first` continues the line from `last` to `first + 1`, up to rounding."""
    if last - first < 2:
        return True
    a, b, z, steps = price[first], price[first + 1], price[last], last - first - 1
    error = abs((b - a) * steps - (z - b)) / steps
    exact = all(isinstance(one, int) for one in (a, b, z))
    return bool(error <= (0 if exact else _ROUNDING * max(abs(a), abs(b), abs(z))))


def _as_cost(given: Any, name: str) -> Any:
    cost = as_number(given, name)
    if not isinstance(cost, int | float) or abs(cost) > MAX_COST:
        raise ValueError(
            f"{name} is {shown(cost)}; give an integer or a float within ±{MAX_COST:,}"
        )
    return cost


def _as_function(costs: Any) -> Callable[[int], Any]:
    if isinstance(costs, Mapping):
        table = {
            as_integer(length, "a length in costs", 1): _as_cost(cost, f"costs[{length}]")
            for length, cost in costs.items()
        }
        return lambda length: table.get(length, 0)
    if callable(costs):
        return lambda length: _as_cost(costs(length), f"costs({length})")
    raise TypeError(
        f"costs is {shown(costs)}; give a mapping from length to cost, or a function of the length"
    )
