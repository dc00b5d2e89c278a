"""A rule as the paper's parameters (its Section 2), or the reason why it has none."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile
from typing import Any

from ..arguments import Key, Value, members
from ..rule import Bound, Bounds, Line, Rule, exact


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


def is_on_off(rule: Rule) -> bool:
    """Whether the rule is of the paper's form: on 0 and 1, with no bounds on a group."""
    return rule.values == (0, 1) and not any(isinstance(key, tuple) for key in rule.runs)


def parameters_of(rule: Rule, n: int, line: Line | None) -> Parameters:
    """Of an on/off rule."""
    return _parameters(rule, 1, 0, n, line)


def parameters_of_key(rule: Rule, key: Key, n: int, line: Line | None) -> Parameters:
    """On is to hold `key`, and off is to hold anything else, for any time."""
    return _parameters(rule, key, (), n, line)


def _parameters(rule: Rule, on: Key, off: Key, n: int, line: Line | None) -> Parameters:
    durations = tuple(map(exact, rule.durations or (1,) * n))
    # A run on a ring may cross the seam, so there the times go round twice.
    begins = [0, *accumulate(durations * (1 if line else 2))]
    past = (line.past or ()) if line else ()
    sides = []
    first = None
    for state, key in ((1, on), (0, off)):
        bounds = rule.runs.get(key, (None, None))
        spent = durations[0] * _last_run(past, key)
        sides.append(_side(bounds, begins, spent, n, line))
        if 0 < spent < (_by_period(bounds[0], n)[0] or 0):
            first = state
    fresh = line is None or (line.past is not None and not _last_run(past, on))
    return Parameters(n, sides[0], sides[1], line is not None, first, fresh)


def _last_run(past: Sequence[Value | None], key: Key) -> int:
    """For how many periods the past has held `key`, at its end."""
    return len(list(takewhile(members(key).__contains__, reversed(past))))


def _side(bounds: Bounds, begins: list[Any], spent: Any, n: int, line: Line | None) -> Side:
    """Bounds on time as bounds on periods. The run in period 0 began `spent` before it."""
    low, high = bounds
    began = [begins[0] - spent, *begins[1:n]]
    lows = [
        max(1, bisect_left(begins, began[t] + least) - t) if least else 1
        for t, least in enumerate(_by_period(low, n))
    ]
    if line is None:
        lows = [min(one, n) for one in lows]
    else:
        lows[0] = 1 if line.past is None else lows[0]
        lows = [min(one, n - t + line.closed_end) for t, one in enumerate(lows)]
    if high is None:
        return Side(lows, None)
    highs = []
    for t, most in enumerate(_by_period(high, n)):
        periods = max(0, bisect_right(begins, began[t] + most) - 1 - t) if most else n
        highs.append(min(periods, n - t if line else n - 1))
    return Side(lows, highs)


def _by_period(bound: Bound, n: int) -> list[Any]:
    return list(map(exact, bound)) if isinstance(bound, tuple) else [exact(bound)] * n
