"""The pricing problem: one person's cheapest schedule, under any prices on their variables.

It is a resource-constrained shortest path through the layered graph of their rule.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...horizon.automaton import Array, Automaton, Matcher
from ...horizon.totals import Grid, Scratch, Total
from ..params import PricingParams
from .features import Features, Unusable
from .private import Group, Sum
from .resources import Resource, choose_resources, size_of, with_resource
from .trellis import Layout, Trellis


@dataclass(frozen=True, eq=False)
class Schedule:
    """A schedule that obeys what the person's walk holds.

    Attributes:
        values: of the person's variables.
        charges: what it costs beyond those, such as the slack of a soft total.
        paths: each kept total after each of its periods.
    """

    symbols: Array
    values: Array
    charges: float
    paths: dict[Resource, Array]


class Person:
    """Making one decides what the walk holds. `attach` then says which variables have a price.

    Attributes:
        left_out: the rows of totals that the walk does not keep at first.
        charge_terms, rewards: how many charges there are, and the size of the negative ones.
        is_exact: whether `cheapest` searches all schedules, and so gives a bound.
    """

    def __init__(
        self,
        features: Features,
        automaton: Automaton,
        sums: Sequence[Sum],
        most_work: float,
        trellis_of: Callable[[Layout], Trellis],
        params: PricingParams,
    ) -> None:
        self.features, ring = features, features.ring
        named = ring.rule.values
        reads = tuple(named.index(v) if v in named else len(named) for v in features.values)
        events = tuple(features.shapes), tuple(features.beginning)
        matcher = None
        if features.tracked:
            matcher = Matcher(
                list(features.tracked), features.values, features.n, ring.line, ring.lengths, True
            )
        self._layout = Layout(
            automaton, not ring.line, reads, (), tuple(features.allowed), *events, matcher
        )
        self._trellis_of = trellis_of
        self._charges = np.zeros((features.n, features.column(~len(features.tracked))))
        self._charges[:, : len(reads)] = features.charges
        for (t, shape), charge in features.event_charges.items():
            self._charges[t, features.column(shape)] = charge
        resources = [Resource.of(total, features, self._reachable(total, sums)) for total in sums]
        if any((resource.low > resource.high).any() for resource in resources):
            raise Unusable
        for resource in resources:
            self._charges[0, : len(reads)] += (
                0 if resource.sides or resource.is_priced else resource.costs[0]
            )
        resources = [resource for resource in resources if resource.sides or resource.is_priced]
        self._caps = [resource for resource in resources if resource.is_cap]
        self._loose_caps: list[Resource] = []
        others = [resource for resource in resources if not resource.is_cap]
        trellis = self._trellis_for([resource.total for resource in others])
        if not len(trellis.starts):
            raise Unusable
        self._keep(
            choose_resources(others, len(trellis.period) * len(trellis.starts), most_work, params)
        )
        self._most_work = min(
            most_work, max(params.small_work, params.cap_growth * self._work(self._axes))
        )
        left = (resource for resource in resources if resource not in self._kept)
        self.left_out: list[Group] = [group for resource in left for group in resource.total.groups]
        charges = np.concatenate([self._charges.ravel(), *(total.costs for total in sums)])
        self.charge_terms, self.rewards = len(charges), -float(charges[charges < 0].sum())
        self.is_exact = all(resource.reach is None for resource in self._kept)

    def _trellis_for(self, kept: Sequence[Sum]) -> Trellis:
        nothing = np.zeros(len(self.features.values), int)
        weights = np.vstack([nothing, *(total.weights for total in kept)])
        numbers: dict[bytes, int] = {}
        classes = tuple(numbers.setdefault(own.tobytes(), len(numbers)) for own in weights.T)
        return self._trellis_of(self._layout._replace(classes=classes))

    def _reachable(self, total: Sum, sums: Sequence[Sum]) -> tuple[float, float]:
        """Bounds on a total of events, which exclude each other more than one period can tell."""
        if not total.events or len(set(total.costs[total.costs < math.inf].tolist())) < 2:
            return -math.inf, math.inf
        # Any trellis would do. This one is mostly needed anyway.
        trellis = self._trellis_for([one for one in sums if one.events])
        table = self._table_of(total)
        if not len(trellis.starts):
            raise Unusable
        return trellis.shortest(table), -trellis.shortest(-table)

    def _table_of(self, total: Sum) -> Array:
        table, symbols = np.zeros(self._charges.shape), len(self.features.values)
        table[total.first : total.first + len(total.weights), :symbols] = total.weights
        for (t, shape), weight in total.events.items():
            table[t, self.features.column(shape)] = weight
        return table

    def _work(self, axes: list[list[Resource]]) -> int:
        return len(self._trellis.period) * len(self._trellis.starts) * size_of(axes)

    def _keep(self, axes: list[list[Resource]]) -> None:
        self._axes, self._kept = axes, [resource for axis in axes for resource in axis]
        self._trellis = self._trellis_for([resource.total for resource in self._kept])
        self._adds = [self._adds_of(resource) for resource in self._kept]
        self._grid = self._grid_around({resource: resource.even for resource in self._kept})

    def _keeps_another_cap(self, symbols: Array) -> bool:
        """Most caps never bind. One that is broken gets an axis, if there is room for it."""
        for cap in [cap for cap in self._caps if self.is_exact and cap.is_broken_by(symbols)]:
            self._caps.remove(cap)
            self._loose_caps.append(cap)
            if self._work(wider := with_resource(self._axes, cap)) <= self._most_work:
                self._keep(wider)
                self._loose_caps.pop()
                return True
        return False

    def parts_in(self, schedule: Schedule) -> list[tuple[int, int]]:
        """Each split cell that holds, and its part that does."""
        cells, parts = np.nonzero(schedule.values[self._parts])
        pairs = zip(self._split[cells].tolist(), self._parts[cells, parts].tolist())
        return [(self.variables[cell], self.variables[part]) for cell, part in set(pairs)]

    def attach(self, variables: Sequence[int], parts: Mapping[int, list[int]]) -> None:
        """Prices and values are then in the order of `self.variables`, which begins with these."""
        features, width = self.features, self._charges.shape[1]
        split = [cell for cell in features.cells if cell in parts]
        self.variables = list(
            dict.fromkeys([*variables, *split, *(v for c in split for v in parts[c])])
        )
        position = {variable: i for i, variable in enumerate(self.variables)}
        symbols, flags = len(features.values), features.flags
        own = np.array([(*flags[v], i) for v, i in position.items() if v in flags], int).reshape(
            -1, 3
        )
        rows, bits = np.nonzero(own[:, 1:2] >> np.arange(symbols) & 1)
        entries = [
            (t * width + features.column(shape), position[gate], 1)
            for gate, (t, shape) in features.events.items()
            if gate in position
        ]
        entries += [
            (t * width + symbol, position[cell], value)  # type: ignore[misc]
            for cell, t in features.numbers.items()
            if cell in position
            for symbol, value in enumerate(features.values)
        ]
        flagged = np.column_stack([own[rows, 0] * width + bits, own[rows, 2], np.ones_like(rows)])
        self._feature, self._variable, self._value = np.vstack(
            [flagged, np.array(entries, int).reshape(-1, 3)]
        ).T.copy()
        most = max((len(parts[cell]) for cell in split), default=1)
        self._split = np.array([position[cell] for cell in split], int)
        padded = [(parts[cell] * most)[:most] for cell in split]
        self._parts = np.array([[position[v] for v in row] for row in padded], int).reshape(
            -1, most
        )

    def cheapest(
        self,
        prices: Array,
        scratch: Scratch,
        extra: Array | None = None,
        near: Schedule | None = None,
        dtype: type = np.float64,
    ) -> tuple[float, Schedule] | None:
        """The least of prices, charges and `extra` together, and the schedule that has it.

        Args:
            extra: by period and symbol; infinite to ban one.
            near: the schedule round which narrowed totals are searched.
        """
        trellis, symbols = self._trellis, len(self.features.values)
        table, parts = self._table(prices, extra)
        grid = self._grid if self.is_exact or near is None else self._grid_around(near.paths)
        lengths: Array = trellis.lengths(table).astype(dtype, copy=False)
        found = grid.shortest(trellis.starts, trellis.ends, lengths, scratch)
        if found is None:
            return None
        length, arcs = found
        chosen = np.where(
            trellis.choices[trellis.choice[arcs]], table[:, :symbols], math.inf
        ).argmin(axis=1)
        if self._keeps_another_cap(chosen):
            return self.cheapest(prices, scratch, extra, near, dtype)
        is_on = np.hstack(
            [chosen[:, None] == np.arange(symbols), trellis.firings[trellis.firing[arcs]]]
        )
        values = np.bincount(
            self._variable, self._value * is_on.ravel()[self._feature], len(prices)
        )
        values[parts] = values[self._split]
        charges, paths = self._charges[is_on].sum(), {}
        for resource, (first, adds) in zip(self._kept, self._adds):
            paths[resource] = np.cumsum(
                adds[arcs[resource.periods.start : resource.periods.stop] - first]
            )
            charges += resource.costs[paths[resource][-1] - resource.low[-1]]
        return length, Schedule(chosen, values.astype(np.float32), charges, paths)

    def within_caps(
        self, prices: Array, scratch: Scratch, extra: Array, near: Schedule | None, dtype: type
    ) -> tuple[float, Schedule] | None:
        """A cheap schedule that also keeps the caps that have no axis, if bans lead to one.

        A higher price would not do: where every night is worth the same, it takes all or none.
        """
        found, extra = self.cheapest(prices, scratch, extra, near, dtype), extra.copy()
        caps = [*self._caps, *self._loose_caps]
        while found and (broken := [cap for cap in caps if cap.is_broken_by(found[1].symbols)]):
            symbols, table = found[1].symbols, self._table(prices, extra)[0][:, : extra.shape[1]]
            held, usable = (np.arange(len(table)), symbols), table < math.inf
            own, table[held] = table[held], math.inf
            worth = table.min(axis=1) - own
            if near is not None:
                worth += np.ptp(own) * (near.symbols == symbols)
            for cap in broken:
                caps.remove(cap)
                extra[cap.periods.start : cap.periods.stop][cap.ration(symbols, worth, usable)] = (
                    math.inf
                )
            if not (rationed := self.cheapest(prices, scratch, extra, near, dtype)):
                break
            found = rationed
        return found

    def _table(self, prices: Array, extra: Array | None) -> tuple[Array, Array]:
        """The price of each feature, and the cheapest part of each split cell."""
        parts = self._parts[np.arange(len(self._parts)), prices[self._parts].argmin(axis=1)]
        prices = prices.copy()
        prices[self._split] += prices[parts]
        priced = np.bincount(
            self._feature, self._value * prices[self._variable], self._charges.size
        )
        table = priced.reshape(self._charges.shape) + self._charges
        if extra is not None:
            table[:, : extra.shape[1]] += extra
        return table, parts

    def _adds_of(self, resource: Resource) -> tuple[int, Array]:
        """The first arc of the total's periods, and what each from there adds."""
        trellis, table = self._trellis, self._table_of(resource.total)
        first, stop = np.searchsorted(
            trellis.period, [resource.periods.start, resource.periods.stop]
        )
        return first, trellis.lengths(table)[first:stop].astype(np.int32)

    def _grid_around(self, paths: Mapping[Resource, Array]) -> Grid:
        totals = []
        for resource, (_, adds) in zip(self._kept, self._adds):
            low, high = resource.low, resource.high
            if resource.reach is not None:
                middle = np.clip(paths[resource], low, high)
                low, high = (
                    np.maximum(low, middle - resource.reach),
                    np.minimum(high, middle + resource.reach),
                )
            costs = resource.total.costs[
                low[-1] - resource.total.least : high[-1] - resource.total.least + 1
            ]
            totals.append(Total(resource.total.first, adds, low, high, costs))
        each, trellis = iter(totals), self._trellis
        axes = [[next(each) for _ in axis] for axis in self._axes]
        return Grid(trellis.steps, len(trellis.starts), axes, len(trellis.starts))
