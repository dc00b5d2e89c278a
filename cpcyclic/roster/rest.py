"""A least rest between shifts, as forbidden patterns."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction

from ..arguments import Value, shown
from ..clock import DAY, Clock, Span, in_hours
from ..rule import Amount, Rule
from ..shifts import rest_patterns
from .problem import OFF, Problem
from .reading import FormatError


def with_min_rest(problem: Problem, hours: float) -> Problem:
    """The problem without the successions that leave less rest, across days off too."""
    banned = rest_patterns(clock_of(problem), OFF, as_hours(hours))
    return replace(problem, rule=Rule(problem.rule.runs, forbid=[*problem.rule.forbid, *banned]))


def as_hours(hours: float) -> Amount:
    """The command's flag takes any float."""
    return in_hours(Fraction(str(round(60 * hours, 6))))


def clock_of(problem: Problem) -> Clock:
    spans: dict[Value, Span] = {}
    for shift, pair in problem.clock.items():
        start, length = (
            _minutes(text, f"the {what} of shift {shift}") for what, text in zip(_FIELDS, pair)
        )
        spans[shift] = Span(start, start + length)
    return Clock(spans)


_FIELDS = "start", "length"


def _minutes(text: str, what: str) -> int:
    found = re.fullmatch(r"(\d{1,4})|(\d\d?):([0-5]\d)", text)
    minutes = found and (int(found[1]) if found[1] else 60 * int(found[2]) + int(found[3]))
    if minutes is None or minutes > DAY:
        raise FormatError(
            f"{what} is {shown(text)}; for --min-rest give minutes from 0 to {DAY}, "
            "or hours and minutes such as 6:30"
        )
    return minutes
