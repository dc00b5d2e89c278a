"""Patterns and windows: the parts of a rule besides its run bounds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from ..arguments import (
    Key,
    Value,
    as_integer,
    as_key,
    is_missing,
    members,
    named,
    plural,
    shown,
    spelled,
    whole,
)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Pattern:
    """Values in consecutive periods. Immutable and hashable. Occurrences may overlap.

    Args:
        steps: a value, or a tuple of values ("any of these"), for each period.
        at: the period in which an occurrence must begin; in a rotation, the column.
        every: it may also begin any multiple of this from `at`, which then defaults to 0.
    """

    steps: tuple[Key, ...]
    at: int | None
    every: int | None

    def __init__(self, *steps: Any, at: int | None = None, every: int | None = None) -> None:
        if not steps:
            raise ValueError("steps is empty; give a pattern of at least one value")
        keys = tuple(as_key(step, f"steps[{i}]") for i, step in enumerate(steps))
        if every is not None:
            every, at = as_integer(whole(every), "every", 1), 0 if at is None else at
        object.__setattr__(self, "steps", keys)
        object.__setattr__(self, "at", at if at is None else as_integer(whole(at), "at", 0))
        object.__setattr__(self, "every", every)

    def _identity(self) -> object:
        place = None
        if self.at is not None and self.every != 1:
            place = self.at % self.every if self.every else self.at, self.every
        return tuple(map(members, self.steps)), place

    def __eq__(self, other: object) -> bool:
        return (
            self._identity() == other._identity() if isinstance(other, Pattern) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        options = _options(at=self.at, every=self.every)
        return f"Pattern({', '.join([*map(spelled, self.steps), *options])})"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Window:
    """Bounds on how often something occurs within some periods. Immutable and hashable.

    Args:
        what: a value, a tuple of values, a `Pattern`, or a mapping from value to a positive
            integer weight.
        min, max: bounds on the number, or the weight, of the occurrences that lie wholly inside.
        length: the periods of each window. Without it, the bounds are on the whole schedule.
        at, every: windows begin in period `at` and each multiple of `every` from it.
    """

    _what: Key | Pattern | dict[Value, int]
    min: int | None
    max: int | None
    length: int | None
    at: int
    every: int

    def __init__(
        self,
        what: Any,
        *,
        min: int | None = None,
        max: int | None = None,
        length: int | None = None,
        at: int = 0,
        every: int = 1,
    ) -> None:
        if isinstance(what, Mapping):
            what = _as_weights(what)
        elif not isinstance(what, Pattern):
            what = as_key(what, "what")
        low, high = _as_limit(min, "min", -math.inf), _as_limit(max, "max", math.inf)
        if low is None and high is None:
            raise ValueError(f"min is {min} and max is {max}; give the window at least one bound")
        if low is not None and high is not None and low > high:
            raise ValueError(f"min is {low}, above max {high}; lower the min or raise the max")
        at, every = as_integer(whole(at), "at", 0), as_integer(whole(every), "every", 1)
        if length is not None:
            length = as_integer(whole(length), "length", 1)
            if isinstance(what, Pattern) and len(what.steps) > length:
                raise ValueError(
                    f"length is {length}, but {shown(what)} takes {len(what.steps)} periods; "
                    "give a window that can hold the pattern"
                )
        elif (at, every) != (0, 1):
            raise ValueError(
                f"at is {at} and every is {every}, but length is None, which means the whole "
                "schedule; give a length, or place a Pattern with at and every"
            )
        fields = {
            "_what": what,
            "min": low,
            "max": high,
            "length": length,
            "at": at,
            "every": every,
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def what(self) -> Key | Pattern | Mapping[Value, int]:
        return MappingProxyType(self._what) if isinstance(self._what, dict) else self._what

    def _identity(self) -> object:
        what = (
            self._what if isinstance(self._what, Pattern) else frozenset(weights_of(self).items())
        )
        return what, self.min, self.max, self.length, self.at % self.every, self.every

    def __eq__(self, other: object) -> bool:
        return (
            self._identity() == other._identity() if isinstance(other, Window) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        what = spelled(self._what)
        if isinstance(self._what, dict):
            what = f"{{{', '.join(f'{spelled(v)}: {w}' for v, w in self._what.items())}}}"
        every = None if self.every == 1 else self.every
        options = _options(
            min=self.min, max=self.max, length=self.length, at=self.at or None, every=every
        )
        return f"Window({', '.join([what, *options])})"


def as_pattern(given: Pattern | tuple[Key, ...]) -> Pattern:
    """An entry of `rule.forbid` as a `Pattern`."""
    return given if isinstance(given, Pattern) else Pattern(*given)


def counting(window: Window, what: Any) -> Window:
    """The same window on something else."""
    place = {"at": window.at, "every": window.every}
    return Window(what, min=window.min, max=window.max, length=window.length, **place)


def weights_of(window: Window) -> Mapping[Value, int]:
    """The weight of each value, in a window that counts no pattern."""
    what = window.what
    assert not isinstance(what, Pattern)
    return what if isinstance(what, Mapping) else dict.fromkeys(members(what), 1)


def values_of(part: Pattern | Window) -> list[Value]:
    pattern = part.what if isinstance(part, Window) else part
    if isinstance(pattern, Pattern):
        return [value for step in pattern.steps for value in members(step)]
    assert isinstance(part, Window)
    return list(weights_of(part))


def in_words(pattern: Pattern | tuple[Key, ...]) -> str:
    """A pattern as it reads in a sentence."""
    pattern = as_pattern(pattern)
    steps = f"({', '.join(map(named, pattern.steps))})"
    if pattern.at is None:
        return steps
    repeats = f" and every {plural(pattern.every, 'period')} from it" if pattern.every else ""
    return f"{steps} at period {pattern.at}{repeats}"


def amount(window: Window, number: int) -> str:
    """So much of what the window counts, in words."""
    what = window.what
    if isinstance(what, Pattern):
        return f"{plural(number, 'occurrence')} of {in_words(what)}"
    if isinstance(what, Mapping):
        return f"a weight of {number} in {named(tuple(what))}"
    return f"{plural(number, 'period')} of {named(what)}"


def _options(**options: int | None) -> list[str]:
    return [f"{name}={value}" for name, value in options.items() if value is not None]


def _as_limit(given: Any, name: str, unbounded: float) -> int | None:
    if is_missing(given) or (isinstance(given, float) and given == unbounded):
        return None
    return as_integer(whole(given), name, 0)


def _as_weights(given: Mapping[Any, Any]) -> dict[Value, int]:
    weights: dict[Value, int] = {}
    for key, weight in given.items():
        key = as_key(key, "a key of what")
        for value in key if isinstance(key, tuple) else [key]:
            if value in weights:
                raise ValueError(f"what weighs {named(value)} twice; give each value one weight")
            weights[value] = as_integer(whole(weight), f"the weight of {named(key)}", 1)
    if not weights:
        raise ValueError("what is {}; give at least one value a weight")
    return weights
