"""The key of a workbook or a picture: each value's colour and meaning."""

from __future__ import annotations

from typing import NamedTuple

from ...clock import hours_in_words
from ...colours import colour
from ..plan import OFF, Plan

DAY_OFF, WEEKEND = "#FFFFFF", "#D9D9D9"
_LEAVE = "#EFE6D2"

PAST = "#8C8C8C"
_FADING = 0.65
"""The share of white in the colours of the past."""


class Entry(NamedTuple):
    colour: str
    meaning: str


def faded(shade: str) -> str:
    """For a cell of the past."""
    parts = (int(shade[i : i + 2], 16) for i in (1, 3, 5))
    return "#" + "".join(f"{round(part + _FADING * (255 - part)):02X}" for part in parts)


def key_of(plan: Plan) -> dict[str, Entry]:
    entries = {}
    for number, shift in enumerate(plan.shifts):
        times = plan.clock and f"{plan.clock.spans[shift]}, {hours_in_words(plan.hours[shift])}"
        entries[shift] = Entry(colour(number), times or "")
    for kind in plan.leave:
        entries[kind] = Entry(_LEAVE, f"leave, {hours_in_words(plan.hours[kind])}")
    return entries | {OFF: Entry(DAY_OFF, "day off")}
