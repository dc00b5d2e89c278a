"""What a pattern or a window knows of the `Shifts` that wrote it: the values, and the dates."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Set
from copy import copy
from typing import NamedTuple, TypeVar

from ..arguments import Value

WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"

_Part = TypeVar("_Part")


class Origin(NamedTuple):
    """The shifts, the values without work, and the date of period 0 if it has one."""

    work: tuple[Value, ...]
    off: tuple[Value, ...]
    start: datetime.date | None


class Parts(list[_Part]):
    """What one rule by the clock comes to, which may be nothing. It needs no `*` in a list."""

    def __init__(self, parts: Iterable[_Part] = (), origin: Origin | None = None) -> None:
        super().__init__(written_by(origin, part) for part in parts)
        self._origin = origin


def written_by(origin: Origin | None, part: _Part) -> _Part:
    """The same pattern or window, and equal to it, with this origin."""
    if origin is not None:
        object.__setattr__(part := copy(part), "_origin", origin)
    return part


def origin_of(part: object) -> Origin | None:
    return getattr(part, "_origin", None)


def implied_values(origins: Iterable[Origin], named: Set[Value], own: Set[Value]) -> list[Value]:
    """The values that a rule lacks only because no clock rule had anything to say about them.

    Those are the day off, unless the rule has a value without work, and all shifts, unless the
    caller has picked some.

    Args:
        named: all values of the rule.
        own: those in the parts that the caller wrote.
    """
    distinct = list(dict.fromkeys(origins))
    work = [shift for origin in distinct for shift in origin.work]
    off = [value for origin in distinct for value in origin.off]
    implied = off * (named <= set(work)) + work * own.isdisjoint(work)
    return [value for value in dict.fromkeys(implied) if value not in named]


def period_in_words(period: int | None, start: datetime.date | None) -> str:
    """With its date, if period 0 has one."""
    if period is None or not start or not 0 < start.toordinal() + period <= start.max.toordinal():
        return f"period {period}"
    day = start + datetime.timedelta(period)
    return f"period {period} ({WEEKDAYS[day.weekday()]} {day.isoformat()})"
