"""What a planner wants to know of any rota: hours, rest, nights and weekends, by the clock."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..arguments import plural
from ..clock import DAY, Clock, Span, hours_in_words, in_hours
from ..rule import Amount, stored

_WEEK = 7 * DAY
_NIGHT, _NIGHT_WORK = (23 * 60, 30 * 60), 3 * 60
"""A shift is a night if it has so many minutes between 23:00 and 06:00, as in British law."""


class Figures(NamedTuple):
    """`None` is for a rota with no shift, with no free weekend, or of no whole number of weeks."""

    average_hours: Amount
    peak_hours: Amount
    shortest_rest: Amount | None
    nights: int
    weeks: int | None
    free_weekends: int | None
    longest_wait: int | None

    def lines(self) -> list[str]:
        average, peak = (_rounded(hours) for hours in (self.average_hours, self.peak_hours))
        rest = "none" if self.shortest_rest is None else hours_in_words(self.shortest_rest)
        found = [
            f"Hours a week:  {average} on average, {peak} at the peak (any 168 hours)",
            f"Shortest rest: {rest}",
            f"Nights:        {self.nights}"
            + (f" in {plural(self.weeks, 'week')}" if self.weeks else ""),
        ]
        if self.weeks:
            wait = self.longest_wait
            waiting = "" if wait is None else f", longest wait {plural(wait, 'week')}"
            found.append(f"Free weekends: {self.free_weekends} of {self.weeks}{waiting}")
        return found

    def as_json(self) -> dict[str, Any]:
        return {name: as_json(value) for name, value in self._asdict().items()}


def as_json(number: Amount | None) -> float | None:
    return round(float(number), 6) if isinstance(number, Fraction) else number


def figures_of(clock: Clock, days: Sequence[Any]) -> Figures:
    n, spans = len(days), [clock.spans.get(day) for day in days]
    shifts = np.array([(t * DAY + s.start, t * DAY + s.end) for t, s in enumerate(spans) if s], int)
    starts, ends = shifts.reshape(-1, 2).T
    average = stored(Fraction(7 * int((ends - starts).sum()), 60 * n))
    rest = (
        in_hours(int((np.append(starts[1:], starts[0] + n * DAY) - ends).min()))
        if len(ends)
        else None
    )
    nights = sum(map(_is_night, filter(None, spans)))
    free = None if n % 7 else free_weekends(clock, days)
    weekends = (len(free), sum(free), longest_wait(free)) if free else (None, None, None)
    return Figures(average, in_hours(_peak(starts, ends, n * DAY)), rest, nights, *weekends)


def free_weekends(clock: Clock, days: Sequence[Any]) -> list[bool]:
    """For each week, whether it has no work from Saturday 00:00 to Monday 00:00."""
    spans = [clock.spans.get(day) for day in days]
    weekends = (spans[friday : friday + 3] for friday in range(4, len(days), 7))
    return [not (sat or sun or (fri and fri.end > DAY)) for fri, sat, sun in weekends]


def longest_wait(free: Sequence[bool]) -> int | None:
    """The most weeks in a row without a free weekend."""
    weeks = "".join("." if is_free else "w" for is_free in free)
    return max(map(len, (2 * weeks).split("."))) if any(free) else None


def _peak(starts: Any, ends: Any, lap: int) -> int:
    """The most minutes in any week. It is found where the week begins or ends with a shift."""
    laps = lap * np.arange(-(_WEEK // lap) - 2, _WEEK // lap + 3)[:, None]
    edges = [np.sort((laps + times).ravel()) for times in (starts, ends)]

    def worked_before(moments: Any) -> Any:
        counts = [np.searchsorted(times, moments) for times in edges]
        since = (k * moments - np.append(0, np.cumsum(times))[k] for k, times in zip(counts, edges))
        return next(since) - next(since)

    begins = np.concatenate([starts, ends - _WEEK])
    return int((worked_before(begins + _WEEK) - worked_before(begins)).max(initial=0))


def _is_night(span: Span) -> bool:
    nights = ((_NIGHT[0] + k * DAY, _NIGHT[1] + k * DAY) for k in (-1, 0, 1))
    return sum(max(0, min(span.end, b) - max(span.start, a)) for a, b in nights) >= _NIGHT_WORK


def _rounded(hours: Amount) -> str:
    return f"{float(hours):.2f}".rstrip("0").rstrip(".")
