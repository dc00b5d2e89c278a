"""Dead ends: last days that keep every rule, but that no further days can follow.

With at least two nights in a row and at most five days of work, `E E E E N` is one. It would leave
the next month without a rota. Few people end so, and a longer model would slow the search for all,
so `mending` plans the last week again afterwards.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from ..plan import WEEK, Part, Plan
from ..rota import Rota
from .model import Person, free_choices, post_cells, post_rules

_SEQUEL_DAYS = WEEK
"""That must be able to follow the sheet: enough to end a run, or a week that has begun."""


def sequel_model(plan: Plan, person: Person, rota: Rota, row: int) -> cp_model.CpModel:
    """A model that has no solution if the person's row is a dead end."""
    plan = plan.framed(replace(rota, past=rota.width).frame)
    later = Person(person.name, person.contract, tuple(rota.rows[row]), marks=[], choices=[])
    model = cp_model.CpModel()
    model.add_bool_or(post_sequel(model, plan, later, post_cells(model, plan, [])))
    return model


def post_sequel(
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
