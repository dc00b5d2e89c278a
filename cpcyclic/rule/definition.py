"""What a rule is."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain
from types import MappingProxyType
from typing import Any

from ..arguments import (
    MAX_PERIODS,
    Key,
    Value,
    as_integer,
    as_key,
    in_order,
    members,
    named,
    shown,
    spelled,
)
from .bounds import Bounds, BoundsLike, as_bounds, as_durations, as_forbidden, as_windows
from .checker import Violation, dated, findings
from .fitting import argument_name, as_line, as_ring, by_period, check_entries, check_length
from .line import Line
from .numbers import Amount
from .origin import implied_values, origin_of
from .pattern import Pattern, as_pattern, group_of
from .window import Window, patterns_of, values_of, with_patterns


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Rule:
    """Bounds on a schedule's runs, patterns and windows. Immutable and hashable.

    Args:
        runs: maps a value, or a tuple of values ("any of these"), to `(min, max)`. Each of the
            two is an integer, `n` integers indexed by the period in which the run starts, or
            `None` for no bound. Whole floats count as integers, and `inf` and NaN as `None`.
        on: `(min, max)` for the runs of 1 in a ring of 0 and 1. Not together with `runs`.
        off: the same for the runs of 0.
        forbid: patterns that may not occur, across the seam either. A tuple is `Pattern(*that)`.
        windows: bounds on what any, or some, stretches of periods hold.
        durations: the time that each period takes. Run bounds are then in that unit. Both
            may be short decimals, which are exact.

    A ring that never changes is one endless run: it meets every minimum and breaks every maximum.

    Attributes:
        values: every value that the rule names, integers before strings, each ascending. A rule
            by the clock that names no value without work gets the day off of its `Shifts`.
        forbid: the forbidden patterns; plain tuples, unless they have `at` or `Shifts` wrote them.
        windows, durations: as given, in tuples.
        on_off: whether the rule was made with `on` or `off`, and so allows 0 and 1 only.
    """

    values: tuple[Value, ...]
    forbid: tuple[Any, ...]
    on_off: bool
    _runs: dict[Key, Bounds]
    windows: tuple[Window, ...] = ()
    durations: tuple[Amount, ...] | None = None
    _implied: tuple[Value, ...] = ()
    _implied_off: tuple[Value, ...] = ()
    _start: datetime.date | None = None

    def __init__(
        self,
        runs: Mapping[Any, BoundsLike] | None = None,
        *,
        on: BoundsLike | None = None,
        off: BoundsLike | None = None,
        forbid: Iterable[Pattern | Iterable[Any]] = (),
        windows: Iterable[Window] = (),
        durations: Iterable[Amount] | None = None,
    ) -> None:
        on_off = on is not None or off is not None
        if on_off and runs is not None:
            raise ValueError(
                f"runs is {shown(runs)}, and on or off is given too; "
                "give either runs, with the keys 1 and 0 for on and off, or on and off"
            )
        if on_off:
            runs = {1: (None, None) if on is None else on, 0: (None, None) if off is None else off}
        elif runs is None:
            runs = {}
        elif not isinstance(runs, Mapping):
            raise TypeError(
                f"runs is {shown(runs)}; give a mapping from value to (min, max), "
                "or write Rule(on=(min, max), off=(min, max))"
            )
        fields = vars(self)
        fields.update(on_off=on_off, durations=as_durations(durations))
        bounds: dict[Key, Bounds] = {}
        for given, pair in runs.items():
            key = as_key(given, "a key of runs")
            if key in bounds:
                raise ValueError(f"runs has the group {named(key)} twice; give it once")
            bounds[key] = as_bounds(pair, argument_name(self, key), self.durations)
        fields.update(_runs=bounds, forbid=as_forbidden(forbid, on_off))
        fields.update(windows=as_windows(windows, on_off))
        steps = [getattr(pattern, "steps", pattern) for pattern in self.forbid]
        keys = dict.fromkeys(chain(bounds, *steps))
        groups = [*map(group_of, keys), *map(values_of, self.windows)]
        fields.update(values=in_order(chain.from_iterable(groups)))
        self._take_in_shifts(forbid, windows)
        if not self.values:
            raise ValueError(
                "runs is empty, so the rule names no value; give runs, on or off. To tell solve "
                "whose the variables are, add no rule, and call solve(model, solver, people=...)"
            )
        for name, bound in by_period(self):
            check_entries(self, len(bound), f"{name} has {len(bound)} entries")
            break

    def _take_in_shifts(self, *given: object) -> None:
        """Note the date of period 0, and name the values that the clock rules take for granted."""
        entries = chain(*(one for one in given if isinstance(one, list | tuple)))
        counted = [pattern for window in self.windows for pattern in patterns_of(window)]
        parts = chain(given, entries, self.forbid, self.windows, counted)
        origins = list(filter(None, map(origin_of, parts)))
        if not origins:
            return
        own = set[Value]().union(*map(members, self._runs))
        written: list[Pattern | Window] = [*map(as_pattern, self.forbid), *self.windows]
        for part in written:
            if not origin_of(part) and not origin_of(getattr(part, "what", None)):
                own.update(values_of(part))
        implied = [] if self.on_off else implied_values(origins, set(self.values), own)
        self._runs.update(dict.fromkeys(implied, (None, None)))
        start = next((origin.start for origin in origins if origin.start), None)
        values = in_order([*self.values, *implied])
        vars(self).update(values=values, _implied=tuple(implied), _start=start)
        without_work = [value for value in implied if any(value in one.off for one in origins)]
        vars(self).update(_implied_off=tuple(without_work))

    @property
    def runs(self) -> Mapping[Key, Bounds]:
        """`(min, max)` for each value or group. On is the key 1 and off is the key 0."""
        return MappingProxyType(self._runs)

    def accepts(self, seq: Iterable[Value], *, line: Line | None = None) -> bool:
        """Whether `seq` obeys the rule, as a ring or on a line."""
        line = as_line(self, line)
        return next(findings(self, as_ring(self, seq, line=line), line), None) is None

    def violations(self, seq: Iterable[Value], *, line: Line | None = None) -> list[Violation]:
        """Every place where `seq` breaks the rule, by period."""
        line = as_line(self, line)
        found = findings(self, as_ring(self, seq, line=line), line)
        found = (dated(violation, self._start) for violation in found)
        return sorted(found, key=lambda one: (one.start is not None, one.start))

    def _identity(self) -> object:
        runs = frozenset((members(key), bounds) for key, bounds in self._runs.items())
        parts = frozenset([*map(as_pattern, self.forbid), *self.windows])
        return runs, parts, self.durations, self.on_off

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Rule) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        if self.on_off:
            parts = [f"on={self._runs[1]}", f"off={self._runs[0]}"]
        else:
            runs = (f"{spelled(key)}: {bounds}" for key, bounds in self._runs.items())
            parts = [f"{{{', '.join(runs)}}}"]
        if self.forbid:
            parts.append(f"forbid=[{', '.join(map(spelled, self.forbid))}]")
        if self.windows:
            parts.append(f"windows={list(self.windows)}")
        if self.durations:
            parts.append(f"durations={list(self.durations)}")
        return f"Rule({', '.join(parts)})"


def required_values(rule: Rule) -> list[Value]:
    """Those that a caller's variables must be able to say. No part is about any other."""
    return [value for value in rule.values if value not in rule._implied]


def implied_day_off(rule: Rule) -> Value | None:
    """The one value without work, if the rule has it from its `Shifts` alone."""
    return rule._implied_off[0] if len(rule._implied_off) == 1 else None


def start_of(rule: Rule) -> datetime.date | None:
    """The date of period 0, if a part of the rule was written by `Shifts` with one."""
    return rule._start


def in_each_row(pattern: Any, n: int | None) -> Any:
    """A pattern of a rotation, whose `at` is a column, as one on all rows as one ring."""
    if isinstance(pattern, Pattern) and pattern.at is not None and not pattern.every:
        return Pattern(*pattern.steps, at=pattern.at, every=n)
    return pattern


def repeated(rule: Rule, times: int, n: int | None = None) -> Rule:
    """The rule of a rotation of `times` rows of `n` periods, for all rows as one ring."""

    runs = {
        key: [bound * times if isinstance(bound, tuple) else bound for bound in bounds]
        for key, bounds in rule.runs.items()
    }
    windows = [with_patterns(window, partial(in_each_row, n=n)) for window in rule.windows]
    durations = rule.durations and rule.durations * times
    whole = Rule(
        runs,
        forbid=[in_each_row(given, n) for given in rule.forbid],
        windows=windows,
        durations=durations,
    )
    vars(whole).update(_start=rule._start)
    return whole


def as_rule(rule: object) -> Rule:
    if not isinstance(rule, Rule):
        raise TypeError(f"rule is {shown(rule)}; give a Rule, such as Rule(on=(2, 5), off=(1, 3))")
    return rule


def as_horizon(rule: Rule, n: object, line: object) -> tuple[int, Line | None]:
    """Check `rule`, and `n` and `line` as a horizon that suits it."""
    checked = as_line(as_rule(rule), line)
    periods = as_integer(n, "n", 1, MAX_PERIODS)
    check_length(rule, periods, f"n is {periods}", checked)
    return periods, checked
