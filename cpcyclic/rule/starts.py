"""The start of a run, as something that a window counts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from ..arguments import Key, Value, as_key, members, named, spelled
from .pattern import Pattern, group_of, in_words


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Starts:
    """For a `Window` to count: a run of `value` starts in the period. Immutable and hashable.

    A start lies wholly in its period. On a line, period 0 is one only after a known past that does
    not end in such a run.

    Args:
        value: a value, or a tuple of values ("any of these").
    """

    value: Key

    def __init__(self, value: Any = 1) -> None:
        object.__setattr__(self, "value", as_key(value, "value"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Starts):
            return NotImplemented
        return members(self.value) == members(other.value)

    def __hash__(self) -> int:
        return hash((Starts, members(self.value)))

    def __repr__(self) -> str:
        return f"Starts({spelled(self.value)})"


Event: TypeAlias = Pattern | Starts
"""What a window counts besides plain values."""


def size_of(key: Value | Event) -> int:
    """The periods that something takes which a window counts."""
    return len(key.steps) if isinstance(key, Pattern) else 1


def last_group(event: Event) -> frozenset[Value]:
    """The values of the period in which it ends."""
    return members(event.value) if isinstance(event, Starts) else group_of(event.steps[-1])


def is_one_period(event: Event) -> bool:
    """Whether it occurs in every period that holds its last group."""
    return isinstance(event, Pattern) and len(event.steps) == 1 and event.at is None


def key_in_words(key: Value | Event) -> str:
    if isinstance(key, Starts):
        return f"starts of {named(key.value)}"
    return in_words(key) if isinstance(key, Pattern) else named(key)
