"""Requires that the arcs which a circulation uses are connected.

Every cycle of the network passes one of a few hubs, so the circulation is connected if the hubs
in use are. The first of them sends a unit of a second commodity to each of the others, along arcs
in use. Unlike a spanning tree, that does not mislead a search that follows the linear relaxation.
"""

from __future__ import annotations

import heapq
from collections import Counter

from ....horizon.network import Arc, Node
from ...builder import FALSE, INFINITY, Assignment, Builder, ones
from ...bulk import add_alike
from ...flow import Flow


class Connection:
    """Making one posts the requirement."""

    def __init__(self, builder: Builder, flow: Flow) -> None:
        self._flow, self._hubs = flow, dict.fromkeys(_hubs(flow))
        self._sent: dict[Arc, int] = {}
        if len(self._hubs) > 1:
            self._post(builder)

    def _post(self, builder: Builder) -> None:
        flow, hubs, others = self._flow, self._hubs, len(self._hubs) - 1
        loads = flow.commodity(builder, others, hubs)
        sent = self._sent = dict(zip(flow.arcs, loads))
        carriers = dict(zip(loads, flow.on.values()))
        add_alike(
            builder.proto, [list(carriers), list(carriers.values())], (-1, others), 0, INFINITY
        )
        root_is_earlier = FALSE
        for hub in hubs:
            into, out = ([sent[arc] for arc in arcs[hub]] for arcs in (flow.entering, flow.leaving))
            in_use = builder.at_least(ones(flow.variables(flow.entering[hub])), 1)
            is_root = builder.all_of([in_use, ~root_is_earlier])
            root_is_earlier = builder.any_of([root_is_earlier, in_use])
            builder.linear([*ones(into), *ones(out, -1), (-1, in_use), (len(hubs), is_root)], low=0)

    def encode(self, known: Assignment) -> None:
        """Add the second commodity to `known`, which holds a connected circulation."""
        flow = self._flow
        known.update(dict.fromkeys(self._sent.values(), 0))
        in_use = [v for v in self._hubs if any(known[flow.on[arc]] for arc in flow.leaving[v])]
        reached, way_in = in_use[:1], {}
        for node in reached:
            for arc in flow.leaving[node]:
                if known[flow.on[arc]] and arc.head not in way_in and arc.head != reached[0]:
                    way_in[arc.head] = arc
                    reached.append(arc.head)
        served = Counter(in_use[1:])
        for node in reversed(reached[1:]):
            served[way_in[node].tail] += served[node]
            if served[node]:
                known[self._sent[way_in[node]]] = served[node]


def _hubs(flow: Flow) -> list[Node]:
    """Nodes that between them lie on every cycle: greedily, those with the most ways through."""
    nodes = list(dict.fromkeys([*flow.entering, *flow.leaving]))
    before = {node: {arc.tail for arc in flow.entering[node]} for node in nodes}
    after = {node: {arc.head for arc in flow.leaving[node]} for node in nodes}

    def ways(node: Node) -> int:
        return len(before[node]) * len(after[node])

    def remove(gone: list[Node]) -> None:
        """Take nodes out, and then all that has no way in or no way out."""
        for node in gone:
            if node in before:
                tails, heads = before.pop(node), after.pop(node)
                for neighbours, links in ((tails, after), (heads, before)):
                    for other in neighbours - {node}:
                        links[other].discard(node)
                        gone += [other] * (not links[other])

    remove([node for node in nodes if not ways(node)])
    queue, hubs = sorted((-ways(node), node) for node in before), []
    while queue:
        stale, node = heapq.heappop(queue)
        if node in before and -stale > ways(node):
            heapq.heappush(queue, (-ways(node), node))
        elif node in before:
            hubs.append(node)
            remove([node])
    return hubs
