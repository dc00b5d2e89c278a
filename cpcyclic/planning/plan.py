"""What a planner's file says."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..arguments import Key
from ..clock import Clock
from ..roster.problem import OFF
from ..rule import Amount, Pattern, Rule, Violation, Window, placed

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True, eq=False)
class Part:
    """One of the file's rules.

    Attributes:
        found: what a violation of it finds, in words.
        unit: of that figure.
        weekly_hours: bounds on the average hours a week of the whole rota.
    """

    name: str
    found: Callable[[Violation], str]
    unit: str | None = None
    runs: Mapping[Key, Any] = field(default_factory=dict)
    forbid: Sequence[Pattern] = ()
    windows: Sequence[Window] = ()
    weekly_hours: tuple[Amount | None, Amount | None] | None = None
    for_weeks: Callable[[int], Sequence[Window]] | None = None
    """Windows that depend on the number of weeks in the rota."""


@dataclass(frozen=True, eq=False)
class Demand:
    """For each day of a row or of a week, the least and the most rows on one shift."""

    name: str
    shift: str
    bounds: Sequence[tuple[int, int | None]]

    def on(self, day: int) -> tuple[int, int | None]:
        return self.bounds[day % len(self.bounds)]


class Goal(NamedTuple):
    """`of` and `lengths` are for preferred runs."""

    name: str
    want: Literal["free weekends", "even weekends", "runs"]
    of: Key = OFF
    lengths: tuple[int, int] = (1, 1)


@dataclass(frozen=True)
class Plan:
    """`rows` and `days`, the length of a row, are `None` where the file does not say.

    Attributes:
        clock: `None` for a file in the text format whose times cannot be read.
    """

    shifts: tuple[str, ...]
    clock: Clock | None
    rows: int | Literal["fewest"] | None
    days: int | None
    parts: Sequence[Part]
    demands: Sequence[Demand] = ()
    goals: Sequence[Goal] = ()

    def out_of_step(self, ring: int) -> dict[Part, int]:
        """The parts whose `every` does not divide a ring of so many days, with that `every`."""
        found = (
            (part, given) for part in self.parts for _, given in placed(self.rule([part], ring))
        )
        return {part: given.every for part, given in found if given.every and ring % given.every}

    def rule(self, parts: Iterable[Part], ring: int | None, more: Sequence[Window] = ()) -> Rule:
        """These parts on a ring of so many days. Without `ring`, their runs and patterns alone."""
        runs: dict[Any, Any] = dict.fromkeys((OFF, *self.shifts), (None, None))
        forbid, windows = list[Pattern](), list(more)
        for part in parts:
            runs |= part.runs
            forbid += part.forbid
            if ring is not None:
                windows += [*part.windows, *(part.for_weeks(ring // 7) if part.for_weeks else ())]
        return Rule(runs, forbid=forbid, windows=windows)
