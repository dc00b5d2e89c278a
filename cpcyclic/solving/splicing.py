"""Joins the rings of a circulation into one, and keeps every total that the caller can see.

Two rows of different rings trade the rest of their schedules from some period on. That changes no
count. If the rule allows both trades, each row soon runs into the other's old walk.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from ..horizon.network import Arc, Network, Node

_STEPS = 3000
"""The steps after which the search for one trade is given up."""

_Trade = tuple[tuple[Arc, ...], tuple[Arc, ...]]
"""The arcs that lose a row, and those that gain one."""


def rings_of(network: Network, used: Mapping[Arc, int]) -> list[list[Node]]:
    """The nodes of each ring that the arcs in use form, smallest first."""
    left, found = {arc.tail for arc in used}, []
    while left:
        reached = [min(left)]
        left.remove(reached[0])
        for node in reached:
            for arc in network.leaving[node]:
                if arc.head in left and arc in used:
                    left.remove(arc.head)
                    reached.append(arc.head)
        found.append(reached)
    return sorted(found, key=len)


def spliced(
    network: Network, used: Counter[Arc], kept: Sequence[tuple[int, bool]]
) -> Counter[Arc] | None:
    """A connected circulation, if trades reach one.

    Args:
        kept: the marks whose totals may not change, and whether those are by period.
    """

    def totals(arcs: Sequence[Arc]) -> list[dict[int, int]]:
        found: list[dict[int, int]] = [Counter() for _ in kept]
        for (total, (i, by_period)), arc in product(zip(found, kept), arcs):
            total[arc.tail[0] * by_period] += arc.marks[i]
        return found

    while len(rings := rings_of(network, used)) > 1:
        for trade in islice(_trades(network, used, rings), _STEPS):
            if trade and totals(trade[0]) == totals(trade[1]) and Counter(trade[0]) <= used:
                after = used - Counter(trade[0]) + Counter(trade[1])
                if len(rings_of(network, after)) < len(rings):
                    used = after
                    break
        else:
            return None
    return used


def _trades(
    network: Network, used: Counter[Arc], rings: list[list[Node]]
) -> Iterator[_Trade | None]:
    """Trades between the smallest ring and another, shortest first; `None` for any other step."""

    def reading(node: Node, symbol: int) -> Arc | None:
        return next((arc for arc in network.leaving[node] if arc.symbol == symbol), None)

    def in_use(node: Node) -> list[Arc]:
        return [arc for arc in network.leaving[node] if arc in used]

    pairs = ((a, b) for ring in rings[1:] for b in ring for a in rings[0] if a[0] == b[0])
    queue: list[tuple[Node, Node, Node, Node, _Trade]]
    queue = [(a, b, a, b, ((), ())) for a, b in islice(pairs, _STEPS // 3)]
    for a, b, with_b, with_a, (old, new) in queue:
        for one, other in product(in_use(a), in_use(b)):
            first, second = reading(with_b, other.symbol), reading(with_a, one.symbol)
            if first and second:
                trade = (*old, one, other), (*new, first, second)
                if (first.head, second.head) == (other.head, one.head):
                    yield trade
                else:
                    queue.append((one.head, other.head, first.head, second.head, trade))
        yield None
