"""What a rule is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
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
from .bounds import Bounds, BoundsLike, as_bounds, as_patterns
from .checker import Violation, findings
from .fitting import argument_name, as_ring, by_start, check_length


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
            bounds[key] = as_bounds(pair, argument_name(self, key))
        object.__setattr__(self, "_runs", bounds)
        object.__setattr__(self, "forbid", as_patterns(forbid, on_off))
        groups = [*map(members, bounds), *self.forbid]
        object.__setattr__(self, "values", in_order(value for group in groups for value in group))
        if not self.values:
            raise ValueError("runs is empty, so the rule names no value; give runs, on or off")
        for name, bound in by_start(self):
            check_length(self, len(bound), f"{name} has {len(bound)} entries")
            break

    @property
    def runs(self) -> Mapping[Key, Bounds]:
        """`(min, max)` for each value or group. On is the key 1 and off is the key 0."""
        return MappingProxyType(self._runs)

    def accepts(self, seq: Iterable[Value]) -> bool:
        """Whether the ring `seq` obeys the rule."""
        return next(findings(self, as_ring(self, seq)), None) is None

    def violations(self, seq: Iterable[Value]) -> list[Violation]:
        """Every place where the ring `seq` breaks the rule, by period."""
        found = findings(self, as_ring(self, seq))
        return sorted(found, key=lambda finding: -1 if finding.start is None else finding.start)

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


def as_rule(rule: object) -> Rule:
    if not isinstance(rule, Rule):
        raise TypeError(f"rule is {shown(rule)}; give a Rule, such as Rule(on=(2, 5), off=(1, 3))")
    return rule


def as_periods(rule: Rule, n: object) -> int:
    """Check `rule`, and `n` as a ring length that suits it."""
    periods = as_integer(n, "n", 1, MAX_PERIODS)
    check_length(as_rule(rule), periods, f"n is {periods}")
    return periods
