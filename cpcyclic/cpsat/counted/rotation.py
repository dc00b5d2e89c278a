"""A rotating roster as a connected circulation.

The rule's automaton is laid over the `n` columns only, and an integer on each arc counts the rows
that use it. A connected circulation has an Euler tour, and that tour is the roster.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ortools.sat.python import cp_model

from ...arguments import TooLargeError
from ...horizon.automaton import compile_rule
from ...horizon.lengths import lengths_of
from ...horizon.network import Arc, Network
from ...horizon.quotas import quotas_of
from ...rule import Rule, Violation, repeated
from ..builder import INFINITY, TRUE, Assignment, ones
from ..flow import Flow
from ..prices import Pricing
from ..single.ring import Group
from .connectivity import Connection
from .layout import Layout, weight_of
from .measures import Measure, Occurring, Priced
from .rows import Rows
from .shape import Shape, Sum

WAY_OUT = "use shorter bounds and windows, or add_cyclic_runs on all the rows as one ring"


def add_rotation(model: cp_model.CpModel, rule: Rule, n: int, size: int | cp_model.IntVar) -> Rows:
    """Add `size` rows of `n` periods that, read one after another, are one ring under `rule`.

    Bounds by start have `n` entries. The model's size does not depend on `size`, which may be an
    integer variable. It is exact under any constraints and objective on the handle's measures.
    """
    return Rows(Shape(model, rule, n, size), Rotation)


class Rotation(Layout):
    """A bound on the whole schedule is a row over the arcs, and needs no state."""

    rotating = True

    def __init__(self, shape: Shape, measures: Sequence[Measure] = ()) -> None:
        super().__init__(shape, measures)
        self._quotas = [quota for quota in quotas_of(shape.rule) if quota.length is None]
        try:
            if not shape.networks:
                automaton = compile_rule(
                    shape.rule, shape.n, False, shape.n * shape.most, None, True
                )
                network = Network.of(automaton, False, shape.starting)
                for quota in self._quotas:
                    network = network.observed(Occurring(shape, quota.what))
                shape.networks[()] = network
            self.network = shape.observed(tuple(measures))
        except TooLargeError as error:
            raise TooLargeError(f"{error}; {WAY_OUT}") from None
        shape.check_range(weight_of(self.network.arcs))

    def post(self) -> list[Sum]:
        builder, shape = self.builder, self.shape
        flow = self.flow = Flow(builder, self.network.arcs, shape.most)
        self.shape.require_size(
            builder, ones(on for arc, on in flow.on.items() if arc.tail[0] == 0)
        )
        any_rows = TRUE if shape.least else builder.at_least(shape.size, 1)
        for i, quota in enumerate(self._quotas, len(shape.groups)):
            terms = [(arc.marks[i], on) for arc, on in flow.on.items() if arc.marks[i]]
            high = INFINITY if quota.high is None else min(quota.high, INFINITY)
            builder.linear(terms, min(quota.low, INFINITY), high, only_if=[any_rows])
        for allowed in lengths_of(shape.rule, shape.n, shape.n * shape.most):
            if allowed.must_break:
                builder.linear(self._outside(allowed.group), low=1, only_if=[any_rows])
        totals = self.totals_on(flow.on.items(), len(self._quotas))
        last = len(totals)
        for measure in reversed(self.measures):
            last -= shape.n if measure.by_period else len(measure.heaviest)
            if isinstance(measure, Priced):
                for i, pricing in enumerate(measure.pricings, last):
                    totals[i] += self._if_endless(measure.group, pricing)
        before = builder.here()
        self.connection = Connection(builder, flow)
        self.connecting = builder.since(before)
        return totals

    def _outside(self, group: Group) -> Sum:
        values = self.shape.rule.values
        return ones(on for arc, on in self.flow.on.items() if values[arc.symbol] not in group)

    def _if_endless(self, group: Group, pricing: Pricing) -> Sum:
        """What an endless run costs beyond the slope that its arcs are marked with."""
        builder, shape, whole = self.builder, self.shape, pricing.whole
        lengths = lengths_of(shape.rule, shape.n, shape.n * shape.most)
        if any(allowed.group >= group and not allowed.endless for allowed in lengths):
            return []
        endless, terms = ~builder.at_least(self._outside(group), 1), []
        least, slope = max(1, shape.least), pricing.inner.slope * shape.n
        for rows in range(least, min(shape.most, max(least, whole.tail)) + 1):
            extra = whole(rows) - slope * rows if rows == least else whole.step(rows) - slope
            if extra:
                reached = TRUE if rows <= shape.least else builder.at_least(shape.size, rows)
                terms.append((extra, builder.all_of([endless, reached])))
        beyond = max(least, whole.tail)
        if whole.slope != slope and beyond < shape.most:
            counted = builder.all_of([endless, builder.at_least(shape.size, beyond)])
            more = builder.helper(
                0, shape.most, lambda known: known[counted] * (known.total(shape.size) - beyond)
            )
            builder.linear([*shape.size, (-1, more)], beyond, beyond, [counted])
            builder.linear([(1, more)], 0, 0, [~counted])
            terms.append((whole.slope - slope, more))
        return terms

    def faults(self, rows: list[list[Any]]) -> Iterator[tuple[str, Violation]]:
        if rows:
            rule = repeated(self.shape.rule, len(rows), self.shape.n)
            for violation in rule.violations([value for row in rows for value in row]):
                yield "rows, read as one ring,", violation

    def encode(self, rows: list[list[int]], known: Assignment) -> None:
        used = Counter(
            self.network.walk([symbol for row in rows for symbol in row]) if rows else ()
        )
        self.encode_flow(used, known)

    def visible_marks(self) -> list[tuple[int, bool]]:
        """The marks whose totals the rule or the caller can see, and whether by period."""
        groups, marks = self.shape.groups, [False] * len(self._quotas)
        marks += [measure.by_period for measure in self.measures for _ in measure.heaviest]
        asked = [(i, True) for i, group in enumerate(groups) if group in self.shape.asked]
        return [*asked, *enumerate(marks, len(groups))]

    def encode_flow(self, used: Counter[Arc], known: Assignment) -> None:
        known.update({variable: used[arc] for arc, variable in self.flow.on.items()})
        self.connection.encode(known)

    def decode(self, solution: Assignment) -> Iterable[Iterable[int]]:
        """The rows of one Euler tour, by Hierholzer's method."""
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
                n = self.shape.n
                return [tour[first : first + n] for first in range(0, len(tour), n)]
