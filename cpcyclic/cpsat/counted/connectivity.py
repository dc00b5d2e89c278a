"""Requires that the arcs which a circulation uses are connected.

Every cycle of the network passes one of a few hubs, so the circulation is connected if the hubs
in use are. The first of them sends a unit of a second commodity to each of the others, along arcs
in use. Unlike a spanning tree, that does not mislead a search that follows the linear relaxation.
"""

from __future__ import annotations

import heapq

from ...network import Arc, Node
from ..builder import FALSE, Builder, ones
from .flow import Flow


def connect(builder: Builder, flow: Flow) -> None:
    hubs = dict.fromkeys(_hubs(flow))
    others = len(hubs) - 1
    if others < 1:
        return
    sent: dict[Arc, int] = {}
    for arc in flow.arcs:
        before = flow.entering[arc.tail]
        unforked = arc.tail not in hubs and len(before) == len(flow.leaving[arc.tail]) == 1
        if unforked and before[0] in sent:
            sent[arc] = sent[before[0]]
        else:
            sent[arc] = builder.free(0, others)
            builder.linear([(1, sent[arc]), (-others, flow.on[arc])], high=0)
    root_is_earlier = FALSE
    for node in dict.fromkeys([*hubs, *flow.entering, *flow.leaving]):
        into, out = ([sent[arc] for arc in arcs[node]] for arcs in (flow.entering, flow.leaving))
        kept = [*ones(into), *ones(out, -1)]
        if node in hubs:
            in_use = builder.at_least(ones(flow.variables(flow.entering[node])), 1)
            is_root = builder.all_of([in_use, ~root_is_earlier])
            root_is_earlier = builder.any_of([root_is_earlier, in_use])
            builder.linear([*kept, (-1, in_use), (len(hubs), is_root)], low=0)
        elif into != out:
            builder.linear(kept, 0, 0)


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
