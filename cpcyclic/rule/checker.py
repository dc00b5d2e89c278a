"""The plain checker, which every back end is tested against."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import Any, Literal

from ..arguments import Key, members, named, plural
from .fields import RuleFields
from .line import Line
from .parts import Pattern, Window, amount, as_pattern, in_words, weights_of


@dataclass(frozen=True)
class Violation:
    """One place where a schedule breaks a rule. It prints as a sentence.

    Attributes:
        value: the value or group whose run is wrong, the forbidden pattern, or the window.
        start: the first period of the run, pattern or window, negative in a line's past; `None`
            for an endless run or the whole schedule.
        length: the periods that it takes; the ring's length for an endless run.
        bound: what is broken: `"min"`, `"max"` or `"forbid"`.
        limit: the minimum or maximum that is broken; `None` for a pattern.
        found: what a window holds, or the time that a run takes under `durations`.
    """

    value: Key | tuple[Key, ...] | Pattern | Window
    start: int | None
    length: int
    bound: Literal["min", "max", "forbid"]
    limit: int | None
    found: int | None = None

    def __str__(self) -> str:
        value: Any = self.value
        if self.bound == "forbid":
            steps = in_words(as_pattern(value).steps)
            return f"The forbidden pattern {steps} occurs from period {self.start}."
        side = "below the minimum" if self.bound == "min" else "above the maximum"
        if isinstance(value, Window):
            where = f"window of {plural(self.length, 'period')} from period {self.start}"
            where = "schedule" if self.start is None else where
            return f"The {where} holds {amount(value, self.found or 0)}, {side} of {self.limit}."
        what = named(value)
        if self.start is None:
            return f"The run of {what} never ends, which breaks the maximum of {self.limit}."
        lasts = plural(self.length, "period")
        lasts += "" if self.found is None else f" and takes a time of {self.found}"
        return f"The run of {what} from period {self.start} lasts {lasts}, {side} of {self.limit}."


def findings(rule: RuleFields, seq: list[Any], line: Line | None) -> Iterator[Violation]:
    horizon = _Ring(seq) if line is None else _Line(seq, line)
    for key in rule.runs:
        yield from _runs(rule, key, horizon)
    for given in rule.forbid:
        pattern = as_pattern(given)
        for start in horizon.beginnings(len(pattern.steps)):
            if horizon.occurs(pattern, start):
                yield Violation(given, start, len(pattern.steps), "forbid", None)
    for window in rule.windows:
        yield from _windows(window, horizon)


class _Ring:
    def __init__(self, seq: list[Any]) -> None:
        self.seq, self.n = seq, len(seq)
        self.known = range(self.n)

    def __getitem__(self, t: int) -> Any:
        return self.seq[t % self.n]

    def beginnings(self, length: int) -> range:
        """Where the stretches of `length` begin for which the schedule answers."""
        return range(self.n)

    def occurs(self, pattern: Pattern, start: int) -> bool:
        if pattern.at is not None:
            distance = start - pattern.at
            if distance % pattern.every if pattern.every else distance:
                return False
        return all(
            self[t] in step if isinstance(step, tuple) else self[t] == step
            for t, step in enumerate(pattern.steps, start)
        )


class _Line(_Ring):
    """Periods of the past are negative."""

    def __init__(self, seq: list[Any], line: Line) -> None:
        self.seq, self.n, self.line = [*seq, *(line.past or ())], len(seq), line
        self.known = range(self.n - len(self.seq), self.n)

    def __getitem__(self, t: int) -> Any:
        return self.seq[t]

    def beginnings(self, length: int) -> range:
        return range(max(self.known.start, 1 - length), self.n - length + 1)


def _runs(rule: RuleFields, key: Key, horizon: _Ring) -> Iterator[Violation]:
    group, (low, high), n = members(key), rule.runs[key], horizon.n
    line = horizon.line if isinstance(horizon, _Line) else None
    periods = horizon.known
    if line is None:
        outside = next((t for t in periods if horizon[t] not in group), None)
        if outside is None:
            if high is not None:
                most = high if isinstance(high, int) else max(filter(None, high))
                yield Violation(key, None, n, "max", most)
            return
        periods = range(outside, outside + n)
    for inside, stretch in groupby(periods, key=lambda t: horizon[t] in group):
        run = list(stretch)
        if not inside or run[-1] < -1:
            continue
        start, found = run[0] if line else run[0] % n, None
        if rule.durations:
            found = sum(rule.durations[max(t, 0) % n] for t in run)
        least, top = (one[max(start, 0)] if isinstance(one, tuple) else one for one in (low, high))
        if line and (
            (line.past is None and start == 0) or (run[-1] == n - 1 and not line.closed_end)
        ):
            least = None
        if least is not None and (found or len(run)) < least:
            yield Violation(key, start, len(run), "min", least, found)
        if top is not None and (found or len(run)) > top and run[-1] >= 0:
            yield Violation(key, start, len(run), "max", top, found)


def _windows(window: Window, horizon: _Ring) -> Iterator[Violation]:
    what, n, known = window.what, horizon.n, horizon.known
    on_line = isinstance(horizon, _Line)
    if isinstance(what, Pattern):
        size = len(what.steps)
        hits = [int((not on_line or t + size <= n) and horizon.occurs(what, t)) for t in known]
    else:
        size, weights = 1, weights_of(window)
        hits = [weights.get(horizon[t], 0) for t in known]
    totals = [0, *accumulate(hits)]

    def before(t: int) -> int:
        """The occurrences that begin before period `t`."""
        if on_line:
            return totals[min(max(t - known.start, 0), len(hits))]
        return t // n * totals[n] + totals[t % n]

    def judged(
        start: int | None, length: int, found: int, new: bool, whole: bool
    ) -> Iterator[Violation]:
        if window.min is not None and found < window.min and whole:
            yield Violation(window, start, length, "min", window.min, found)
        if window.max is not None and found > window.max and new:
            yield Violation(window, start, length, "max", window.max, found)

    length = window.length
    if length is None:
        yield from judged(None, n, before(n) - before(1 - size if on_line else 0), True, True)
        return
    # Of the windows that begin before all that is known, the last holds the most.
    first = max(1 - length, known.start - window.every) if on_line else 0
    for start in range(first + (window.at - first) % window.every, n, window.every):
        stop = start + length - size + 1
        new = not on_line or before(stop) > before(max(start, 1 - size))
        whole = not on_line or (start in known and start + length <= n)
        yield from judged(start, length, before(stop) - before(start), new, whole)
