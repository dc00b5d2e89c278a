"""The linear relaxation of a model's constraints, and the variables that they use."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from ...cpsat.compat.protos import listed
from ...cpsat.reader import Affine, Constraint, read_affine, read_constraint, references_in
from ...cpsat.registry import registry_of
from ...cpsat.single.record import Record

_UNBOUNDED = 2**59
"""A bound of this size stands for none."""

_ROWS_BETWEEN_CHECKS = 1_000
"""About 10 ms of reading."""

_SUMS = {"bool_or": (1, math.inf), "exactly_one": (1, 1), "at_most_one": (-math.inf, 1)}


class LinearRow(NamedTuple):
    """`low <= sum of the terms <= high`. Variables are distinct and not negated."""

    terms: dict[int, int]
    low: float
    high: float


def read_constraints(
    proto: Any, positions: Iterable[int], check: Callable[[], None]
) -> Iterator[Constraint]:
    """Those at these positions. `check` may end the reading by raising."""
    messages = proto.constraints
    for number, position in enumerate(positions):
        if number % _ROWS_BETWEEN_CHECKS == 0:
            check()
        yield read_constraint(messages[position])


class LinearRows:
    """They are a relaxation: a constraint that is not linear gives weaker rows or none.

    Attributes:
        used: every variable that the constraints mention.
        variables: how many there are. Those past the model's own are auxiliary, between 0 and 1.
    """

    def __init__(self, proto: Any, constraints: Iterable[Constraint]) -> None:
        self._declared = proto.variables
        self._ranges: dict[int, tuple[int, int]] = {}
        self.variables = len(self._declared)
        self.rows: list[LinearRow] = []
        self.used: set[int] = set()
        for constraint in constraints:
            self.used.update(constraint.variables())
            conditions = constraint.enforcement
            for row in self._rows(constraint):
                self.rows += self._big_m(row, conditions) if conditions else [row]

    def range_of(self, variable: int) -> tuple[int, int]:
        if variable not in self._ranges:
            domain = self._declared[variable].domain
            self._ranges[variable] = domain[0], domain[len(domain) - 1]
        return self._ranges[variable]

    def _rows(self, constraint: Constraint) -> Iterator[LinearRow]:
        kind, references = constraint.kind, constraint.references
        if kind == "linear":
            domain = constraint.domain or [1, 0]
            low = domain[0] if domain[0] > -_UNBOUNDED else -math.inf
            high = domain[-1] if domain[-1] < _UNBOUNDED else math.inf
            yield _row(list(zip(references, constraint.weights)), low, high, negation=0)
        elif kind in _SUMS:
            yield _row([(literal, 1) for literal in references], *_SUMS[kind])
        elif kind == "bool_and":
            for literal in references:
                yield _row([(literal, 1)], 1, math.inf)
        elif kind == "lin_max":
            target = read_affine(constraint.body.target)
            for part in map(read_affine, listed(constraint.body.exprs)):
                yield _row([*target.terms, *_negated(part)], part.offset - target.offset, math.inf)
        elif kind == "element":
            yield from self._element(constraint.body)

    def _element(self, element: Any) -> Iterator[LinearRow]:
        """A table of constants, as a convex combination of its entries."""
        entries = list(map(read_affine, listed(element.exprs)))
        if not entries or any(entry.terms for entry in entries):
            return
        shares = range(self.variables, self.variables + len(entries))
        self.variables = shares.stop
        self._ranges.update(dict.fromkeys(shares, (0, 1)))
        yield LinearRow(dict.fromkeys(shares, 1), 1, 1)
        sides = read_affine(element.linear_index), read_affine(element.linear_target)
        tables = range(len(entries)), [entry.offset for entry in entries]
        for side, table in zip(sides, tables):
            yield _row([*zip(shares, table), *_negated(side)], side.offset, side.offset)

    def _big_m(self, row: LinearRow, conditions: Sequence[int]) -> Iterator[LinearRow]:
        """Each false condition moves a bound as far as the terms can go."""
        ranges = [(a, self.range_of(variable)) for variable, a in row.terms.items()]
        below = row.low - sum(a * ends[a < 0] for a, ends in ranges)
        above = sum(a * ends[a > 0] for a, ends in ranges) - row.high
        if below > 0:
            yield _row([*row.terms.items(), *((~c, below) for c in conditions)], row.low, math.inf)
        if above > 0:
            terms = [*row.terms.items(), *((~c, -above) for c in conditions)]
            yield _row(terms, -math.inf, row.high)


class CallersRows(LinearRows):
    """The caller's own constraints, and the assumptions. `used` covers the search strategy too."""

    def __init__(
        self, model: cp_model.CpModel, schedules: Sequence[Record], check: Callable[[], None]
    ) -> None:
        proto = model.proto
        positions = registry_of(model).callers_rows(len(proto.constraints))
        super().__init__(proto, read_constraints(proto, positions, check))
        references = listed(proto.assumptions)
        first_rows = [_row([(literal, 1)], 1, 1) for literal in references]
        for record in schedules:
            equations = record.ring.schedule.equations()
            first_rows += [LinearRow(terms, total, total) for terms, total in equations]
        self.rows[:0] = first_rows
        for strategy in listed(proto.search_strategy):
            references += references_in(str(strategy).replace("variables:", "vars:"))
        self.used.update(max(reference, ~reference) for reference in references)


def _negated(expression: Affine) -> list[tuple[int, int]]:
    return [(variable, -weight) for variable, weight in expression.terms]


def _row(terms: list[tuple[int, Any]], low: float, high: float, negation: int = 1) -> LinearRow:
    """`~v` is `negation - v`: one less the variable as a literal, and its opposite as a number."""
    collected = dict(terms)
    if len(collected) == len(terms) and min(collected, default=0) >= 0:
        return LinearRow(collected if all(collected.values()) else _nonzero(collected), low, high)
    collected, constant = {}, 0
    for variable, coefficient in terms:
        if variable < 0:
            constant += negation * coefficient
            variable, coefficient = ~variable, -coefficient
        collected[variable] = collected.get(variable, 0) + coefficient
    return LinearRow(_nonzero(collected), low - constant, high - constant)


def _nonzero(terms: dict[int, int]) -> dict[int, int]:
    return {variable: coefficient for variable, coefficient in terms.items() if coefficient}
