"""A rule as the paper's parameters (its Section 2), or the reason why it has none."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate, takewhile
from typing import Any

from ..arguments import named
from ..rule import Bound, Line, Rule, exact

_COVERS_ALL = "add_cyclic_runs and minizinc_constraint cover every rule"


class NotCoveredError(ValueError):
    """The rule is well formed, but this formulation cannot express it."""


@dataclass(frozen=True)
class Side:
    """A run from period `t` lasts `low[t]..high[t]` periods, which may leave no length.

    Without `high` there is no maximum, so on a ring the run may be endless.
    """

    low: list[int]
    high: list[int] | None


@dataclass(frozen=True)
class Parameters:
    """The paper's `alpha..beta` are `on`, and its `gamma..delta` are `off`.

    On a line, the run that period 0 holds counts as starting there, with what the past has left of
    its bounds. A minimum that reaches past the end of the line bans the start.

    Attributes:
        first: the state that period 0 must have, because the past ends in too short a run.
        fresh: whether an on-run in period 0 is a start.
    """

    n: int
    on: Side
    off: Side
    on_line: bool = False
    first: int | None = None
    fresh: bool = True

    def side(self, i: int) -> Side:
        """The runs out of the paper's node `(i, t)`: on-runs for `i = 0`, else off-runs."""
        return self.off if i else self.on

    def lengths(self, i: int, t: int) -> range:
        """The lengths of the arcs that start a run. Without a maximum, only the shortest."""
        side = self.side(i)
        longest = self.n - t if self.on_line else self.n - 1
        return range(side.low[t], min((side.high or side.low)[t], longest) + 1)

    def not_monotone(self) -> str | None:
        """Where a bound falls by more than 1 from a period to the next, in words."""
        for name, side in (("on", self.on), ("off", self.off)):
            for bound, eps in (("min", side.low), ("max", side.high)):
                for t in range(self.on_line, self.n) if eps else ():
                    if eps and eps[t] < eps[t - 1] - 1:
                        return (
                            f"the {bound} of {name} falls from {eps[t - 1]} in period "
                            f"{(t - 1) % self.n} to {eps[t]} in period {t}"
                        )
        return None

    def require_weakly_monotone(self, kind: str) -> None:
        if fall := self.not_monotone():
            raise NotCoveredError(
                f"{fall}, and {kind} is valid only for bounds that fall by at most 1 a period; "
                "use kind='auto', 'Q' or 'Q_prime'"
            )


def parameters_of(rule: Rule, n: int, line: Line | None) -> Parameters:
    _check_covered(rule)
    durations = tuple(map(exact, rule.durations or (1,) * n))
    begins = [0, *accumulate(durations * (1 if line else 2))]
    past, sides, first = (line.past or ()) if line else (), [], None
    for value in (1, 0):
        low, high = rule.runs.get(value, (None, None))
        spent = durations[0] * len(list(takewhile(lambda v: v == value, reversed(past))))  # noqa: B023
        began = [begins[0] - spent, *begins[1:n]]
        lows = [max(1, bisect_left(begins, began[t] + (_at(low, t) or 0)) - t) for t in range(n)]
        highs = [
            max(0, bisect_right(begins, began[t] + most) - 1 - t) if (most := _at(high, t)) else n
            for t in range(n)
        ]
        if line is None:
            lows, highs = [min(one, n) for one in lows], [min(one, n - 1) for one in highs]
        else:
            first = value if 0 < spent < (_at(low, 0) or 0) else first
            lows[0] = 1 if line.past is None else lows[0]
            lows = [min(one, n - t + line.closed_end) for t, one in enumerate(lows)]
            highs = [min(one, n - t) for t, one in enumerate(highs)]
        sides.append(Side(lows, None if high is None else highs))
    fresh = line is None or (line.past is not None and past[-1:] != (1,))
    return Parameters(n, sides[0], sides[1], line is not None, first, fresh)


def _at(bound: Bound, t: int) -> Any:
    return exact(bound[t] if isinstance(bound, tuple) else bound)


def _check_covered(rule: Rule) -> None:
    if rule.values != (0, 1):
        raise NotCoveredError(
            f"the rule names the values {named(rule.values)}, and the formulations take 0 and 1 "
            f"only, as in Rule(on=(None, None), ...); {_COVERS_ALL}"
        )
    for key in rule.runs:
        if isinstance(key, tuple):
            raise NotCoveredError(
                f"the rule bounds the group {named(key)}, and the formulations have no groups; "
                f"{_COVERS_ALL}"
            )
