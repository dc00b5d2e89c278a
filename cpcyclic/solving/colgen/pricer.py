"""Keeps a person's pricing problem as small as will do, and refines it when a path shows a need.

This is decremental state-space relaxation: a cap becomes a resource only once a path breaks it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...horizon.automaton import Array
from ..params import PricingParams
from .person import Person, Unusable
from .pricing import Path, PricingProblem, cheapest_path, feature_prices
from .resources import Layout, Resource, choose_resources
from .totals import Total, ban_excess


class Pricer:
    """Making one decides which totals are resources. Prices are in the order of `variables`.

    Attributes:
        problem: the present one.
        variables, largest: the person's visible ones, and the largest size of each.
        caps: totals that get an axis only once they are broken. Most never are.
        left_out: those that have no axis for want of room.
        charge_terms, rewards: how many charges there are, and the size of the negative ones.
    """

    def __init__(
        self, person: Person, totals: Sequence[Total], most_work: float, params: PricingParams
    ) -> None:
        self.person = person
        self.variables = np.unique(person.variable)
        self.largest = np.array([max(-low, high) for low, high in person.ranges_of(self.variables)])
        self._charges = person.charges.copy()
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
        layout = choose_resources(others, arcs * self._columns, most_work, params)
        if not layout.holds_whole(others) and self._columns > 2 * params.seam_columns:
            self._columns = params.seam_columns
            layout = choose_resources(others, 2 * arcs * self._columns, most_work, params)
        self.problem = self._problem_with(layout)
        grown = max(params.small_work, params.cap_growth * self._work(layout))
        self._most_work = min(most_work, grown)
        self._max_work = params.max_work
        self._most_for_outputs = min(params.max_work, params.cap_growth * most_work)
        self.left_out = [resource for resource in others if resource not in layout.resources]
        charges = np.concatenate([self._charges.ravel(), *(total.costs for total in totals)])
        self.charge_terms = len(charges) + 2 * person.n
        self.rewards = graph.rewards - float(charges[charges < 0].sum())

    def price_and_refine(
        self,
        prices: Array,
        extra: Array | None = None,
        near: Path | None = None,
        is_rough: bool = False,
    ) -> tuple[float, Path] | None:
        """`cheapest_path`, again after each refinement that its answer calls for."""
        while True:
            found = cheapest_path(self.problem, prices, extra, near, is_rough)
            if found is None and near is not None:
                return None
            finer = self._with_broken_cap(found[1]) if found else self._widened()
            if finer is None:
                return found
            self.problem = self._problem_with(finer)

    def within_caps(
        self, prices: Array, extra: Array, near: Path | None
    ) -> tuple[float, Path] | None:
        """A cheap path that also keeps the caps that have no axis, if bans lead to one.

        A higher price would not do: where every night is worth the same, it takes all or none.
        """
        found, extra = self.price_and_refine(prices, extra, near, is_rough=True), extra.copy()
        unrationed = {cap for cap in self.caps if not cap.has_outputs}
        while found and (broken := [cap for cap in found[1].excesses if cap in unrationed]):
            symbols = found[1].symbols
            table = feature_prices(self.problem, prices, extra)[:, : extra.shape[1]]
            held, usable = (np.arange(len(table)), symbols), table < math.inf
            own, table[held] = table[held], math.inf
            worth = table.min(axis=1) - own
            if near is not None:
                worth += np.ptp(own) * (near.symbols == symbols)
            for cap in broken:
                unrationed.remove(cap)
                banned = cap.ration(symbols, found[1].excesses[cap], worth, usable)
                extra[cap.periods.start : cap.periods.stop][banned] = math.inf
            if not (rationed := self.price_and_refine(prices, extra, near, is_rough=True)):
                break
            found = rationed
        return found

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

    def _problem_with(self, layout: Layout) -> PricingProblem:
        graph = self.person.graph(resource.total.weights for resource in layout.resources)
        return PricingProblem(self.person, self._charges, graph, layout, self._columns, self.caps)

    def _work(self, layout: Layout) -> int:
        return len(self.problem.graph.period) * self._columns * layout.size

    def _with_broken_cap(self, path: Path) -> Layout | None:
        """The layout with an axis for a cap that the path breaks, if there is room for one.

        One on outputs, such as worked weekends, gets more room, since it cannot be rationed.
        Caps that can share the axis, as those of other days do, come with it, broken or not. One
        at a time, each would have the graph built anew.
        """
        for cap in filter(self._untried_caps.__contains__, path.excesses):
            self._untried_caps.remove(cap)
            layout = self.problem.layout.with_resource(cap)
            if self._has_room(layout, cap):
                break
        else:
            return None
        for cap in filter(self._untried_caps.__contains__, self.caps):
            self.person.check()
            wider = layout.with_resource(cap)
            if len(wider.axes) == len(layout.axes) and self._has_room(wider, cap):
                self._untried_caps.remove(cap)
                layout = wider
        return layout

    def _has_room(self, layout: Layout, cap: Resource) -> bool:
        if cap.has_outputs:
            return self._work(layout) <= self._most_for_outputs
        return self.problem.is_exact and self._work(layout) <= self._most_work

    def _widened(self) -> Layout | None:
        """For where no path stays near the even one. The total then comes in lumps, such as long
        shifts, which narrow windows cannot move. So they are kept whole, or else doubled."""
        layout = self.problem.layout
        narrow = {r: reach for r, reach in layout.reaches.items() if 0 < reach < r.width - 1}
        others = {r: reach for r, reach in layout.reaches.items() if r not in narrow}
        doubled = {resource: 2 * reach for resource, reach in narrow.items()}
        options = Layout(layout.axes, others), Layout(layout.axes, others | doubled)
        fitting = (option for option in options if self._work(option) <= self._max_work)
        return next(fitting, None) if narrow else None
