"""A rota: lines of days, and how they join."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from .plan import SATURDAY, WEEK, WEEKDAYS, Frame


class Joining(Enum):
    """The values are those of the command's `--lines`."""

    ROTATION = "rotation"
    """Each line is followed by the next, and the last by the first."""

    CYCLES = "cycles"
    """Each line is followed by itself, as where it shows one team's whole cycle."""

    PEOPLE = "people"
    """Each line is one person's days, which do not repeat."""


class Mark(NamedTuple):
    """What a cell says: a value, or else the values that are wished for and those ruled out."""

    value: str | None = None
    wished: frozenset[str] = frozenset()
    banned: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Rota:
    """Its cells are values, or `Mark`s where it is still to be filled.

    Attributes:
        names: of the lines, unless they are the rows of a rotation.
        start: the date of the first day.
        past: the first days, which are never at fault.
    """

    rows: Sequence[Sequence[Any]]
    joining: Joining = Joining.ROTATION
    names: Sequence[str] = ()
    first_weekday: int = 0
    start: datetime.date | None = None
    past: int = 0

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def frame(self) -> Frame:
        """That of the days after the past."""
        return Frame(self.weekday(self.past), self.joining is Joining.PEOPLE)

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

    def day_in_words(self, day: int) -> str:
        """For a day of a person."""
        weekday = WEEKDAYS[self.weekday(day)]
        return f"{weekday} {self.date(day)}" if self.start else f"day {day + 1}, {weekday}"
