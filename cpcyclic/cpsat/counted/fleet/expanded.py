"""A fleet as an integer flow on the expanded network, the paper's Q′ for any rule.

Every schedule passes one of a few nodes, the gates. There is a copy of the network for each gate,
and flow returns to the gate that it left, so it splits into schedules. Each copy keeps only the
arcs that lie on one of its schedules and on none of an earlier copy's. A line has one gate.
"""

from __future__ import annotations

from collections.abc import Iterable

from ortools.graph.python import max_flow

from ....arguments import TooLargeError
from ....automaton import compile_rule
from ....network import Arc, Network, Node
from ...builder import Assignment, ones
from ..flow import Flow
from ..rows import Layout

_DEPTH = 60
"""The periods within which gates are looked for."""


class Expanded(Layout):
    blame = ""

    def fits(self, most_arcs: int) -> bool:
        """Work out the copies, unless they have more than `most_arcs`. `post` needs them."""
        if self.n > most_arcs:
            return False
        try:
            automaton = compile_rule(self.rule, self.n, False, None, None, True)
            self.blame = automaton.blame
            if automaton.open_in.sum(axis=1)[automaton.phase].sum() > 4 * most_arcs:
                return False
            network = Network.of(automaton, False)
        except TooLargeError as error:
            self.blame = "".join(str(error).partition(", mostly because")[1:])
            return False
        self._arcs: dict[Node, list[Arc]] = {}
        for gate in _gates(network):
            self._arcs[gate] = _through(network, gate, set(self._arcs))
            most_arcs -= len(self._arcs[gate])
            if most_arcs < 0:
                return False
        return True

    def post(self) -> None:
        self._copies = {
            gate: Flow(self.builder, arcs, self.most) for gate, arcs in self._arcs.items()
        }
        for flow in self._copies.values():
            for arc, variable in flow.on.items():
                self.held[arc.tail[0], arc.symbol].append((1, variable))
        leaving = (flow.variables(flow.leaving[gate]) for gate, flow in self._copies.items())
        self.require_size(ones(variable for variables in leaving for variable in variables))

    def decode(self, solution: Assignment) -> Iterable[Iterable[int]]:
        for gate, flow in self._copies.items():
            left = {arc: solution[variable] for arc, variable in flow.on.items()}
            node, row = gate, [0] * self.n
            while arc := flow.follow(left, node):
                node, row[arc.tail[0]] = arc.head, arc.symbol
                if node == gate:
                    yield list(row)


def _gates(network: Network) -> list[Node]:
    """The fewest nodes that every walk through the first periods passes: a minimum cut."""
    depth = min(network.n, _DEPTH)
    numbers = {node: 2 * i + 2 for i, node in enumerate(network.leaving) if node[0] < depth}
    graph, plenty = max_flow.SimpleMaxFlow(), len(numbers) + 1
    for node, number in numbers.items():
        graph.add_arc_with_capacity(number, number + 1, 1)
        if node[0] == 0:
            graph.add_arc_with_capacity(0, number, plenty)
        for head in (
            [1] if node[0] == depth - 1 else [numbers[a.head] for a in network.leaving[node]]
        ):
            graph.add_arc_with_capacity(number + 1, head, plenty)
    if not numbers:
        return []
    graph.solve(0, 1)
    near = set(graph.get_source_side_min_cut())
    return [node for node, number in numbers.items() if number in near and number + 1 not in near]


def _through(network: Network, gate: Node, avoided: set[Node]) -> list[Arc]:
    """The arcs of the closed walks of one lap through `gate` that avoid the given nodes."""
    layers, nodes = [], {gate}
    for _ in range(network.n):
        layers.append(
            [a for v in sorted(nodes) for a in network.leaving[v] if a.head not in avoided]
        )
        nodes = {arc.head for arc in layers[-1]}
    nodes = {gate}
    for layer in reversed(layers):
        layer[:] = [arc for arc in layer if arc.head in nodes]
        nodes = {arc.tail for arc in layer}
    return [arc for layer in layers for arc in layer]
