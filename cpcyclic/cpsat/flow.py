"""An integer flow on a network."""

from __future__ import annotations

from collections.abc import Iterable

from ..horizon.network import Arc, Node, by_end
from .builder import Builder, ones


class Flow:
    """An integer on each arc, conserved at each node. A path without forks has one variable."""

    def __init__(self, builder: Builder, arcs: list[Arc], most: int) -> None:
        self.arcs, self.leaving, self.entering = arcs, by_end(arcs, 0), by_end(arcs, 2)
        self.on: dict[Arc, int] = {}
        for arc in arcs:
            before = self.entering[arc.tail]
            unforked = len(before) == len(self.leaving[arc.tail]) == 1 and before[0] in self.on
            self.on[arc] = self.on[before[0]] if unforked else builder.free(0, most)
        for node in self.leaving:
            into, out = self.variables(self.entering[node]), self.variables(self.leaving[node])
            if into != out:
                builder.linear([*ones(into), *ones(out, -1)], 0, 0)

    def variables(self, arcs: Iterable[Arc]) -> list[int]:
        return [self.on[arc] for arc in arcs]

    def follow(self, left: dict[Arc, int], node: Node) -> Arc | None:
        """Take one unit from an arc out of `node` that has some `left`."""
        for arc in self.leaving[node]:
            if left[arc]:
                left[arc] -= 1
                return arc
        return None
