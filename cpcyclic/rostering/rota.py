"""A rota: lines of days, and how they join."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from .plan import OFF, SATURDAY, WEEK, WEEKDAYS, Frame


class Joining(Enum):
    """The values are those of the command's `--lines`."""

    ROTATION = "rotation"
    """Each line is followed by the next, and the last by the first."""

    CYCLES = "cycles"
    """Each line is followed by itself, as where it shows one team's whole cycle."""

    PEOPLE = "people"
    """Each line is one person's days, which do not repeat."""


class Mark(NamedTuple):
    """What a cell says: a value, or the values that are wished for; and those ruled out.

    A value that `is_pinned`, by a `*`, stays when the sheet is planned again.
    """

    value: str | None = None
    wished: frozenset[str] = frozenset()
    banned: frozenset[str] = frozenset()
    is_pinned: bool = False


@dataclass(frozen=True)
class Rota:
    """Its cells are values, or `Mark`s where it is still to be filled.

    Attributes:
        names: of the lines, unless they are the rows of a rotation.
        start: the date of the first day.
        past: the first days, which are never at fault.
        since: the first day that counts towards hours and shares, unless that follows the past.
        pinned: the line and the day of each cell that has a `*`.
    """

    rows: Sequence[Sequence[Any]]
    joining: Joining = Joining.ROTATION
    names: Sequence[str] = ()
    first_weekday: int = 0
    start: datetime.date | None = None
    past: int = 0
    since: int | None = None
    pinned: frozenset[tuple[int, int]] = frozenset()

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def frame(self) -> Frame:
        """That of the days after the past."""
        return Frame(self.weekday(self.past), self.joining is Joining.PEOPLE, self.date(self.past))

    @property
    def counted_from(self) -> int:
        return self.past if self.since is None else self.since

    @property
    def has_weekdays(self) -> bool:
        """Whether each column is always the same weekday."""
        return self.joining is Joining.PEOPLE or self.width % WEEK == 0

    @property
    def labels(self) -> Sequence[Any]:
        return self.names or range(1, len(self.rows) + 1)

    def weekday(self, day: int) -> int:
        return (self.first_weekday + day) % WEEK

    def is_weekend(self, day: int) -> bool:
        return self.has_weekdays and self.weekday(day) >= SATURDAY

    def date(self, day: int) -> datetime.date | None:
        return self.start and self.start + datetime.timedelta(day)

    def written(self, line: int, day: int) -> str:
        """A cell as it is written to a sheet."""
        value = str(self.rows[line][day])
        if (line, day) not in self.pinned:
            return value
        return "off*" if value == OFF else f"{value}*"

    def day_in_words(self, day: int) -> str:
        """For a day of a person."""
        weekday = WEEKDAYS[self.weekday(day)]
        return f"{weekday} {self.date(day)}" if self.start else f"day {day + 1}, {weekday}"
