"""What a back end is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ..arguments import Value
from ..rule import Rule


class Point(NamedTuple):
    """A ring, and where the runs of the rule's last value start: the paper's `(y, z)`."""

    ring: tuple[Value, ...]
    starts: tuple[int, ...]


@dataclass(frozen=True)
class Question:
    """List every point; or, if not `listing`, find the cheapest.

    Attributes:
        costs: by position in `rule.values`, the price in each period. The first value is free.
        start_costs: the price of a start of the last value in each period.
    """

    rule: Rule
    n: int
    listing: bool
    costs: list[list[int]]
    start_costs: list[int]
    time_limit: float

    def point(self, ring: Sequence[Value]) -> Point:
        inside = [value == self.rule.values[-1] for value in ring]
        return Point(tuple(ring), tuple(int(inside[t] > inside[t - 1]) for t in range(self.n)))

    def price(self, point: Point) -> int:
        held = sum(self.costs[self.rule.values.index(v)][t] for t, v in enumerate(point.ring))
        return held + sum(cost * start for cost, start in zip(self.start_costs, point.starts))


@dataclass(frozen=True)
class Answer:
    """Every point, or the best one if there is any. `complete` is false at the time limit."""

    points: list[Point]
    complete: bool = True
    size: str = ""
    lp_bound: float | None = None


class NotApplicableError(Exception):
    """The back end cannot take this question. The message is the reason."""


Backend: TypeAlias = Callable[[Question], Answer]
