"""The days to plan as a CP-SAT model: a rule for each person, and the cover."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ortools.sat.python import cp_model

from ...cpsat.single.constraint import CyclicRuns, add_runs
from ...rule import Line
from ..plan import OFF, Contract, Part, Plan
from ..rota import Mark, Rota
from ..staff import Need, contracts_of, needs_of

Sum = cp_model.LinearExpr.sum


@dataclass(frozen=True)
class Person:
    """One line of the sheet.

    Attributes:
        marks, choices: for each day to plan, its cell and the values that it may get.
        excused: for a rule that the past has made impossible, the last days of it that count.
    """

    name: str
    contract: Contract
    past: tuple[str, ...]
    marks: Sequence[Mark]
    choices: Sequence[Sequence[str]]
    excused: Mapping[Part, int] = field(default_factory=dict)

    def line(self, part: Part | None = None) -> Line:
        """Without a past, the first run may have begun earlier."""
        known = len(self.past) if part is None else self.excused.get(part, len(self.past))
        return Line(self.past[len(self.past) - known :] or None)


def people_of(plan: Plan, sheet: Rota, replans: bool) -> list[Person]:
    """The sheet's cells are marks. If it `replans`, only leave is fixed."""
    people, staffed = [], plan.staffed_shifts
    for name, contract, row in zip(sheet.names, contracts_of(plan, sheet), sheet.rows):
        own = plan.shifts if contract.shifts is None else contract.shifts
        free = [OFF, *(shift for shift in staffed if shift in own)]
        marks, choices = row[sheet.past :], list[Sequence[str]]()
        for mark in marks:
            if mark.value and (mark.value in plan.leave or not replans):
                choices.append([mark.value])
            else:
                kept = [mark.value] * (mark.value in own and mark.value not in free)
                choices.append([value for value in (*free, *kept) if value not in mark.banned])
        past = tuple(mark.value or OFF for mark in row[: sheet.past])
        people.append(Person(name, contract, past, marks, choices))
    return people


def post_person(
    model: cp_model.CpModel, plan: Plan, parts: Sequence[Part], person: Person
) -> tuple[dict[str, list[Any]], CyclicRuns]:
    """Their cells by value, and their handle.

    A barred shift keeps its variable, so that people differ in few days and `solve` can share one
    graph among them. Only a fixed cell is constants.
    """
    days = len(person.choices)
    cells: dict[str, list[Any]] = {value: [False] * days for value in plan.values}
    for day, choices in enumerate(person.choices):
        if len(choices) == 1:
            cells[choices[0]][day] = True
            continue
        values = dict.fromkeys([OFF, *plan.staffed_shifts, *choices])
        for value in values:
            cells[value][day] = model.new_bool_var("")
            if value not in choices:
                model.add(cells[value][day] == 0)
        model.add_exactly_one(cells[value][day] for value in values)
    usual = [part for part in parts if part not in person.excused]
    for part in (part for part in parts if part in person.excused):
        add_runs(model, cells, plan.rule([part], days), line=person.line(part))
    return cells, add_runs(model, cells, plan.rule(usual, days), line=person.line())


class SheetModel:
    """Demand may be missed to either side, so that only a person's own rules can leave no rota.

    Attributes:
        cells, runs: for each person.
        misses: the variables for the people too few or too many on a demand.
    """

    def __init__(self, plan: Plan, sheet: Rota, people: Sequence[Person]) -> None:
        self.plan, self.sheet, self.people = plan, sheet, people
        self.model = cp_model.CpModel()
        posted = [post_person(self.model, plan, plan.parts, person) for person in people]
        self.cells, self.runs = [cells for cells, _ in posted], [runs for _, runs in posted]
        self.needs = list(needs_of(plan, sheet, range(sheet.past, sheet.width)))
        self.misses = [miss for need in self.needs for miss in self._post_need(need)]

    def rota(self, solver: cp_model.CpSolver) -> Rota:
        rows = [(*one.past, *runs.schedule(solver)) for one, runs in zip(self.people, self.runs)]
        return replace(self.sheet, rows=rows)

    def _post_need(self, need: Need) -> list[cp_model.IntVar]:
        day, misses = need.day - self.sheet.past, []
        present = Sum(
            [self.cells[i][shift][day] for i in need.lines for shift in need.demand.shifts]
        )
        if need.low:
            misses.append(self.model.new_int_var(0, need.low, ""))
            present += misses[-1]
        high = max(need.low, len(need.lines)) if need.high is None else need.high
        if high < len(need.lines):
            misses.append(self.model.new_int_var(0, len(need.lines) - high, ""))
            present -= misses[-1]
        if misses:
            self.model.add_linear_constraint(present, need.low, high)
        return misses
