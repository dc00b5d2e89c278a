"""Why a rule has no ring."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from ..arguments import MAX_PERIODS, Key, Value, as_integer, as_value, named, plural, shown
from ..rule import Bound, Rule, as_periods, check_named
from .walks import automaton_of, has_ring

_SEARCH_RADIUS = 50
"""How far from `n` to look for a ring length that works, where no formula gives it."""


@dataclass(frozen=True)
class Requirement:
    """One part of a conflict. It prints as a sentence.

    Attributes:
        kind: `"min"`, `"max"`, `"forbid"` or `"fixed"`.
        value: the value or group that is bounded, the forbidden pattern, or the fixed value.
        limit: the minimum or maximum, as the rule gives it.
        period: the fixed period.
    """

    kind: Literal["min", "max", "forbid", "fixed"]
    value: Key
    limit: Bound = None
    period: int | None = None

    def __str__(self) -> str:
        what = named(self.value)
        if self.kind == "fixed":
            return f"Period {self.period} is fixed to {what}."
        if self.kind == "forbid":
            return f"The pattern {what} is forbidden."
        side = "at least" if self.kind == "min" else "at most"
        if isinstance(self.limit, int):
            return f"A run of {what} lasts {side} {plural(self.limit, 'period')}."
        return f"A run of {what} lasts {side} {shown(self.limit)} periods, by its start."


@dataclass(frozen=True)
class Conflict:
    """Requirements that no ring meets, though some ring meets all but any one of them.

    It prints as sentences, and iterates over its parts.

    Attributes:
        n: the length of the ring.
        parts: the requirements.
        nearest: where the length is to blame, the nearest below and above that the rule allows.
        reason: that cause in words, or `None`.
    """

    n: int
    parts: tuple[Requirement, ...]
    nearest: tuple[int, ...] = ()
    reason: str | None = None

    def __iter__(self) -> Iterator[Requirement]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    def __str__(self) -> str:
        lines = [f"No ring of {plural(self.n, 'period')} meets all of these:"]
        lines += [f"- {part}" for part in self.parts]
        return "\n".join([*lines, f"The cause: {self.reason}."] if self.reason else lines)


def explain(rule: Rule, n: int, fixed: Mapping[int, Value] | None = None) -> Conflict | None:
    """`None` if a ring of `n` periods obeys the rule and `fixed`; else a minimal conflict.

    `fixed` maps a period to the value that it must hold.
    """
    n = as_periods(rule, n)
    parts = [
        Requirement(kind, key, bound)
        for key, bounds in rule.runs.items()
        for kind, bound in zip(_SIDES, bounds)
        if bound is not None
    ]
    parts += [Requirement("forbid", pattern) for pattern in rule.forbid]
    parts += _as_fixed(rule, n, {} if fixed is None else fixed)

    def feasible(some: list[Requirement]) -> bool:
        return _feasible(rule, n, some)

    if feasible(parts):
        return None
    # Fixed periods come last, so a rule that has no ring by itself is blamed alone.
    conflict = tuple(_minimal([], parts, feasible))
    by_start = any(isinstance(part.limit, tuple) for part in parts)
    if by_start or any(part.kind == "fixed" for part in conflict):
        return Conflict(n, conflict)
    return Conflict(n, conflict, *_blame_length(rule, n))


_SIDES: tuple[Literal["min", "max"], ...] = ("min", "max")


def _as_fixed(rule: Rule, n: int, fixed: Mapping[int, Value]) -> list[Requirement]:
    if not isinstance(fixed, Mapping):
        raise TypeError(f"fixed is {shown(fixed)}; give a mapping from period to value")
    periods = {as_integer(t, "a period in fixed", 0, n - 1): value for t, value in fixed.items()}
    parts = []
    for t in sorted(periods):
        value = as_value(periods[t], f"fixed[{t}]")
        check_named(rule, value, f"fixed[{t}]")
        parts.append(Requirement("fixed", value, period=t))
    return parts


def _feasible(rule: Rule, n: int, parts: list[Requirement]) -> bool:
    """Whether a ring over the rule's values meets `parts`."""
    runs: dict[Key, list[Bound]] = {key: [None, None] for key in (*rule.values, *rule.runs)}
    patterns, fixed = [], {}
    for part in parts:
        if part.period is not None:
            fixed[part.period] = rule.values.index(part.value)
        elif part.kind == "forbid":
            assert isinstance(part.value, tuple)
            patterns.append(part.value)
        else:
            runs[part.value][part.kind == "max"] = part.limit
    automaton = automaton_of(Rule(runs, forbid=patterns), n)
    return has_ring(automaton.with_fixed(fixed) if fixed else automaton)


def _minimal(
    kept: list[Requirement], parts: list[Requirement], feasible: Callable[[list[Requirement]], bool]
) -> list[Requirement]:
    """A minimal set of `parts` in conflict with `kept`, by halving (Junker's QuickXplain).

    `kept` is feasible alone and infeasible with all of `parts`. Earlier parts are preferred.
    """
    if len(parts) == 1:
        return parts
    early, late = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    if not feasible(kept + early):
        return _minimal(kept, early, feasible)
    late = _minimal(kept + early, late, feasible)
    return _minimal(kept + late, early, feasible) + late if feasible(kept + late) else late


def _blame_length(rule: Rule, n: int) -> tuple[tuple[int, ...], str | None]:
    """The nearest lengths that work, and the cause in words. The rule has no ring of `n`."""
    if len(rule.values) == 2 and set(rule.runs) == set(rule.values) and not rule.forbid:
        cause, nearest = _arithmetic(rule, n)
    else:
        cause = f"the runs cannot add up to {plural(n, 'period')}"
        below = range(n - 1, max(0, n - 1 - _SEARCH_RADIUS), -1)
        above = range(n + 1, min(MAX_PERIODS, n + _SEARCH_RADIUS) + 1)
        working = ((m for m in side if has_ring(automaton_of(rule, m))) for side in (below, above))
        nearest = [m for side in working if (m := next(side, 0))]
    if not nearest:
        return (), None
    verb = "work" if len(nearest) > 1 else "works"
    return tuple(nearest), f"{cause}; {' and '.join(map(str, nearest))} {verb}"


def _arithmetic(rule: Rule, n: int) -> tuple[str, list[int]]:
    """Two values alternate, so `k` runs of each take `k * least` to `k * most` periods."""
    least = sum(low if isinstance(low, int) else 1 for low, _ in rule.runs.values())
    most = sum(high for _, high in rule.runs.values() if isinstance(high, int))
    pair = " and ".join(f"a run of {named(value)}" for value in rule.values)
    pair = "an on-run and an off-run" if rule.on_off else pair
    k = n // least
    if least == most:
        cause = f"{pair} take exactly {least} periods, which does not divide {n}"
    elif k == 0:
        cause = f"{pair} take at least {least} periods, which is more than {n}"
    else:
        cause = (
            f"{pair} take {least} to {most} periods, so {n} is too long for {k} of each "
            f"and too short for {k + 1}"
        )
    return cause, [m for m in (k * most, (k + 1) * least) if m]
