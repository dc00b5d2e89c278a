"""A rotating roster as a connected circulation.

The rule's automaton is laid over the `n` columns only, and an integer on each arc counts the rows
that use it. A connected circulation has an Euler tour, and that tour is the roster.
"""

from __future__ import annotations

from collections.abc import Iterable

from ortools.sat.python import cp_model

from ...arguments import TooLargeError
from ...automaton import compile_rule
from ...limits import limits_of
from ...network import Arc, Network
from ...quotas import quotas_of
from ...rule import Rule
from ..builder import INFINITY, TRUE, Assignment, ones
from .connectivity import connect
from .flow import Flow
from .observers import Occurring
from .rows import Layout, Rows

WAY_OUT = "use shorter bounds and windows, or add_cyclic_runs on all the rows as one ring"


def add_rotation(model: cp_model.CpModel, rule: Rule, n: int, size: int | cp_model.IntVar) -> Rows:
    """Add `size` rows of `n` periods that, read one after another, are one ring under `rule`.

    Bounds by start have `n` entries. The model's size does not depend on `size`, which may be an
    integer variable. It is exact under any constraints and objective on the handle's counts.
    """
    return Rows(Rotation(model, rule, n, size))


class Circulation(Layout):
    """A rotation less its connectivity: the rows may form several rings."""

    def post(self) -> None:
        builder, length, values = self.builder, self.n * self.most, self.rule.values
        quotas = [quota for quota in quotas_of(self.rule) if quota.length is None]
        try:
            network = Network.of(compile_rule(self.rule, self.n, False, length, None, True), False)
            for quota in quotas:
                network = network.observed(Occurring(quota.what, values, self.n, None))
        except TooLargeError as error:
            raise TooLargeError(f"{error}; {WAY_OUT}") from None
        self.check_range(sum(1 + sum(arc.marks) for arc in network.arcs))
        self.flow = Flow(builder, network.arcs, self.most)
        for arc, variable in self.flow.on.items():
            self.held[arc.tail[0], arc.symbol].append((1, variable))
        self.require_size(ones(on for arc, on in self.flow.on.items() if arc.tail[0] == 0))
        any_rows = TRUE if self.least else builder.at_least(self.size, 1)
        for i, quota in enumerate(quotas):
            terms = [(arc.marks[i], on) for arc, on in self.flow.on.items() if arc.marks[i]]
            high = INFINITY if quota.high is None else min(quota.high, INFINITY)
            builder.linear(terms, min(quota.low, INFINITY), high, only_if=[any_rows])
        for limit in limits_of(self.rule, self.n, length):
            if limit.must_break:
                outside = [a for a in self.flow.arcs if values[a.symbol] not in limit.group]
                builder.linear(ones(self.flow.variables(outside)), low=1, only_if=[any_rows])

    def decode(self, solution: Assignment) -> Iterable[Iterable[int]]:
        """The rows of one Euler tour, by Hierholzer's method: all rows if the flow is connected."""
        left = {arc: solution[variable] for arc, variable in self.flow.on.items()}
        origin = next((arc.tail for arc in left if arc.tail[0] == 0 and left[arc]), None)
        if origin is None:
            return []
        path: list[Arc] = []
        backwards = []
        while True:
            arc = self.flow.follow(left, path[-1].head if path else origin)
            if arc is not None:
                path.append(arc)
            elif path:
                backwards.append(path.pop().symbol)
            else:
                tour = backwards[::-1]
                return [tour[first : first + self.n] for first in range(0, len(tour), self.n)]


class Rotation(Circulation):
    def post(self) -> None:
        super().post()
        connect(self.builder, self.flow)
