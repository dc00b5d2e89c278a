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

    def with_settled(self, values: Mapping[int, str]) -> Person:
        choices = [[values[day]] if day in values else own for day, own in enumerate(self.choices)]
        return replace(self, choices=choices)


def free_choices(plan: Plan, contract: Contract) -> list[str]:
    """For a cell that is empty."""
    own = plan.shifts if contract.shifts is None else contract.shifts
    return [OFF, *(shift for shift in plan.staffed_shifts if shift in own)]


def people_of(plan: Plan, sheet: Rota, replans: bool) -> list[Person]:
    """The sheet's cells are marks. If it `replans`, only leave is fixed."""
    people = []
    for name, contract, row in zip(sheet.names, contracts_of(plan, sheet), sheet.rows):
        own = plan.shifts if contract.shifts is None else contract.shifts
        free = free_choices(plan, contract)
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


def post_cells(
    model: cp_model.CpModel, plan: Plan, days: Sequence[Sequence[str]]
) -> dict[str, list[Any]]:
    """By value, for days with these choices.

    A barred shift keeps its variable, so that people differ in few days and `solve` can share one
    graph among them. Only a fixed cell is constants.
    """
    cells: dict[str, list[Any]] = {value: [False] * len(days) for value in plan.values}
    for day, choices in enumerate(days):
        if len(choices) == 1:
            cells[choices[0]][day] = True
            continue
        values = dict.fromkeys([OFF, *plan.staffed_shifts, *choices])
        for value in values:
            cells[value][day] = model.new_bool_var("")
            if value not in choices:
                model.add(cells[value][day] == 0)
        model.add_exactly_one(cells[value][day] for value in values)
    return cells


def post_person(
    model: cp_model.CpModel, plan: Plan, parts: Sequence[Part], person: Person
) -> tuple[dict[str, list[Any]], CyclicRuns]:
    """Their cells by value, and their handle."""
    cells = post_cells(model, plan, person.choices)
    return cells, post_rules(model, plan, parts, person, cells)


def post_rules(
    model: cp_model.CpModel,
    plan: Plan,
    parts: Sequence[Part],
    person: Person,
    cells: Mapping[str, Sequence[Any]],
    only_enforce_if: Any = None,
) -> CyclicRuns:
    """One rule holds all parts but those that see another past than the person's own."""

    def post(some: Sequence[Part], line: Line, days: int) -> CyclicRuns:
        first_days = {value: own[:days] for value, own in cells.items()}
        rule = plan.rule(some, days)
        return add_runs(model, first_days, rule, line=line, only_enforce_if=only_enforce_if)

    past, days = person.past, len(cells[OFF])
    for part in parts:
        if part in person.excused:
            post([part], part.line(past[len(past) - person.excused[part] :]), days)
        elif (first_stretch := part.days_after_eve - len(past)) > 0:
            post([part], part.line(past), min(days, first_stretch))
    return post([part for part in parts if part not in person.excused], Line(past or None), days)


class SheetModel:
    """Demand may be missed to either side, so that only a person's own rules can leave no rota.

    Args:
        settled: for each person, by day to plan, the values that are decided.

    Attributes:
        cells, runs: for each person.
        misses: the variables for the people too few or too many on a demand.
    """

    def __init__(
        self,
        plan: Plan,
        sheet: Rota,
        people: Sequence[Person],
        settled: Sequence[Mapping[int, str]] = (),
    ) -> None:
        self.plan, self.sheet, self.people = plan, sheet, people
        self.model = cp_model.CpModel()
        narrowed = map(Person.with_settled, people, settled) if settled else people
        posted = [post_person(self.model, plan, plan.parts, person) for person in narrowed]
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
