"""The caller's `x`, in either of its forms, as the question "does period t hold this value?"."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

from ..arguments import MAX_PERIODS, TooLargeError, Value, as_list, as_value, named, plural, shown
from ..rule import ONLY_ON_OFF, Rule, check_length
from .builder import FALSE, TRUE, Builder, as_literal, as_variable, ones
from .stated import states_exactly_one


class Schedule(Protocol):
    """Making one checks `x` and adds nothing to the model."""

    n: int
    others: bool
    """Whether some period can hold a value that the rule does not name."""

    def can_hold(self, value: Value) -> bool: ...

    def holds(self, t: int, group: frozenset[Value]) -> int:
        """A literal for "period `t` holds one of `group`"."""

    def require_well_formed(self, only_if: int) -> None:
        """Require that every period holds one value."""

    def malformed(self) -> list[int]:
        """Literals of which one is true exactly when `require_well_formed` is broken."""

    def assignments(self, t: int, value: Value) -> Iterator[tuple[int, int]]:
        """The values that variables and literals take when period `t` holds `value`."""


def read_schedule(builder: Builder, x: Any, rule: Rule) -> Schedule:
    schedule = _ByValue(builder, x, rule) if isinstance(x, Mapping) else _ByPeriod(builder, x, rule)
    check_length(rule, schedule.n, f"x has {plural(schedule.n, 'period')}")
    if schedule.n > MAX_PERIODS:
        raise TooLargeError(f"x has {schedule.n:,} periods; give at most {MAX_PERIODS:,}")
    return schedule


class _ByPeriod:
    """A variable or a constant for each period."""

    def __init__(self, builder: Builder, x: Any, rule: Rule) -> None:
        self._builder = builder
        self._equals: dict[tuple[int, int], int] = {}
        wanted = "a sequence of variables, or a mapping from value to a sequence of literals"
        items = as_list(x, "x", wanted)
        words = [value for value in rule.values if isinstance(value, str)]
        if words:
            raise TypeError(
                f"x is {shown(x)}, but variables hold integers and the rule names {words[0]!r}; "
                "give x as a mapping from value to literals, or use integer values"
            )
        self.n = len(items)
        self._cells = [self._cell(item, f"x[{t}]", rule) for t, item in enumerate(items)]
        self._domains = {domain for _, domain in self._cells}
        self.others = any(
            _size(domain) > sum(_within(domain, value) for value in rule.values)
            for domain in self._domains
        )

    def _cell(self, item: Any, name: str, rule: Rule) -> tuple[int | None, tuple[int, ...]]:
        variable: int | None
        found = as_variable(self._builder.model, item, name)
        if found is not None:
            variable, domain = found
        elif hasattr(item, "__index__") or getattr(item, "dtype", None) == "bool":
            variable, domain = None, [int(as_value(item, name))] * 2
        else:
            raise TypeError(
                f"{name} is {shown(item)}; give a variable, a negated literal or an integer "
                "(for an expression, add a variable that equals it)"
            )
        if rule.on_off and not set(domain) <= {0, 1}:
            can = "" if variable is None else f", which ranges from {domain[0]} to {domain[-1]}"
            raise ValueError(f"{name} is {shown(item)}{can}; {ONLY_ON_OFF}")
        return variable, tuple(domain)

    def can_hold(self, value: Value) -> bool:
        return any(_within(domain, value) for domain in self._domains)

    def holds(self, t: int, group: frozenset[Value]) -> int:
        variable, domain = self._cells[t]
        if variable is not None and domain == (0, 1):
            if 1 in group:
                return TRUE if 0 in group else variable
            return ~variable if 0 in group else FALSE
        inside = sorted(int(value) for value in group if _within(domain, value))
        outside = _size(domain) - len(inside)
        if variable is None or not inside or not outside:
            return TRUE if inside else FALSE
        if outside < len(inside):
            spans = zip(domain[::2], domain[1::2])
            rest = [v for low, high in spans for v in range(low, high + 1) if v not in group]
            return ~self._any(variable, rest)
        return self._any(variable, inside)

    def _any(self, variable: int, values: list[int]) -> int:
        for value in values:
            if (variable, value) not in self._equals:
                self._equals[variable, value] = self._builder.equals(variable, value)
        return self._builder.any_of(self._equals[variable, value] for value in values)

    def require_well_formed(self, only_if: int) -> None:
        """A variable has one value by nature."""

    def malformed(self) -> list[int]:
        return []

    def assignments(self, t: int, value: Value) -> Iterator[tuple[int, int]]:
        variable, domain = self._cells[t]
        if not _within(domain, value):
            raise ValueError(f"seq[{t}] is {named(value)}; give a value that x[{t}] can take")
        if variable is not None:
            yield variable, int(value)


class _ByValue:
    """A literal for each value and period.

    A period in which none is true holds a value that the rule does not name. An on/off rule has
    no such value: one row stands for both, and of two rows exactly one is true.
    """

    def __init__(self, builder: Builder, x: Mapping[Any, Any], rule: Rule) -> None:
        self._builder = builder
        self._rows: dict[Value, list[int]] = {}
        for key, given in x.items():
            value = as_value(key, "a key of x")
            name = f"x[{named(value)}]"
            if rule.on_off and value not in (0, 1):
                raise ValueError(f"x has the key {named(value)}; {ONLY_ON_OFF}")
            items = as_list(given, name, "a sequence with a literal for each period")
            row = [as_literal(builder.model, item, f"{name}[{t}]") for t, item in enumerate(items)]
            self.n = len(next(iter(self._rows.values()), row))
            if len(row) != self.n:
                raise ValueError(
                    f"{name} has {plural(len(row), 'literal')}, but the first row of x has "
                    f"{self.n}; give every value one literal for each period"
                )
            self._rows[value] = row
        if rule.on_off and len(self._rows) == 1:
            ((value, row),) = self._rows.items()
            self._rows[1 - int(value)] = [~literal for literal in row]
        for value in rule.values:
            if value not in self._rows:
                raise ValueError(
                    f"x has the keys {shown(list(x))}, but the rule names {named(value)}; "
                    "add its literals, or False for each period if it never occurs"
                )
        self._columns = list(zip(*self._rows.values()))
        self._one_each = states_exactly_one(builder.model, self._columns)
        self.others = len(self._rows) > len(rule.values) if self._one_each else not rule.on_off

    def can_hold(self, value: Value) -> bool:
        return value in self._rows

    def holds(self, t: int, group: frozenset[Value]) -> int:
        inside = [row[t] for value, row in self._rows.items() if value in group]
        if self._one_each and len(inside) > 1 and 2 * len(inside) > len(self._rows):
            # "Any shift" as "not off" saves a helper, which local search is slow to get past.
            rest = (row[t] for value, row in self._rows.items() if value not in group)
            return ~self._builder.any_of(rest)
        return self._builder.any_of(inside)

    def require_well_formed(self, only_if: int) -> None:
        for column in () if self._one_each else self._columns:
            self._builder.at_most_one(column, only_if)
            if not self.others:
                self._builder.clause([~only_if, *column])

    def malformed(self) -> list[int]:
        columns = [] if self._one_each else self._columns
        found = [self._builder.at_least(ones(column), 2) for column in columns]
        return found if self.others else found + [~self._builder.any_of(one) for one in columns]

    def assignments(self, t: int, value: Value) -> Iterator[tuple[int, int]]:
        if self._one_each and value not in self._rows:
            raise ValueError(f"seq[{t}] is {named(value)}; give one of the keys of x")
        return ((row[t], int(key == value)) for key, row in self._rows.items())


def _within(domain: tuple[int, ...], value: Value) -> bool:
    spans = zip(domain[::2], domain[1::2])
    return isinstance(value, int) and any(low <= value <= high for low, high in spans)


def _size(domain: tuple[int, ...]) -> int:
    return sum(domain[1::2]) - sum(domain[::2]) + len(domain) // 2
