"""Chooses which of a person's totals are resources of their shortest path. The others stay rows.

Each resource takes an axis of the table of labels. Resources whose periods do not overlap, such as
the totals of each week, share one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...horizon.automaton import Array
from ..params import PricingParams
from .features import Features
from .private import Sum


@dataclass(eq=False)
class Resource:
    """A total and its resource windows: its values after each period that can still end well.

    Attributes:
        reach: if the windows are too wide to keep whole, how far to each side of a path.
        stride: the most by which two ways through one period can differ.
        sides: on how many sides its bounds can bind.
        even: the path that spreads the total evenly.
    """

    total: Sum
    low: Array
    high: Array
    even: Array
    stride: int
    sides: int
    reach: int | None = None

    @classmethod
    def of(cls, total: Sum, features: Features, reachable: tuple[float, float]) -> Resource:
        """`reachable` bounds the total in all that the rule allows."""
        least, most = map(np.cumsum, total.steps(features))
        values = total.least + np.arange(len(total.costs))
        bottom, top = max(least[-1], reachable[0]), min(most[-1], reachable[1])
        values = values[(total.costs < math.inf) & (bottom <= values) & (values <= top)]
        lowest, highest = (values[0], values[-1]) if len(values) else (1, 0)
        low = np.maximum(least, lowest - (most[-1] - most))
        high = np.minimum(most, highest - (least[-1] - least))
        aim = lowest if highest == top else highest if lowest == bottom else (lowest + highest) / 2
        even = least + (most - least) * (aim - least[-1]) / max(1, most[-1] - least[-1])
        stride = max(np.ptp(total.weights), int(np.diff(most - least, prepend=0).max()))
        sides = int(lowest > bottom) + int(highest < top)
        return cls(total, low, high, np.rint(even).astype(int), stride, sides)

    @property
    def costs(self) -> Array:
        return self.total.costs[
            self.low[-1] - self.total.least : self.high[-1] - self.total.least + 1
        ]

    @cached_property
    def is_priced(self) -> bool:
        return len(set(self.costs.tolist())) > 1

    @cached_property
    def is_cap(self) -> bool:
        """Whether it only caps a count of symbols, as a price on those symbols can too."""
        is_count = self.stride == 1 and not self.total.events
        return is_count and self.sides == 1 and not self.costs.any()

    def is_broken_by(self, symbols: Array) -> bool:
        """For a cap."""
        held = symbols[self.periods.start : self.periods.stop]
        total = self.total.weights[np.arange(len(held)), held].sum()
        return not self.low[-1] <= total <= self.high[-1]

    def ration(self, symbols: Array, worth: Array, usable: Array) -> Array:
        """For a cap that `symbols` break: what to ban in its periods, so that none can break it.

        Of the periods in which they count against it, those of most `worth` stay open.
        """
        span, weights = slice(self.periods.start, self.periods.stop), self.total.weights
        held = np.arange(len(weights)), symbols[span]
        excess = weights[held].sum() - np.clip(weights[held].sum(), self.low[-1], self.high[-1])
        weights = weights * np.sign(excess)
        counts = weights > np.where(usable[span], weights, weights.max()).min(axis=1, keepdims=True)
        spent = np.flatnonzero(counts[held])
        counts[spent[np.argsort(worth[span][spent])[abs(excess) :]]] = False
        found: Array = counts
        return found

    @property
    def periods(self) -> range:
        return range(self.total.first, self.total.first + len(self.low))

    @property
    def size(self) -> int:
        width = int((self.high - self.low).max()) + 1
        return self.stride + (width if self.reach is None else min(width, 2 * self.reach + 1))


def choose_resources(
    resources: Sequence[Resource], arcs: int, most_work: float, params: PricingParams
) -> list[list[Resource]]:
    """The totals on each axis. Hard ones that take more than `most_work` are narrowed."""
    hard = (resource for resource in resources if not resource.is_priced)
    main = sorted(hard, key=lambda resource: (-len(resource.periods), -resource.sides))[
        : params.main_resources
    ]
    axes: list[list[Resource]] = []
    for resource in main:
        axes = with_resource(axes, resource)
    if arcs * size_of(axes) > most_work:
        axes = []
        for resource in sorted(main, key=lambda resource: -resource.sides):
            reach = math.ceil(params.corridor * resource.stride)
            resource.reach = reach if (resource.high - resource.low).max() > 2 * reach else None
            most = most_work if resource.reach is None and len(axes) > 1 else params.max_work
            axes = wider if arcs * size_of(wider := with_resource(axes, resource)) <= most else axes
    for resource in sorted(
        set(resources).difference(main),
        key=lambda b: (not b.is_priced, b.size, b.periods[0], resources.index(b)),
    ):
        most = most_work if resource.is_priced else min(most_work, params.small_work)
        axes = wider if arcs * size_of(wider := with_resource(axes, resource)) <= most else axes
    return axes


def with_resource(axes: list[list[Resource]], resource: Resource) -> list[list[Resource]]:
    """On the axis that grows least by it, of those that are free in its periods."""

    def is_free(axis: list[Resource]) -> bool:
        return all(
            b.periods[-1] < resource.periods[0] or resource.periods[-1] < b.periods[0] for b in axis
        )

    options = [
        [*axes[:i], [*axis, resource], *axes[i + 1 :]]
        for i, axis in enumerate(axes)
        if is_free(axis)
    ]
    return min([*options, [*axes, [resource]]], key=size_of)


def size_of(axes: list[list[Resource]]) -> int:
    return math.prod(max(resource.size for resource in axis) for axis in axes)
