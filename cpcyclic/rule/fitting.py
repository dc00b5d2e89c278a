"""Checks that a length, a schedule, a line or a value suits a rule."""

from __future__ import annotations

import string
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from ..arguments import (
    Key,
    Value,
    as_key,
    as_numbers,
    as_value,
    as_values,
    is_list,
    members,
    named,
    plural,
    shown,
)
from .bounds import ONLY_ON_OFF, listed_patterns, listed_windows
from .fields import RuleFields
from .line import Line
from .pattern import Pattern, places_of
from .starts import Starts
from .window import Window, patterns_of


def argument_name(rule: RuleFields, key: Key) -> str:
    """The argument of `Rule` that gave `key` its bounds."""
    if rule.on_off:
        return "on" if key == 1 else "off"
    return f"runs[{named(key)}]"


def by_period(rule: RuleFields) -> Iterator[tuple[str, Sequence[Any]]]:
    """The arguments that have an entry for each period, and so fix the length."""
    for key, bounds in rule.runs.items():
        for side, bound in zip(("min", "max"), bounds):
            if isinstance(bound, tuple):
                yield f"the {side} of {argument_name(rule, key)}", bound
    if rule.durations:
        yield "durations", rule.durations


def placed(rule: RuleFields) -> Iterator[tuple[str, Pattern | Window]]:
    """The patterns and windows that depend on the period, with their names."""
    yield from placed_among((f"forbid[{i}]", one) for i, one in enumerate(rule.forbid))
    yield from placed_among((f"windows[{i}]", one) for i, one in enumerate(rule.windows))


def check_entries(rule: RuleFields, n: int, source: str) -> None:
    """Check that the rule has entries for `n` periods. `source` says where `n` came from."""
    for name, entries in by_period(rule):
        if len(entries) != n:
            way_out = "" if name == "durations" else ", or a single integer"
            raise ValueError(
                f"{name} is {shown(entries)}, with {len(entries)} entries, but {source}; "
                f"give one for each period{way_out}"
            )


def check_length(rule: RuleFields, n: int, source: str, line: Line | None = None) -> None:
    """Check that the rule suits a ring, or a line, of `n` periods."""
    if n == 0:
        raise ValueError(f"{source}; a {'line' if line else 'ring'} needs at least one period")
    check_entries(rule, n, source)
    for name, part in () if line else placed(rule):
        check_placed(part, name, n, source)


def check_placed(part: Pattern | Window, name: str, n: int, source: str) -> None:
    """Check that a pattern or window has the same places each time round a ring."""
    if part.every and n % part.every:
        raise ValueError(
            f"{name} is {shown(part)}, with every={part.every}, but {source}; "
            "a ring repeats, so give a length that every divides"
        )
    if isinstance(part, Pattern) and part.every is None and max(places_of(part)) >= n:
        raise ValueError(f"{name} is {shown(part)}, but {source}; give at from 0 to {n - 1}")


def check_rotation(parts: Iterable[tuple[str, Pattern | Window]], n: int, size: int | None) -> None:
    """The same for rows that are one ring. `size` is `None` if it is a variable."""
    for name, part in parts:
        if not part.every:
            check_placed(part, name, n, f"n is {n}")
        elif size is not None:
            check_placed(part, name, n * size, f"n is {n} and size is {size}, a ring of {n * size}")
        elif n % part.every:
            raise ValueError(
                f"{name} is {shown(part)}, with every={part.every}, but n is {n} and size is a "
                "variable; give size as an integer, and solve for each size in turn"
            )


def as_line(rule: RuleFields, line: object) -> Line | None:
    """Check `line` as a line whose past the rule can judge, or `None` for the ring."""
    if line is None:
        return None
    if not isinstance(line, Line):
        raise TypeError(f"line is {shown(line)}; give a Line, such as Line(past=[0, 1, 1])")
    past = line.past or ()
    if (numbers := _digits_as_numbers(rule, past)) != list(past):
        return as_line(rule, Line(numbers, closed_end=line.closed_end))
    strange = set(past) - set(rule.values)
    kinds = {_kind(value) for value in rule.values}
    for value in strange:
        if rule.on_off:
            raise ValueError(f"past[{past.index(value)}] is {shown(value)}; {ONLY_ON_OFF}")
        if value is not None and _kind(value) not in kinds:
            raise ValueError(
                f"past[{past.index(value)}] is {shown(value)}, but the rule's values are "
                f"{named(rule.values)}; use those, or None for a value that no bound applies to"
            )
    if strange:
        _warn_of_misspelling(rule, past, strange)
    return line


def _warn_of_misspelling(rule: RuleFields, past: Sequence[Any], strange: set[Any]) -> None:
    """A value that the rule does not name is free, so a slip would drop the past in silence."""
    words = {value.casefold(): value for value in rule.values if isinstance(value, str)}
    slips = sorted(value for value in strange if isinstance(value, str))
    if slips and all(isinstance(value, str) and len(value) == 1 for value in past):
        slips += ["".join(past)]
    for slip in slips:
        if meant := words.get(slip.strip().casefold()):
            warnings.warn(
                f"past has {shown(slip)}, which is not read as the rule's {shown(meant)}; "
                f"give a list of the rule's values, such as past=[{shown(meant)}]",
                stacklevel=2,
            )
            return


def as_ring(rule: RuleFields, seq: Any, name: str = "seq", line: Line | None = None) -> list[Any]:
    """Check `seq` as a schedule that the rule can judge."""
    if isinstance(seq, str):
        is_about_text = any(isinstance(value, str) for value in rule.values)
        read = _digits_as_numbers(rule, seq)
        seq = read if is_about_text or rule.on_off or str not in map(type, read) else seq
    ring = as_values(seq, name, "a sequence of values, such as [1, 1, 0]")
    check_length(rule, len(ring), f"{name} has {plural(len(ring), 'period')}", line)
    for t, value in enumerate(ring if rule.on_off else ()):
        if value not in (0, 1):
            raise ValueError(f"{name}[{t}] is {shown(value)}; {ONLY_ON_OFF}")
    return ring


def _digits_as_numbers(rule: RuleFields, cells: Sequence[Any]) -> list[Any]:
    """In a rule on integers, a digit is its number, unless the rule names it as text."""
    if not any(isinstance(value, int) for value in rule.values):
        return list(cells)
    numbers = {digit: int(digit) for digit in string.digits if digit not in rule.values}
    return [numbers.get(cell, cell) for cell in cells]


def check_named(rule: RuleFields, key: Key, name: str) -> None:
    """Check that the rule names the value, or every value of the group."""
    if not members(key) <= set(rule.values):
        raise ValueError(
            f"{name} is {named(key)}, which the rule does not name; use {named(rule.values)}, "
            "or name the value in the rule with the bounds (None, None)"
        )


def as_symbols(rule: RuleFields, value: object, name: str) -> list[int]:
    """The positions in `rule.values` of a value, or of the values of a group, ascending."""
    key = as_key(value, name)
    check_named(rule, key, name)
    return sorted(map(rule.values.index, members(key)))


def as_prices(
    rule: RuleFields, given: Any, name: str, n: int | None
) -> list[tuple[Key, list[Any]]]:
    """Each value or group that pays, with its price in each period. Bare prices are those of 1."""
    is_mapping = isinstance(given, Mapping)
    if not is_mapping and 1 not in rule.values:
        raise ValueError(
            f"{name} prices the value 1, but the rule names {named(rule.values)}; "
            "give a mapping from value to prices"
        )
    found = []
    for value, row in given.items() if is_mapping else [(1, given)]:
        key = as_key(value, f"a key of {name}")
        check_named(rule, key, f"a key of {name}")
        prices = as_numbers(row, f"{name}[{named(key)}]" if is_mapping else name, n)
        n = len(prices)
        found.append((key, prices))
    return found


def rows_by_value(rule: RuleFields, given: Any, name: str) -> Iterator[tuple[Value, Any]]:
    """Each value of a mapping, or column of a table, once checked, with what it maps to."""
    seen = set()
    for key, row in given.items():
        value = as_value(key, f"a key of {name}")
        if rule.on_off and value not in (0, 1):
            raise ValueError(f"{name} has the key {named(value)}; {ONLY_ON_OFF}")
        if value in seen:
            raise ValueError(f"{name} has the column {named(value)} twice; give each value once")
        seen.add(value)
        yield value, row


def as_counted(pattern: object) -> list[tuple[str, Pattern]]:
    """Check the argument of a handle's `occurrences`. Each pattern comes with its name."""
    if isinstance(pattern, Pattern):
        return [("pattern", pattern)]
    entries = list(pattern) if isinstance(pattern, Set) or is_list(pattern) else [None]  # type: ignore[call-overload]
    if not all(isinstance(entry, Pattern | Starts | Window) or is_list(entry) for entry in entries):
        raise TypeError(
            f"pattern is {shown(pattern)}; give a Pattern, such as Pattern(0, 1, 0), "
            "or a list of them"
        )
    return listed_patterns(entries, "pattern")


def as_priced(windows: object) -> list[tuple[str, Window]]:
    """Check the argument of a handle's `deviation`. Each window comes with its name."""
    return [("windows", windows)] if isinstance(windows, Window) else listed_windows(windows)


def placed_among(
    parts: Iterable[tuple[str, Any]],
) -> Iterator[tuple[str, Pattern | Window]]:
    """Of some named patterns and windows and their patterns, those that depend on the period."""
    for name, part in parts:
        if isinstance(part, Pattern | Window) and part.at is not None and part.every != 1:
            yield name, part
        if isinstance(part, Window):
            yield from placed_among((f"the pattern of {name}", one) for one in patterns_of(part))


def _kind(value: object) -> type:
    return int if isinstance(value, int) else str if isinstance(value, str) else type(value)
