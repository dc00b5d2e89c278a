"""A rotating roster problem, and the plain check of an answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..arguments import Value
from ..rule import Rule

OFF = "-"


@dataclass(frozen=True)
class Problem:
    """`employees` rows of `days` that, read in order, are one ring under `rule`.

    Attributes:
        demand: for each shift, how many rows hold it on each day. The rest are `OFF`.
    """

    days: int
    employees: int
    demand: dict[str, list[int]]
    rule: Rule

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
    status: Literal["feasible", "infeasible", "unknown"]
    rows: list[tuple[Value, ...]]
