"""The key of a workbook or a picture: each value's colour and meaning."""

from __future__ import annotations

from typing import NamedTuple

from ...clock import hours_in_words
from ...colours import colour
from ..plan import OFF, Plan

DAY_OFF, WEEKEND = "#FFFFFF", "#D9D9D9"
_LEAVE = "#EFE6D2"


class Entry(NamedTuple):
    colour: str
    meaning: str


def key_of(plan: Plan) -> dict[str, Entry]:
    entries = {}
    for number, shift in enumerate(plan.shifts):
        times = plan.clock and f"{plan.clock.spans[shift]}, {hours_in_words(plan.hours[shift])}"
        entries[shift] = Entry(colour(number), times or "")
    for kind in plan.leave:
        entries[kind] = Entry(_LEAVE, f"leave, {hours_in_words(plan.hours[kind])}")
    return entries | {OFF: Entry(DAY_OFF, "day off")}
