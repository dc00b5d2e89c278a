"""A rotating roster problem, and the plain check of an answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from ..arguments import Value
from ..rule import Pattern, Rule

OFF = "-"
FREE_WEEKEND = Pattern(OFF, OFF, at=5, every=7)


@dataclass(frozen=True)
class Problem:
    """`employees` rows of `days` that, read in order, are one ring under `rule`.

    Attributes:
        demand: for each shift, how many rows hold it on each day. The rest are `OFF`.
        clock: for each shift, its start and its length as the file spells them.
    """

    days: int
    employees: int
    demand: dict[str, list[int]]
    rule: Rule
    clock: dict[str, tuple[str, str]] = field(default_factory=dict)

    def working(self, day: int) -> int:
        return sum(row[day] for row in self.demand.values())

    def faults(self, rows: Sequence[Sequence[Value]]) -> list[str]:
        """What is wrong with a roster, as sentences."""
        if len(rows) != self.employees or any(len(row) != self.days for row in rows):
            return [f"The roster is not {self.employees} rows of {self.days} days."]
        found = [str(one) for one in self.rule.violations([v for row in rows for v in row])]
        for day, column in enumerate(zip(*rows)):
            wanted = {shift: row[day] for shift, row in self.demand.items()}
            for value, number in {**wanted, OFF: self.employees - self.working(day)}.items():
                if column.count(value) != number:
                    found.append(
                        f"Day {day + 1} has {column.count(value)} of {value}, not {number}."
                    )
        return found


@dataclass(frozen=True)
class Result:
    """`objective` and `bound` are those of a search for the best roster."""

    status: Literal["feasible", "infeasible", "unknown"]
    rows: list[tuple[Value, ...]]
    objective: int | None = None
    bound: int | None = None


def longest_wait(rows: Sequence[Sequence[Value]]) -> int:
    """The most weeks in a row without a free weekend."""
    days = [value for row in rows for value in row]
    weeks = "".join(".w"[days[t : t + 2] != [OFF, OFF]] for t in range(5, len(days), 7))
    return min(len(weeks), max(map(len, (2 * weeks).split("."))))
