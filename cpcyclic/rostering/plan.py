"""What a roster file asks for."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ..arguments import Key
from ..clock import Clock
from ..rule import Amount, Line, Pattern, Rule, Violation, Window, placed

OFF = "-"
WEEK = 7
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

SATURDAY = 5
"""As a weekday, from Monday as 0."""

MAX_DAYS = 70_000
"""Of a planner's rota: 10,000 rows of a week."""

ROTATION_GOALS = "free weekends", "even weekends", "runs"
SHEET_GOALS = "cover", "changes", "wishes", "hours", "fair nights", "fair weekends"
"""In the order in which a sheet is filled unless the file says otherwise."""


class Frame(NamedTuple):
    """A rota's first weekday, from 0 for Monday, and whether it ends or repeats."""

    first_weekday: int = 0
    is_line: bool = False


@dataclass(frozen=True, eq=False)
class Part:
    """One of the file's rules.

    Attributes:
        found: what a violation of it finds, in words.
        unit: of that figure.
        weekly_hours: the bounds that it puts on the average hours a week of a ring.
        for_weeks: for an average, its windows on a rota of so many weeks.
        needs_eve: whether its windows begin a day early, for a shift that runs past midnight.
    """

    name: str
    found: Callable[[Violation], str]
    unit: str | None = None
    runs: Mapping[Key, Any] = field(default_factory=dict)
    forbid: Sequence[Pattern] = ()
    windows: Sequence[Window] = ()
    weekly_hours: tuple[Any, Any] | None = None
    for_weeks: Callable[[Fraction], Sequence[Window]] | None = None
    needs_eve: bool = False

    @property
    def days_after_eve(self) -> int:
        """Those of a window that needs its eve, and else 0."""
        return max(window.length or 1 for window in self.windows) - 1 if self.needs_eve else 0

    def line(self, past: Sequence[str]) -> Line:
        """Without a past, the first run may have begun earlier.

        An unknown eve is taken as a day off: a rest that is too short then is too short anyway.
        """
        return Line([*[OFF] * self.needs_eve, *past] or None)


@dataclass(frozen=True, eq=False)
class Demand:
    """The least and the most people on some shifts together.

    Attributes:
        bounds: for each day of a week from Monday, or of a row.
        skill: which they must have to count.
        date: the only one on which it holds.
        where: its place in the file.
    """

    name: str
    shifts: tuple[str, ...]
    bounds: Sequence[tuple[int, int | None]]
    skill: str | None = None
    date: datetime.date | None = None
    where: str = ""

    def on(self, day: int) -> tuple[int, int | None]:
        return self.bounds[day % len(self.bounds)]

    @property
    def what(self) -> str:
        return " or ".join(self.shifts) + (f" with the skill {self.skill}" if self.skill else "")


class Goal(NamedTuple):
    """`want` is one of `ROTATION_GOALS` or `SHEET_GOALS`. `of` and `lengths` are for runs."""

    name: str
    want: str
    of: Key = OFF
    lengths: tuple[int, int] = (1, 1)


class Contract(NamedTuple):
    """A person's hours a week to aim for, their shifts and their skills. `None` is any."""

    hours: Amount | None = None
    shifts: tuple[str, ...] | None = None
    skills: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    """`rows` and `days`, the length of a row, are `None` where the file does not say.

    Attributes:
        clock: `None` for a file in the text format whose times cannot be read.
        hours: what each shift and each kind of leave counts towards hours and averages.
        parts_in: the rules, for a rota in some frame.
        weekend_in: the pattern of a free weekend, likewise.
        off_words: further words for a day off.
        warnings: about what the file allows but hardly means.
    """

    shifts: tuple[str, ...]
    clock: Clock | None
    hours: Mapping[str, Amount]
    rows: int | Literal["fewest"] | None
    days: int | None
    max_rows: int
    parts_in: Callable[[Frame], Sequence[Part]]
    weekend_in: Callable[[Frame], Pattern]
    demands: Sequence[Demand] = ()
    goals: Sequence[Goal] = ()
    leave: tuple[str, ...] = ()
    off_words: tuple[str, ...] = ()
    people: Mapping[str, Contract] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    frame: Frame = field(default_factory=Frame)

    @cached_property
    def parts(self) -> Sequence[Part]:
        return self.parts_in(self.frame)

    @property
    def weekend(self) -> Pattern:
        return self.weekend_in(self.frame)

    @property
    def values(self) -> tuple[str, ...]:
        return OFF, *self.shifts, *self.leave

    @property
    def staffed_shifts(self) -> list[str]:
        """Those that some demand is about. Nobody is put on the others."""
        return [shift for shift in self.shifts if any(shift in d.shifts for d in self.demands)]

    @property
    def knows_weekdays(self) -> bool:
        """Whether a verdict can depend on the weekday of a rota's first day."""
        is_placed = any(placed(self.rule(self.parts, WEEK)))
        return is_placed or any(len(set(demand.bounds)) > 1 for demand in self.demands)

    def framed(self, frame: Frame) -> Plan:
        return self if frame == self.frame else replace(self, frame=frame)

    def with_part(self, part: Part) -> Plan:
        """With one more rule, which is the same in every frame."""
        return replace(self, parts_in=lambda frame: [*self.parts_in(frame), part])

    def out_of_step(self, ring: int) -> dict[Part, int]:
        """The parts whose `every` does not divide a ring of so many days, with that `every`."""
        found = (
            (part, given) for part in self.parts for _, given in placed(self.rule([part], ring))
        )
        return {part: given.every for part, given in found if given.every and ring % given.every}

    def rule(self, parts: Iterable[Part], days: int | None, more: Sequence[Window] = ()) -> Rule:
        """These parts on a rota of so many days. Without `days`, their runs and patterns alone."""
        runs: dict[Any, Any] = dict.fromkeys(self.values, (None, None))
        forbid, windows = list[Pattern](), list(more)
        for part in parts:
            runs |= part.runs
            forbid += part.forbid
            if days is not None:
                windows += part.windows
                windows += part.for_weeks(Fraction(days, WEEK)) if part.for_weeks else ()
        return Rule(runs, forbid=forbid, windows=windows)
