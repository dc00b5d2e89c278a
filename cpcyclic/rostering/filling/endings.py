"""Dead ends: last days that keep every rule, but that no further days can follow.

With at least two nights in a row and at most five days of work, `E E E E N` is one. It would leave
the next month without a rota. Few people end so, and a longer model would slow the search for all,
so the last week is planned again afterwards.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from ..plan import WEEK, Part, Plan
from ..rota import Rota
from .model import Person, SheetModel, Sum, free_choices, post_cells, post_rules

_SEQUEL_DAYS = WEEK
"""That must be able to follow the sheet: enough to end a run, or a week that has begun."""

_OPEN_DAYS = WEEK
"""The last days that are planned again."""


def sequel_model(plan: Plan, person: Person, rota: Rota, row: int) -> cp_model.CpModel:
    """A model that has no solution if the person's row is a dead end."""
    plan = plan.framed(replace(rota, past=rota.width).frame)
    later = Person(person.name, person.contract, tuple(rota.rows[row]), marks=[], choices=[])
    model = cp_model.CpModel()
    model.add_bool_or(_post_sequel(model, plan, later, post_cells(model, plan, [])))
    return model


def last_week_model(
    plan: Plan, people: Sequence[Person], rota: Rota, stuck: Sequence[int], partners: Sequence[int]
) -> tuple[SheetModel, Any]:
    """The rota with the last days of these people open, and the number of dead ends that stay."""
    plans, movable = [row[rota.past :] for row in rota.rows], [*stuck, *partners]
    settled = [days[:-_OPEN_DAYS] if i in movable else days for i, days in enumerate(plans)]
    sheet, goes_on = SheetModel(plan, rota, people, settled), {}
    for i in movable:
        goes_on[i] = _post_sequel(sheet.model, plan, people[i], sheet.cells[i])
        for value, cells in sheet.cells[i].items():
            for cell, planned in zip(cells, plans[i]):
                if not isinstance(cell, bool):
                    sheet.model.add_hint(cell, planned == value)
    sheet.model.add_bool_and([goes_on[i] for i in partners])
    return sheet, len(stuck) - Sum([goes_on[i] for i in stuck])


def _post_sequel(
    model: cp_model.CpModel, plan: Plan, person: Person, cells: Mapping[str, Sequence[Any]]
) -> cp_model.IntVar:
    """A literal that is true only if some further days can follow the person's cells."""
    goes_on = model.new_bool_var("")
    sequel = post_cells(model, plan, [free_choices(plan, person.contract)] * _SEQUEL_DAYS)
    longer = {value: [*cells[value], *sequel[value]] for value in cells}
    rolling = [part for part in plan.parts if _rolls(plan, part)]
    post_rules(model, plan, rolling, person, longer, only_enforce_if=goes_on)
    return goes_on


def _rolls(plan: Plan, part: Part) -> bool:
    """A rule on the whole rota ends with the sheet."""
    return all(window.length for window in plan.rule([part], WEEK).windows)
