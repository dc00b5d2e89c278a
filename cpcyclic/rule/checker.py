"""The plain checker, which every back end is tested against."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ..arguments import (
    Key,
    Value,
    members,
    named,
    plural,
)

if TYPE_CHECKING:
    from .definition import Rule


@dataclass(frozen=True)
class Violation:
    """One place where a ring breaks a rule. It prints as a sentence.

    Attributes:
        value: the value or group whose run is wrong, or the forbidden pattern.
        start: the first period of the run or pattern; `None` for an endless run.
        length: the periods that it takes; the ring's length for an endless run.
        bound: what is broken: `"min"`, `"max"` or `"forbid"`.
        limit: the minimum or maximum that is broken; `None` for a pattern.
    """

    value: Key
    start: int | None
    length: int
    bound: Literal["min", "max", "forbid"]
    limit: int | None

    def __str__(self) -> str:
        what = named(self.value)
        if self.bound == "forbid":
            return f"The forbidden pattern {what} occurs from period {self.start}."
        if self.start is None:
            return f"The run of {what} never ends, which breaks the maximum of {self.limit}."
        side = "below the minimum" if self.bound == "min" else "above the maximum"
        return (
            f"The run of {what} from period {self.start} lasts "
            f"{plural(self.length, 'period')}, {side} of {self.limit}."
        )


def findings(rule: Rule, ring: list[Value]) -> Iterator[Violation]:
    n = len(ring)
    most: int | None
    for key, (low, high) in rule.runs.items():
        group = members(key)
        inside = [value in group for value in ring]
        if all(inside) and high is not None:
            most = high if isinstance(high, int) else max(filter(None, high))
            yield Violation(key, None, n, "max", most)
        for start in range(n):
            if not inside[start] or inside[start - 1]:
                continue
            length = 1
            while inside[(start + length) % n]:
                length += 1
            least = low[start] if isinstance(low, tuple) else low
            most = high[start] if isinstance(high, tuple) else high
            if least is not None and length < least:
                yield Violation(key, start, length, "min", least)
            if most is not None and length > most:
                yield Violation(key, start, length, "max", most)
    for pattern in rule.forbid:
        for start in range(n):
            if all(ring[(start + i) % n] == value for i, value in enumerate(pattern)):
                yield Violation(pattern, start, len(pattern), "forbid", None)
