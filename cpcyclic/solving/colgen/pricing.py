"""The pricing problem: one person's cheapest schedule, under any prices on their variables.

It is a resource-constrained shortest path through their layered graph. A problem never changes,
and `cheapest_path` changes nothing. `pricer` is what replaces a problem by a finer one.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...horizon import totals as labels
from ...horizon.automaton import Array
from ...horizon.totals import Grid, Scratch
from .layered_graph import LayeredGraph
from .person import Person
from .resources import Layout, Resource
from .seam import SeamSearch, Walk

_SCRATCH = Scratch()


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


@dataclass(frozen=True, eq=False)
class PricingProblem:
    """A person's graph under one choice of resources.

    Attributes:
        charges: by period and symbol, what it costs whatever the prices; infinite for a ban.
        columns: the nodes at the seam that are searched at once.
        caps: totals that a path may break, if they have no axis.
    """

    person: Person
    charges: Array
    graph: LayeredGraph
    layout: Layout
    columns: int
    caps: Sequence[Resource]

    @property
    def is_exact(self) -> bool:
        """Whether all schedules are searched, so that the cheapest gives a bound."""
        return not self.layout.reaches

    @cached_property
    def places(self) -> Array:
        """For each of the person's entries, the place of its variable among the prices."""
        return np.unique(self.person.variable, return_inverse=True)[1]

    @cached_property
    def adds(self) -> dict[Resource, tuple[int, Array]]:
        """For each resource, the first arc of its periods, and what each arc from there adds."""
        found = {}
        for resource in self.layout.resources:
            periods = resource.periods
            first, stop = np.searchsorted(self.graph.period, [periods.start, periods.stop])
            adds = self.graph.lengths(resource.total.weights)[first:stop]
            found[resource] = first, adds.astype(np.int64)
        return found

    @cached_property
    def even_grid(self) -> Grid:
        return self.grid_around({resource: resource.even for resource in self.adds})

    def grid_around(self, middles: Mapping[Resource, Array]) -> Grid:
        windows = {}
        for resource, (_, adds) in self.adds.items():
            low, high = resource.low, resource.high
            if (reach := self.layout.reaches.get(resource)) is not None:
                middle = np.clip(middles[resource], low, high)
                low, high = np.maximum(low, middle - reach), np.minimum(high, middle + reach)
            costs = resource.costs_from(low[-1], high[-1])
            windows[resource] = labels.Total(resource.periods.start, adds, low, high, costs)
        axes = [[windows[resource] for resource in axis] for axis in self.layout.axes]
        return Grid(self.graph.steps, len(self.graph.starts), axes, self.columns)


def cheapest_path(
    problem: PricingProblem, prices: Array, extra: Array | None, near: Path | None, is_rough: bool
) -> tuple[float, Path] | None:
    """The least of prices, charges and `extra` together, and the path that has it.

    Args:
        extra: by period and symbol; infinite to ban one.
        near: the path round which narrowed resources are searched.
        is_rough: whether a cheap path will do, in single precision and from few seams.
    """
    graph = problem.graph
    table = feature_prices(problem, prices, extra)
    is_even = problem.is_exact or near is None
    grid = problem.even_grid if is_even or near is None else problem.grid_around(near.totals)
    lengths = graph.lengths(table) + graph.cost
    lengths = lengths.astype(np.float32) if is_rough else lengths
    search = SeamSearch(grid, graph.ends, len(graph.starts), problem.columns, lengths, _SCRATCH)
    walk = search.shortest(near.seam if near else 0, is_rough, problem.person.check)
    return None if walk is None else (walk.length, _path_of(problem, walk, table, len(prices)))


def feature_prices(problem: PricingProblem, prices: Array, extra: Array | None) -> Array:
    """By period, the price of each feature."""
    person = problem.person
    size = person.n * (person.symbols + person.columns)
    priced = np.bincount(person.feature, person.value * prices[problem.places], size)
    table = priced.astype(float, copy=False).reshape(person.n, -1)
    table[:, : person.symbols] += problem.charges if extra is None else problem.charges + extra
    return table


def _path_of(problem: PricingProblem, walk: Walk, table: Array, variables: int) -> Path:
    person, graph, arcs = problem.person, problem.graph, walk.arcs
    may_take = graph.choices[graph.choice[arcs]]
    symbols = np.where(may_take, table[:, : person.symbols], math.inf).argmin(axis=1)
    is_taken = symbols[:, None] == np.arange(person.symbols)
    features = np.hstack([is_taken, graph.outputs[graph.output[arcs]]])
    amounts = person.value * features.ravel()[person.feature]
    values = np.bincount(problem.places, amounts, variables)
    charges = problem.charges[is_taken].sum() + graph.cost[arcs].sum()
    totals = {}
    for resource, (first, adds) in problem.adds.items():
        own = arcs[resource.periods.start : resource.periods.stop] - first
        totals[resource] = np.cumsum(adds[own])
        charges += resource.costs[totals[resource][-1] - resource.low[-1]]
    loose = ((cap, cap.excess(features)) for cap in problem.caps if cap not in totals)
    return Path(symbols, walk.seam, values, charges, totals, {cap: by for cap, by in loose if by})
