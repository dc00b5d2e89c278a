"""A fleet as an integer flow on the expanded network, the paper's Q′ for any rule.

There is a copy of the network for each state at the seam, and flow returns to the state that it
left, so it splits into rings. The ring is cut where it has the fewest states, each copy keeps only
the arcs that lie on one of its rings, and a stretch without forks is one variable.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ....arguments import TooLargeError
from ....automaton import compile_rule
from ...builder import Assignment, ones
from ..network import Flow, follow, laid_out, merged
from ..rows import Layout


class Expanded(Layout):
    def fits(self, most_arcs: int) -> bool:
        """Work out the copies, unless they have more than `most_arcs`. `post` needs them."""
        if self.n > most_arcs:
            return False
        try:
            automaton = compile_rule(self.rule, self.n)
        except TooLargeError:
            return False
        if self.n * automaton.arcs > 4 * most_arcs:
            return False
        automaton = merged(automaton)
        through = automaton.seams_through()
        self._cut = int(np.argmin([len(set(automaton.source[seams != 0])) for seams in through]))
        self._automaton = replace(automaton, phase=np.roll(automaton.phase, -self._cut))
        self._through = self._automaton.seams_through() if self._cut else through
        arcs: int = sum(seams.bit_count() for row in self._through for seams in row)
        return arcs <= most_arcs

    def post(self) -> None:
        self._copies = []
        for seam in range(self._automaton.states):
            chosen = (np.flatnonzero(seams >> seam & 1) for seams in self._through)
            flow = Flow(self.builder, laid_out(self._automaton, chosen), self.most)
            self._copies.append(flow)
            for arc, variable in flow.on.items():
                self.held[(arc.tail[0] + self._cut) % self.n, arc.symbol].append((1, variable))
        leaving = (flow.variables(flow.leaving[0, seam]) for seam, flow in enumerate(self._copies))
        self.require_size(ones(variable for variables in leaving for variable in variables))

    def decode(self, solution: Assignment) -> Iterable[Iterable[int]]:
        for seam, flow in enumerate(self._copies):
            left = {arc: solution[variable] for arc, variable in flow.on.items()}
            node, row = (0, seam), []
            while arc := follow(flow.leaving, left, node):
                node = arc.head
                row.append(arc.symbol)
                if len(row) == self.n:
                    yield row[self.n - self._cut :] + row[: self.n - self._cut]
                    row = []
