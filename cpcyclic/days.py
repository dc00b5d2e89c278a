"""Reads a day, as a date or as a weekday."""

from __future__ import annotations

import datetime
from contextlib import suppress

import numpy as np

from .arguments import shown
from .rule import WEEKDAYS


def as_day(given: object, name: str) -> datetime.date | int:
    """A date, or a weekday from 0 for Monday."""
    wanted = "give a datetime.date, a date as '2026-03-01', or a weekday such as 'Thursday'"
    day = given.astype("datetime64[D]").item() if isinstance(given, np.datetime64) else given
    if isinstance(day, datetime.date) and day == day:
        return datetime.date(day.year, day.month, day.day)
    if not isinstance(day, str):
        raise TypeError(f"{name} is {shown(given)}; {wanted}")
    word = day.strip().casefold()
    for number, weekday in enumerate(WEEKDAYS):
        if len(word) >= 2 and weekday.casefold().startswith(word):
            return number
    with suppress(ValueError):
        return datetime.date.fromisoformat(word)
    raise ValueError(f"{name} is {shown(given)}; {wanted}")


def weekday_of(day: datetime.date | int) -> int:
    return day if isinstance(day, int) else day.weekday()
