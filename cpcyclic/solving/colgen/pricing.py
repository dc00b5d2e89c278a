"""The pricing problem: one person's cheapest schedule, under any prices on their variables.

It is a resource-constrained shortest path through their layered graph.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...horizon import totals as labels
from ...horizon.automaton import Array
from ...horizon.totals import Grid, Scratch
from ..params import PricingParams
from .person import Person, Unusable
from .resources import Axes, Resource, choose_resources, size_of, with_resource
from .seam import SeamSearch, Walk
from .totals import Total, ban_excess


@dataclass(frozen=True, eq=False)
class Path:
    """A schedule that obeys what the person's graph and resources hold.

    Attributes:
        seam: the node in which it begins and, on a ring, ends.
        values: of the priced variables.
        charges: what it costs beyond those, such as its penalties and the slack of a soft total.
        totals: each resource after each of its periods.
        excesses: the caps without an axis that it breaks, and by how much.
    """

    symbols: Array
    seam: int
    values: Array
    charges: float
    totals: dict[Resource, Array]
    excesses: dict[Resource, int]


class Pricer:
    """Making one decides which totals are resources. Prices are in the order of `variables`.

    Attributes:
        variables, largest: the person's visible ones, and the largest size of each.
        caps: totals that get an axis only once they are broken. Most never are.
        left_out: those that have no axis for want of room.
        is_exact: whether `cheapest` searches all schedules, and so gives a bound.
        charge_terms, rewards: how many charges there are, and the size of the negative ones.
    """

    def __init__(
        self, person: Person, totals: Sequence[Total], most_work: float, params: PricingParams
    ) -> None:
        self.person, self._charges = person, person.charges.copy()
        self.variables, self._variable = np.unique(person.variable, return_inverse=True)
        self.largest = np.array([max(-low, high) for low, high in person.ranges_of(self.variables)])
        for total in totals:
            ban_excess(person, total, self._charges)
        resources = self._resources(totals)
        self.caps = [
            one
            for one in resources
            if one.is_cap and (not one.has_outputs or one.excluded_share < params.loose_share)
        ]
        self._untried_caps = set(self.caps)
        others = [resource for resource in resources if resource not in self.caps]
        graph = person.graph(resource.total.weights for resource in others)
        self._columns, arcs = len(graph.starts), len(graph.period)
        axes = choose_resources(others, arcs * self._columns, most_work, params)
        if _falls_short(axes, others) and self._columns > 2 * params.seam_columns:
            self._columns = params.seam_columns
            axes = choose_resources(others, 2 * arcs * self._columns, most_work, params)
        self._keep(axes)
        grown = max(params.small_work, params.cap_growth * self._work(self._axes))
        self._most_work, self._max_work = min(most_work, grown), params.max_work
        self._most_for_outputs = min(params.max_work, params.cap_growth * most_work)
        self.left_out = [resource for resource in others if resource not in self._kept]
        charges = np.concatenate([self._charges.ravel(), *(total.costs for total in totals)])
        self.charge_terms = len(charges) + 2 * person.n
        self.rewards = graph.rewards - float(charges[charges < 0].sum())

    def cheapest(
        self,
        prices: Array,
        scratch: Scratch,
        extra: Array | None = None,
        near: Path | None = None,
        is_rough: bool = False,
    ) -> tuple[float, Path] | None:
        """The least of prices, charges and `extra` together, and the path that has it.

        Args:
            extra: by period and symbol; infinite to ban one.
            near: the path round which narrowed resources are searched.
            is_rough: whether a cheap path will do, in single precision and from few seams.
        """
        table = self._table(prices, extra)
        while True:
            found = self._shortest(table, scratch, near, is_rough)
            if found is None:
                if near is None and self._widen():
                    continue
                return None
            path = self._path_of(found, table)
            if not self._keeps_more_caps(path):
                return found.length, path

    def within_caps(
        self, prices: Array, scratch: Scratch, extra: Array, near: Path | None
    ) -> tuple[float, Path] | None:
        """A cheap path that also keeps the caps that have no axis, if bans lead to one.

        A higher price would not do: where every night is worth the same, it takes all or none.
        """
        found, extra = self.cheapest(prices, scratch, extra, near, is_rough=True), extra.copy()
        unrationed = {cap for cap in self.caps if not cap.has_outputs}
        while found and (broken := [cap for cap in found[1].excesses if cap in unrationed]):
            symbols, table = found[1].symbols, self._table(prices, extra)[:, : extra.shape[1]]
            held, usable = (np.arange(len(table)), symbols), table < math.inf
            own, table[held] = table[held], math.inf
            worth = table.min(axis=1) - own
            if near is not None:
                worth += np.ptp(own) * (near.symbols == symbols)
            for cap in broken:
                unrationed.remove(cap)
                banned = cap.ration(symbols, found[1].excesses[cap], worth, usable)
                extra[cap.periods.start : cap.periods.stop][banned] = math.inf
            if not (rationed := self.cheapest(prices, scratch, extra, near, is_rough=True)):
                break
            found = rationed
        return found

    def _shortest(
        self, table: Array, scratch: Scratch, near: Path | None, is_rough: bool
    ) -> Walk | None:
        graph = self._graph
        grid = self._grid if self.is_exact or near is None else self._grid_around(near.totals)
        lengths = graph.lengths(table) + graph.cost
        lengths = lengths.astype(np.float32) if is_rough else lengths
        search = SeamSearch(grid, graph.ends, len(graph.starts), self._columns, lengths, scratch)
        return search.shortest(near.seam if near else 0, is_rough, self.person.check)

    def _resources(self, totals: Sequence[Total]) -> list[Resource]:
        """Those of the totals that can matter. The others cost a constant."""
        person, charges = self.person, self._charges
        rough = [Resource(total, person, charges) for total in totals]
        needs_graph = [r for r in rough if r.can_matter and (r.has_outputs or not r.is_cap)]
        graph = person.graph(resource.total.weights for resource in needs_graph)
        if not len(graph.starts):
            raise Unusable("a person has no schedule")
        found = []
        for one in rough:
            person.check()
            found.append(Resource(one.total, person, charges, graph) if one in needs_graph else one)
        if any((resource.low > resource.high).any() for resource in found):
            raise Unusable("a person has no schedule")
        charges[0] += sum(resource.costs[0] for resource in found if not resource.can_matter)
        return [resource for resource in found if resource.can_matter]

    def _work(self, axes: Axes) -> int:
        return len(self._graph.period) * self._columns * size_of(axes)

    def _keep(self, axes: Axes) -> None:
        self._axes, self._kept = axes, [resource for axis in axes for resource in axis]
        self.is_exact = all(resource.reach is None for resource in self._kept)
        self._graph = self.person.graph(resource.total.weights for resource in self._kept)
        self._adds = [self._adds_of(resource) for resource in self._kept]
        self._grid = self._grid_around({resource: resource.even for resource in self._kept})

    def _keeps_more_caps(self, path: Path) -> bool:
        """Give an axis to a cap that the path breaks, if there is room for it.

        One on outputs, such as worked weekends, gets more room, since it cannot be rationed.
        Caps that can share the axis, as those of other days do, come with it, broken or not. One
        at a time, each would have the graph built anew.
        """
        axes = self._axes
        for cap in filter(self._untried_caps.__contains__, path.excesses):
            self._untried_caps.remove(cap)
            if self._has_room(wider := with_resource(axes, cap), cap):
                axes = wider
                break
        else:
            return False
        for cap in filter(self._untried_caps.__contains__, self.caps):
            self.person.check()
            wider = with_resource(axes, cap)
            if len(wider) == len(axes) and self._has_room(wider, cap):
                self._untried_caps.remove(cap)
                axes = wider
        self._keep(axes)
        return True

    def _has_room(self, axes: Axes, cap: Resource) -> bool:
        room = self._most_for_outputs if cap.has_outputs else self._most_work * self.is_exact
        return self._work(axes) <= room

    def _widen(self) -> bool:
        """For where no path stays near the even one. The total then comes in lumps, such as long
        shifts, which narrow windows cannot move. So they are kept whole, or else doubled."""
        narrowed = {r: r.reach for r in self._kept if r.reach and r.reach < (r.high - r.low).max()}
        for resource in narrowed:
            resource.reach = None
        if self._work(self._axes) > self._max_work:
            for resource, reach in narrowed.items():
                resource.reach = 2 * reach
        if not narrowed or self._work(self._axes) > self._max_work:
            return False
        self._keep(self._axes)
        return True

    def _table(self, prices: Array, extra: Array | None) -> Array:
        """By period, the price of each feature."""
        person = self.person
        size = person.n * (person.symbols + person.columns)
        priced = np.bincount(person.feature, person.value * prices[self._variable], size)
        table = priced.astype(float, copy=False).reshape(person.n, -1)
        table[:, : person.symbols] += self._charges if extra is None else self._charges + extra
        return table

    def _path_of(self, walk: Walk, table: Array) -> Path:
        person, graph, arcs = self.person, self._graph, walk.arcs
        may_take = graph.choices[graph.choice[arcs]]
        symbols = np.where(may_take, table[:, : person.symbols], math.inf).argmin(axis=1)
        is_taken = symbols[:, None] == np.arange(person.symbols)
        features = np.hstack([is_taken, graph.outputs[graph.output[arcs]]])
        amounts = person.value * features.ravel()[person.feature]
        values = np.bincount(self._variable, amounts, len(self.variables))
        charges, totals = self._charges[is_taken].sum() + graph.cost[arcs].sum(), {}
        for resource, (first, adds) in zip(self._kept, self._adds):
            own = arcs[resource.periods.start : resource.periods.stop] - first
            totals[resource] = np.cumsum(adds[own])
            charges += resource.costs[totals[resource][-1] - resource.low[-1]]
        loose = ((cap, cap.excess(features)) for cap in self.caps if cap not in totals)
        return Path(
            symbols, walk.seam, values, charges, totals, {cap: by for cap, by in loose if by}
        )

    def _adds_of(self, resource: Resource) -> tuple[int, Array]:
        """The first arc of its periods, and what each from there adds."""
        graph, periods = self._graph, resource.periods
        first, stop = np.searchsorted(graph.period, [periods.start, periods.stop])
        return first, graph.lengths(resource.total.weights)[first:stop].astype(np.int64)

    def _grid_around(self, middles: Mapping[Resource, Array]) -> Grid:
        windows = {}
        for resource, (_, adds) in zip(self._kept, self._adds):
            low, high, reach = resource.low, resource.high, resource.reach
            if reach is not None:
                middle = np.clip(middles[resource], low, high)
                low, high = np.maximum(low, middle - reach), np.minimum(high, middle + reach)
            costs = resource.costs_from(low[-1], high[-1])
            windows[resource] = labels.Total(resource.periods.start, adds, low, high, costs)
        axes, graph = [[windows[resource] for resource in axis] for axis in self._axes], self._graph
        return Grid(graph.steps, len(graph.starts), axes, self._columns)


def _falls_short(axes: Axes, resources: Sequence[Resource]) -> bool:
    """Whether any of the resources has been narrowed or left out."""
    return sum(resource.reach is None for axis in axes for resource in axis) < len(resources)
