"""A least rest between shifts, as forbidden patterns."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import product

from ..arguments import shown
from ..rule import Rule
from .problem import OFF, Problem
from .reading import FormatError

_DAY = 24 * 60


def with_min_rest(problem: Problem, hours: float) -> Problem:
    """The problem without the successions that leave less rest, across days off too."""
    times = {
        shift: [_minutes(text, f"the {what} of shift {shift}") for what, text in zip(_FIELDS, pair)]
        for shift, pair in problem.clock.items()
    }
    banned = []
    for (first, (start, length)), (second, (next_start, _)) in product(times.items(), repeat=2):
        missing = round(60 * hours, 6) - (_DAY + next_start - start - length)
        banned += [(first, *[OFF] * days, second) for days in range(int(-(-missing // _DAY)))]
    return replace(problem, rule=Rule(problem.rule.runs, forbid=[*problem.rule.forbid, *banned]))


_FIELDS = "start", "length"


def _minutes(text: str, what: str) -> int:
    found = re.fullmatch(r"(\d{1,4})|(\d\d?):([0-5]\d)", text)
    minutes = found and (int(found[1]) if found[1] else 60 * int(found[2]) + int(found[3]))
    if minutes is None or minutes > _DAY:
        raise FormatError(
            f"{what} is {shown(text)}; for --min-rest give minutes from 0 to {_DAY}, "
            "or hours and minutes such as 6:30"
        )
    return minutes
