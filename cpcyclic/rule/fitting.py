"""Checks that a length, a schedule or a value suits a rule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..arguments import (
    Key,
    as_key,
    as_list,
    as_value,
    members,
    named,
    plural,
    shown,
    whole,
)
from .bounds import ONLY_ON_OFF

if TYPE_CHECKING:
    from .definition import Rule


def argument_name(rule: Rule, key: Key) -> str:
    """The argument of `Rule` that gave `key` its bounds."""
    if rule.on_off:
        return "on" if key == 1 else "off"
    return f"runs[{named(key)}]"


def check_length(rule: Rule, n: int, source: str) -> None:
    """Check that the rule suits a ring of `n` periods. `source` says where `n` came from."""
    if n == 0:
        raise ValueError(f"{source}; a ring needs at least one period")
    for name, bound in by_start(rule):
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


def by_start(rule: Rule) -> Iterator[tuple[str, tuple[int | None, ...]]]:
    for key, bounds in rule.runs.items():
        for side, bound in zip(("min", "max"), bounds):
            if isinstance(bound, tuple):
                yield f"the {side} of {argument_name(rule, key)}", bound
