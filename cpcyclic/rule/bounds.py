"""Reads the arguments of `Rule`."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable
from typing import Any, TypeAlias

from ..arguments import (
    Value,
    as_integer,
    as_list,
    as_value,
    is_list,
    is_missing,
    shown,
    whole,
)

Bound: TypeAlias = int | tuple[int | None, ...] | None
Bounds: TypeAlias = tuple[Bound, Bound]
BoundsLike: TypeAlias = Iterable[float | Iterable[float | None] | None]


ONLY_ON_OFF = "an on/off rule takes 0 and 1 only, so use Rule({value: (min, max)}) for other values"


def as_bounds(given: object, name: str) -> Bounds:
    wanted = "a pair (min, max), with None for no bound"
    pair = as_list(given, name, wanted)
    if len(pair) != 2:
        raise ValueError(f"{name} is {shown(given)}; give {wanted}")
    low = _as_bound(pair[0], f"the min of {name}", is_min=True)
    high = _as_bound(pair[1], f"the max of {name}", is_min=False)
    if low is not None and high is not None:
        n = max((len(bound) for bound in (low, high) if isinstance(bound, tuple)), default=1)
        lows, highs = ((bound,) * n if isinstance(bound, int) else bound for bound in (low, high))
        for t, (least, most) in enumerate(zip(lows, highs)):
            if least and most and least > most:
                where = f" for period {t}" if n > 1 else ""
                raise ValueError(
                    f"{name} has min {least} above max {most}{where}; "
                    "lower the min, raise the max, or write None for no bound"
                )
    return low, high


def _as_bound(given: Any, name: str, is_min: bool) -> Bound:
    def length(item: Any, name: str) -> int | None:
        unbounded = -math.inf if is_min else math.inf
        if is_missing(item) or (isinstance(item, numbers.Real) and item == unbounded):
            return None
        try:
            return max(1, as_integer(whole(item), name, 0 if is_min else 1))
        except (TypeError, ValueError) as error:
            raise type(error)(f"{error}, one for each period, or None for no bound") from None

    if not is_list(given):
        return length(given, name)
    items = as_list(given, name, "one bound for each period, or a single integer")
    bound = tuple(length(item, f"{name} for period {t}") for t, item in enumerate(items))
    if not bound:
        raise ValueError(f"{name} is empty; give one bound for each period, or a single integer")
    if not any(bound):
        return None
    return tuple(entry or 1 for entry in bound) if is_min else bound


def as_patterns(forbid: Any, on_off: bool) -> tuple[tuple[Value, ...], ...]:
    if isinstance(forbid, set | frozenset):
        forbid = sorted(forbid, key=repr)
    patterns = []
    for i, given in enumerate(as_list(forbid, "forbid", "a list of patterns, such as [(1, 0, 1)]")):
        name = f"forbid[{i}]"
        items = as_list(given, name, "each pattern as a tuple of values, as in forbid=[('N', 'D')]")
        pattern = tuple(as_value(item, f"{name}[{j}]") for j, item in enumerate(items))
        if not pattern:
            raise ValueError(f"{name} is empty; give a pattern of at least one value")
        if on_off and not set(pattern) <= {0, 1}:
            raise ValueError(f"{name} is {shown(pattern)}; {ONLY_ON_OFF}")
        patterns.append(pattern)
    return tuple(dict.fromkeys(patterns))
