"""Costs as a floating-point solver can take them. Its tolerances are absolute."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

MAX_RANGE = 10**10
"""The largest cost over the finest step between costs that the solvers tell apart."""

_LARGEST = 10**6
_NEGLIGIBLE = 1e-8


def scaled(costs: Sequence[Any]) -> list[float]:
    """The costs in a unit that keeps the finest step well above the solvers' tolerances."""
    largest = max(map(abs, costs)) or 1
    target, ratio = min(max(largest, 1), _LARGEST), largest / _step(costs)
    if ratio <= MAX_RANGE:
        target = max(target, ratio / 1000)
    elif _whole(costs):
        raise _too_wide(costs)
    return [float(cost / largest * target) for cost in costs]


def check_resolved(costs: Sequence[Any], point: Sequence[float]) -> None:
    """Refuse an optimum that costs too fine for the solver might have changed.

    Floats that are mere rounding beside the optimum, such as a sine of pi, change nothing.
    """
    largest = max(map(abs, costs))
    lost = sum(abs(cost) for cost in costs if abs(cost) * MAX_RANGE < largest)
    paid = sum(abs(cost * value) for cost, value in zip(costs, point))
    if lost > max(_NEGLIGIBLE * min(largest, 1), 8 * math.ulp(paid)):
        raise _too_wide(costs)


def _too_wide(costs: Sequence[Any]) -> ValueError:
    return ValueError(
        f"y_cost and z_cost range from steps of {_step(costs):g} to {max(map(abs, costs)):g}, and "
        f"the solver resolves a ratio of {MAX_RANGE:g} at most; narrow the range, or use "
        "cpcyclic.cheapest, which is exact"
    )


def _whole(costs: Sequence[Any]) -> bool:
    """Whether all are integers that a float holds exactly, or Python's own."""
    return all(isinstance(c, int) or (abs(c) <= 2**53 and c == int(c)) for c in costs)


def _step(costs: Sequence[Any]) -> Any:
    """The least difference that matters: the common factor, or else the smallest cost."""
    if _whole(costs):
        return math.gcd(*map(int, costs)) or 1
    return min(abs(cost) for cost in costs if cost)
