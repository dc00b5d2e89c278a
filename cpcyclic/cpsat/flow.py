"""An integer flow on a network."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable

from ..horizon.network import Arc, Node, by_end
from .builder import Builder


class Flow:
    """An integer on each arc, conserved at each node. A path without forks has one variable."""

    def __init__(self, builder: Builder, arcs: list[Arc], most: int) -> None:
        self.arcs, self.leaving, self.entering = arcs, by_end(arcs, 0), by_end(arcs, 2)
        self._into: dict[Node, list[int]] = defaultdict(list)
        self._out: dict[Node, list[int]] = defaultdict(list)
        for position, (tail, _, head, _) in enumerate(arcs):
            self._out[tail].append(position)
            self._into[head].append(position)
        self.on = dict(zip(arcs, self.commodity(builder, most)))

    def commodity(self, builder: Builder, most: int, ends: Container[Node] = ()) -> list[int]:
        """A new variable for each arc, in order, conserved at every node but `ends`."""
        shared = {
            out[0]: into[0]
            for node, out in self._out.items()
            if len(out) == len(into := self._into[node]) == 1 and into < out and node not in ends
        }
        fresh = iter(builder.free_each(len(self.arcs) - len(shared), 0, most))
        on: list[int] = []
        for position in range(len(self.arcs)):
            on.append(on[shared[position]] if position in shared else next(fresh))
        sides = (
            ([on[i] for i in self._into[node]], [on[i] for i in out])
            for node, out in self._out.items()
            if out[0] not in shared and node not in ends
        )
        builder.balance_each((into, out) for into, out in sides if into != out)
        return on

    def variables(self, arcs: Iterable[Arc]) -> list[int]:
        return [self.on[arc] for arc in arcs]

    def follow(self, left: dict[Arc, int], node: Node) -> Arc | None:
        """Take one unit from an arc out of `node` that has some `left`."""
        for arc in self.leaving[node]:
            if left[arc]:
                left[arc] -= 1
                return arc
        return None
