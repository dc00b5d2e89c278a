"""What a rule is, and the plain checker that every back end is tested against."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Literal, TypeAlias

from .arguments import (
    MAX_PERIODS,
    Key,
    Value,
    as_integer,
    as_key,
    as_list,
    as_value,
    in_order,
    is_list,
    is_missing,
    members,
    named,
    plural,
    shown,
    spelled,
    whole,
)

Bound: TypeAlias = int | tuple[int | None, ...] | None
Bounds: TypeAlias = tuple[Bound, Bound]
BoundsLike: TypeAlias = Iterable[float | Iterable[float | None] | None]


@dataclass(frozen=True)
class Violation:
    """One place where a ring breaks a rule. It prints as a sentence.

    Attributes:
        value: the value or group whose run is wrong, or the forbidden pattern.
        start: the first period of the run or pattern; `None` for an endless run.
        length: the periods that it takes; the ring's length for an endless run.
        bound: what is broken: `"min"`, `"max"` or `"forbid"`.
        limit: the minimum or maximum that is broken; `None` for a pattern.
    """

    value: Key
    start: int | None
    length: int
    bound: Literal["min", "max", "forbid"]
    limit: int | None

    def __str__(self) -> str:
        what = named(self.value)
        if self.bound == "forbid":
            return f"The forbidden pattern {what} occurs from period {self.start}."
        if self.start is None:
            return f"The run of {what} never ends, which breaks the maximum of {self.limit}."
        side = "below the minimum" if self.bound == "min" else "above the maximum"
        return (
            f"The run of {what} from period {self.start} lasts "
            f"{plural(self.length, 'period')}, {side} of {self.limit}."
        )


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Rule:
    """Bounds on the lengths of the runs of a ring. Immutable and hashable.

    Args:
        runs: maps a value, or a tuple of values ("any of these"), to `(min, max)`. Each of the
            two is an integer, `n` integers indexed by the period in which the run starts, or
            `None` for no bound. Whole floats count as integers, and `inf` and NaN as `None`.
        on: `(min, max)` for the runs of 1 in a ring of 0 and 1. Not together with `runs`.
        off: the same for the runs of 0.
        forbid: patterns of consecutive values that may not occur, across the seam either.

    A ring that never changes is one endless run: it meets every minimum and breaks every maximum.

    Attributes:
        values: every value that the rule names, integers before strings, each ascending.
        forbid: the forbidden patterns.
        on_off: whether the rule was made with `on` or `off`, and so allows 0 and 1 only.
    """

    values: tuple[Value, ...]
    forbid: tuple[tuple[Value, ...], ...]
    on_off: bool
    _runs: dict[Key, Bounds]

    def __init__(
        self,
        runs: Mapping[Any, BoundsLike] | None = None,
        *,
        on: BoundsLike | None = None,
        off: BoundsLike | None = None,
        forbid: Iterable[Iterable[Value]] = (),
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
        object.__setattr__(self, "on_off", on_off)
        bounds: dict[Key, Bounds] = {}
        for given, pair in runs.items():
            key = as_key(given, "a key of runs")
            if key in bounds:
                raise ValueError(f"runs has the group {named(key)} twice; give it once")
            bounds[key] = _as_bounds(pair, argument_name(self, key))
        object.__setattr__(self, "_runs", bounds)
        object.__setattr__(self, "forbid", _as_patterns(forbid, on_off))
        groups = [*map(members, bounds), *self.forbid]
        object.__setattr__(self, "values", in_order(value for group in groups for value in group))
        if not self.values:
            raise ValueError("runs is empty, so the rule names no value; give runs, on or off")
        for name, bound in _by_start(self):
            check_length(self, len(bound), f"{name} has {len(bound)} entries")
            break

    @property
    def runs(self) -> Mapping[Key, Bounds]:
        """`(min, max)` for each value or group. On is the key 1 and off is the key 0."""
        return MappingProxyType(self._runs)

    def accepts(self, seq: Iterable[Value]) -> bool:
        """Whether the ring `seq` obeys the rule."""
        return next(self._findings(as_ring(self, seq)), None) is None

    def violations(self, seq: Iterable[Value]) -> list[Violation]:
        """Every place where the ring `seq` breaks the rule, by period."""
        found = self._findings(as_ring(self, seq))
        return sorted(found, key=lambda finding: -1 if finding.start is None else finding.start)

    def _findings(self, ring: list[Value]) -> Iterator[Violation]:
        n = len(ring)
        most: int | None
        for key, (low, high) in self._runs.items():
            group = members(key)
            inside = [value in group for value in ring]
            if all(inside) and high is not None:
                most = high if isinstance(high, int) else max(filter(None, high))
                yield Violation(key, None, n, "max", most)
            for start in range(n):
                if not inside[start] or inside[start - 1]:
                    continue
                length = 1
                while inside[(start + length) % n]:
                    length += 1
                least = low[start] if isinstance(low, tuple) else low
                most = high[start] if isinstance(high, tuple) else high
                if least is not None and length < least:
                    yield Violation(key, start, length, "min", least)
                if most is not None and length > most:
                    yield Violation(key, start, length, "max", most)
        for pattern in self.forbid:
            for start in range(n):
                if all(ring[(start + i) % n] == value for i, value in enumerate(pattern)):
                    yield Violation(pattern, start, len(pattern), "forbid", None)

    def _identity(self) -> object:
        runs = frozenset((members(key), bounds) for key, bounds in self._runs.items())
        return runs, frozenset(self.forbid), self.on_off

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
        return f"Rule({', '.join(parts)})"


def repeated(rule: Rule, times: int) -> Rule:
    """The rule for a ring that is `times` as long, round which the bounds by start repeat."""
    runs = {
        key: [bound * times if isinstance(bound, tuple) else bound for bound in bounds]
        for key, bounds in rule.runs.items()
    }
    return Rule(runs, forbid=rule.forbid)


def argument_name(rule: Rule, key: Key) -> str:
    """The argument of `Rule` that gave `key` its bounds."""
    if rule.on_off:
        return "on" if key == 1 else "off"
    return f"runs[{named(key)}]"


def as_rule(rule: object) -> Rule:
    if not isinstance(rule, Rule):
        raise TypeError(f"rule is {shown(rule)}; give a Rule, such as Rule(on=(2, 5), off=(1, 3))")
    return rule


def as_periods(rule: Rule, n: object) -> int:
    """Check `rule`, and `n` as a ring length that suits it."""
    periods = as_integer(n, "n", 1, MAX_PERIODS)
    check_length(as_rule(rule), periods, f"n is {periods}")
    return periods


def check_length(rule: Rule, n: int, source: str) -> None:
    """Check that the rule suits a ring of `n` periods. `source` says where `n` came from."""
    if n == 0:
        raise ValueError(f"{source}; a ring needs at least one period")
    for name, bound in _by_start(rule):
        if len(bound) != n:
            raise ValueError(
                f"{name} is {shown(bound)}, with {len(bound)} entries, but {source}; "
                "give one bound for each period, or a single integer"
            )


def as_ring(rule: Rule, seq: Any, name: str = "seq") -> list[Any]:
    """Check `seq` as a ring of values that the rule can judge. `None` is a value with no name."""
    if isinstance(seq, str) and any(isinstance(value, str) for value in rule.values):
        seq = list(seq)
    elif isinstance(seq, str) and rule.on_off:
        seq = [{"0": 0, "1": 1}.get(letter, letter) for letter in seq]
    items = as_list(seq, name, "a sequence of values, such as [1, 1, 0]")
    ring = [
        item if item is None or type(item) in (int, str) else as_value(whole(item), f"{name}[{t}]")
        for t, item in enumerate(items)
    ]
    check_length(rule, len(ring), f"{name} has {plural(len(ring), 'period')}")
    for t, value in enumerate(ring if rule.on_off else ()):
        if value not in (0, 1):
            raise ValueError(f"{name}[{t}] is {shown(value)}; {ONLY_ON_OFF}")
    return ring


def check_named(rule: Rule, key: Key, name: str) -> None:
    """Check that the rule names the value, or every value of the group."""
    if not members(key) <= set(rule.values):
        raise ValueError(
            f"{name} is {named(key)}, which the rule does not name; use {named(rule.values)}, "
            "or name the value in the rule with the bounds (None, None)"
        )


def as_symbols(rule: Rule, value: object, name: str) -> list[int]:
    """The positions in `rule.values` of a value, or of the values of a group, ascending."""
    key = as_key(value, name)
    check_named(rule, key, name)
    return sorted(map(rule.values.index, members(key)))


ONLY_ON_OFF = "an on/off rule takes 0 and 1 only, so use Rule({value: (min, max)}) for other values"


def _by_start(rule: Rule) -> Iterator[tuple[str, tuple[int | None, ...]]]:
    for key, bounds in rule.runs.items():
        for side, bound in zip(("min", "max"), bounds):
            if isinstance(bound, tuple):
                yield f"the {side} of {argument_name(rule, key)}", bound


def _as_bounds(given: object, name: str) -> Bounds:
    wanted = "a pair (min, max), with None for no bound"
    pair = as_list(given, name, wanted)
    if len(pair) != 2:
        raise ValueError(f"{name} is {shown(given)}; give {wanted}")
    low = _as_bound(pair[0], f"the min of {name}", is_min=True)
    high = _as_bound(pair[1], f"the max of {name}", is_min=False)
    if low is not None and high is not None:
        n = max((len(bound) for bound in (low, high) if isinstance(bound, tuple)), default=1)
        lows, highs = ((bound,) * n if isinstance(bound, int) else bound for bound in (low, high))
        for t, (least, most) in enumerate(zip(lows, highs)):
            if least and most and least > most:
                where = f" for period {t}" if n > 1 else ""
                raise ValueError(
                    f"{name} has min {least} above max {most}{where}; "
                    "lower the min, raise the max, or write None for no bound"
                )
    return low, high


def _as_bound(given: Any, name: str, is_min: bool) -> Bound:
    def length(item: Any, name: str) -> int | None:
        unbounded = -math.inf if is_min else math.inf
        if is_missing(item) or (isinstance(item, numbers.Real) and item == unbounded):
            return None
        try:
            return max(1, as_integer(whole(item), name, 0 if is_min else 1))
        except (TypeError, ValueError) as error:
            raise type(error)(f"{error}, one for each period, or None for no bound") from None

    if not is_list(given):
        return length(given, name)
    items = as_list(given, name, "one bound for each period, or a single integer")
    bound = tuple(length(item, f"{name} for period {t}") for t, item in enumerate(items))
    if not bound:
        raise ValueError(f"{name} is empty; give one bound for each period, or a single integer")
    if not any(bound):
        return None
    return tuple(entry or 1 for entry in bound) if is_min else bound


def _as_patterns(forbid: Any, on_off: bool) -> tuple[tuple[Value, ...], ...]:
    if isinstance(forbid, set | frozenset):
        forbid = sorted(forbid, key=repr)
    patterns = []
    for i, given in enumerate(as_list(forbid, "forbid", "a list of patterns, such as [(1, 0, 1)]")):
        name = f"forbid[{i}]"
        items = as_list(given, name, "each pattern as a tuple of values, as in forbid=[('N', 'D')]")
        pattern = tuple(as_value(item, f"{name}[{j}]") for j, item in enumerate(items))
        if not pattern:
            raise ValueError(f"{name} is empty; give a pattern of at least one value")
        if on_off and not set(pattern) <= {0, 1}:
            raise ValueError(f"{name} is {shown(pattern)}; {ONLY_ON_OFF}")
        patterns.append(pattern)
    return tuple(dict.fromkeys(patterns))
