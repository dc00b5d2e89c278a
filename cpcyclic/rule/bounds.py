"""Reads the arguments of `Rule`."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Iterator, Set
from typing import Any, TypeAlias

from ..arguments import (
    Key,
    as_integer,
    as_list,
    by_value,
    is_list,
    is_missing,
    shown,
    whole,
)
from .numbers import Amount, as_amount, exact
from .origin import Parts
from .pattern import Pattern, as_pattern, as_steps, gauge_of
from .starts import Starts
from .window import Window, values_of

Bound: TypeAlias = Any
"""A length, a tuple with one or `None` for each period, or `None`. Under durations, a time."""

Bounds: TypeAlias = tuple[Bound, Bound]
BoundsLike: TypeAlias = Iterable[float | Iterable[float | None] | None]


ONLY_ON_OFF = "an on/off rule takes 0 and 1 only, so use Rule({value: (min, max)}) for other values"


def as_bounds(given: object, name: str, durations: tuple[Amount, ...] | None) -> Bounds:
    if type(given) is tuple and not durations and _are_plain_bounds(given):
        return given
    wanted = "a pair (min, max), with None for no bound"
    pair = as_list(given, name, wanted)
    if len(pair) != 2:
        raise ValueError(f"{name} is {shown(given)}; give {wanted}")
    low = _as_bound(pair[0], f"the min of {name}", True, durations)
    high = _as_bound(pair[1], f"the max of {name}", False, durations)
    if low is not None and high is not None:
        n = max((len(bound) for bound in (low, high) if isinstance(bound, tuple)), default=1)
        lows, highs = (bound if isinstance(bound, tuple) else (bound,) * n for bound in (low, high))
        for t, (least, most) in enumerate(zip(lows, highs)):
            if least and most and exact(least) > exact(most):
                where = f" for period {t}" if n > 1 else ""
                raise ValueError(
                    f"{name} has min {least} above max {most}{where}; "
                    "lower the min, raise the max, or write None for no bound"
                )
    return low, high


def _are_plain_bounds(given: tuple[Any, ...]) -> bool:
    """Whether they are two lengths in order, or `None`, as most bounds are."""
    lengths = [bound for bound in given if bound is not None]
    is_typed = len(given) == 2 and {int}.issuperset(map(type, lengths))
    return is_typed and (not lengths or 0 < lengths[0] <= lengths[-1])


def _as_bound(given: Any, name: str, is_min: bool, durations: tuple[Amount, ...] | None) -> Bound:
    shortest = min(1, min(durations or [1]))  # A minimum that any run meets.

    def length(item: Any, name: str) -> Amount | None:
        unbounded = -math.inf if is_min else math.inf
        if is_missing(item) or (isinstance(item, numbers.Real) and item == unbounded):
            return None
        try:
            if durations:
                return as_amount(item, name, zero=is_min) or shortest
            return max(1, as_integer(whole(item), name, 0 if is_min else 1))
        except (TypeError, ValueError) as error:
            raise type(error)(f"{error}, one for each period, or None for no bound") from None

    given = by_value(given, name)
    if not is_list(given):
        return length(given, name)
    items = as_list(given, name, "one bound for each period, or a single integer")
    bound = tuple(length(item, f"{name} for period {t}") for t, item in enumerate(items))
    if not bound:
        raise ValueError(f"{name} is empty; give one bound for each period, or a single integer")
    if not any(bound):
        return None
    return tuple(entry or shortest for entry in bound) if is_min else bound


def as_forbidden(forbid: Any, on_off: bool) -> tuple[Pattern | tuple[Key, ...], ...]:
    """The distinct patterns. One with no place and no gauge is a plain tuple."""
    patterns = []
    for name, pattern in listed_patterns(forbid, "forbid"):
        _check_on_off(pattern, name, on_off)
        patterns.append(pattern)
    return tuple(
        pattern if pattern.at is not None or gauge_of(pattern) else pattern.steps
        for pattern in dict.fromkeys(patterns)
    )


def as_windows(windows: Any, on_off: bool) -> tuple[Window, ...]:
    found = listed_windows(windows)
    for name, window in found:
        _check_on_off(window, name, on_off)
    return tuple(dict.fromkeys(window for _, window in found))


def listed_windows(windows: Any) -> list[tuple[str, Window]]:
    """Each with its name in messages."""
    found = list(_parts(windows, "windows", "a list, such as [Window(1, max=3, length=7)]"))
    for name, given in found:
        if not isinstance(given, Window):
            raise TypeError(
                f"{name} is {shown(given)}; give a Window, such as Window(1, max=3, length=7)"
                + ", or give this in forbid=" * isinstance(given, Pattern)
            )
    return found


def listed_patterns(patterns: Any, name: str) -> list[tuple[str, Pattern]]:
    """Each with its name in messages."""
    entries = _parts(patterns, name, "a list of patterns, such as [(1, 0, 1)]")
    return [(own_name, _as_pattern(given, own_name, name)) for own_name, given in entries]


def as_durations(durations: Any) -> tuple[Amount, ...] | None:
    if durations is None:
        return None
    items = as_list(durations, "durations", "a positive number for each period")
    if not items:
        raise ValueError("durations is empty; give a positive number for each period")
    return tuple(as_amount(item, f"durations[{t}]") for t, item in enumerate(items))


def _as_pattern(given: Any, name: str, list_name: str) -> Pattern:
    if isinstance(given, Pattern):
        return given
    if isinstance(given, Window | Starts):
        window = "it" if isinstance(given, Window) else f"Window({shown(given)}, max=0)"
        where = "in windows=" if list_name == "forbid" else "to deviation"
        raise TypeError(f"{name} is {shown(given)}, which is no pattern; give {window} {where}")
    wanted = f"each pattern as a tuple of values, as in {list_name}=[('N', 'D')]"
    items = as_list(given, name, wanted)
    if not items:
        raise ValueError(f"{name} is empty; give a pattern of at least one value")
    return as_pattern(as_steps(items, name))


def _parts(given: Any, name: str, wanted: str) -> Iterator[tuple[str, Any]]:
    """Each entry with its name. One that is a list from `Shifts` stands for its members."""
    entries = sorted(given, key=repr) if isinstance(given, Set) else as_list(given, name, wanted)
    for i, entry in enumerate(entries):
        if isinstance(entry, Parts):
            yield from ((f"{name}[{i}][{k}]", part) for k, part in enumerate(entry))
        else:
            yield f"{name}[{i}]", entry


def _check_on_off(part: Pattern | Window, name: str, on_off: bool) -> None:
    if on_off and not set(values_of(part)) <= {0, 1}:
        raise ValueError(f"{name} is {shown(part)}; {ONLY_ON_OFF}")
