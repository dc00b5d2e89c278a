"""Reads constraints: which variables they use, and the linear rows they imply."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..cpsat.compat.protos import has_field, listed
from ..cpsat.registry import registry_of
from ..cpsat.single.record import Record
from .session import Session

_UNBOUNDED = 2**59
"""A bound of this size stands for none."""

ROWS_BETWEEN_CHECKS = 1_000

REFERENCE = re.compile(
    r"^ *(?P<field>vars|\w*literals?|index|target|f_\w+): (?P<reference>-?\d+)$", re.MULTILINE
)
"""A variable or literal in the text of any constraint."""

_SUMS = {"bool_or": (1, math.inf), "exactly_one": (1, 1), "at_most_one": (-math.inf, 1)}


class Row(NamedTuple):
    """`low <= sum of the terms <= high`. Variables are distinct and not negated."""

    terms: dict[int, int]
    low: float
    high: float


class LinearRows:
    """They are a relaxation: a constraint that is not linear gives weaker rows or none.

    Attributes:
        used: every variable that the constraints mention.
        variables: how many there are. Those past the model's own are auxiliary, between 0 and 1.
    """

    def __init__(self, proto: Any) -> None:
        self._constraints, self._declared = proto.constraints, proto.variables
        self._ranges: dict[int, tuple[int, int]] = {}
        self.variables = len(self._declared)
        self.rows: list[Row] = []
        self.used: set[int] = set()

    def add(self, positions: Iterable[int], session: Session) -> None:
        """Read the constraints at these positions."""
        for read, position in enumerate(positions):
            if read % ROWS_BETWEEN_CHECKS == 0:
                session.check()
            self._read(self._constraints[position])

    def range_of(self, variable: int) -> tuple[int, int]:
        if variable not in self._ranges:
            domain = self._declared[variable].domain
            self._ranges[variable] = domain[0], domain[len(domain) - 1]
        return self._ranges[variable]

    def _read(self, constraint: Any) -> None:
        conditions = listed(constraint.enforcement_literal)
        self.used.update(max(literal, ~literal) for literal in conditions)
        for row in self._rows(constraint):
            self.used.update(row.terms)
            self.rows += self._conditional(row, conditions) if conditions else [row]

    def _rows(self, constraint: Any) -> Iterator[Row]:
        if has_field(constraint, "linear"):
            linear = constraint.linear
            domain = listed(linear.domain) or [1, 0]
            low = domain[0] if domain[0] > -_UNBOUNDED else -math.inf
            high = domain[-1] if domain[-1] < _UNBOUNDED else math.inf
            yield _row(_terms(linear), low, high, negation=0)
            return
        for kind, (low, high) in _SUMS.items():
            if has_field(constraint, kind):
                literals = listed(getattr(constraint, kind).literals)
                yield _row([(literal, 1) for literal in literals], low, high)
                return
        if has_field(constraint, "bool_and"):
            for literal in listed(constraint.bool_and.literals):
                yield _row([(literal, 1)], 1, math.inf)
            return
        self._mentioned(str(constraint))
        if has_field(constraint, "lin_max"):
            maximum = constraint.lin_max
            for expression in listed(maximum.exprs):
                terms = [*_terms(maximum.target), *_terms(expression, -1)]
                yield _row(terms, expression.offset - maximum.target.offset, math.inf, negation=0)
        elif has_field(constraint, "element"):
            yield from self._element(constraint.element)

    def _element(self, element: Any) -> Iterator[Row]:
        """A table of constants, as a mix of its entries."""
        entries = listed(element.exprs)
        if not entries or any(len(entry.vars) for entry in entries):
            return
        shares = range(self.variables, self.variables + len(entries))
        self.variables = shares.stop
        self._ranges.update(dict.fromkeys(shares, (0, 1)))
        yield Row(dict.fromkeys(shares, 1), 1, 1)
        tables = range(len(entries)), [entry.offset for entry in entries]
        for side, table in zip((element.linear_index, element.linear_target), tables):
            terms = [*zip(shares, table), *_terms(side, -1)]
            yield _row(terms, side.offset, side.offset, negation=0)

    def _conditional(self, row: Row, conditions: list[int]) -> Iterator[Row]:
        """Each false condition moves a bound as far as the terms can go."""
        ends = [(a, self.range_of(variable)) for variable, a in row.terms.items()]
        below = row.low - sum(a * span[a < 0] for a, span in ends)
        above = sum(a * span[a > 0] for a, span in ends) - row.high
        for room, sign, bounds in (
            (below, 1, (row.low, math.inf)),
            (above, -1, (-math.inf, row.high)),
        ):
            if room > 0:
                yield _row([*row.terms.items(), *((~c, sign * room) for c in conditions)], *bounds)

    def _mentioned(self, text: str) -> None:
        references = [int(found["reference"]) for found in REFERENCE.finditer(text)]
        self.used.update(max(reference, ~reference) for reference in references)


class Reading(LinearRows):
    """The caller's own constraints, and the assumptions. `used` covers the search too."""

    def __init__(self, session: Session, schedules: Sequence[Record]) -> None:
        super().__init__(proto := session.model.proto)
        self.used.update(max(literal, ~literal) for literal in listed(proto.assumptions))
        self.rows += [_row([(literal, 1)], 1, 1) for literal in listed(proto.assumptions)]
        for record in schedules:
            self.rows += [
                Row(terms, sum_, sum_) for terms, sum_ in record.ring.schedule.equations()
            ]
        self.add(registry_of(session.model).callers_rows(len(proto.constraints)), session)
        for i in range(len(proto.search_strategy)):
            self._mentioned(str(proto.search_strategy[i]).replace("variables:", "vars:"))


def _terms(linear: Any, sign: int = 1) -> list[tuple[int, int]]:
    coefficients = listed(linear.coeffs)
    return list(zip(listed(linear.vars), coefficients if sign > 0 else [-a for a in coefficients]))


def _row(terms: list[tuple[int, Any]], low: float, high: float, negation: int = 1) -> Row:
    """`~v` is `negation - v`: one less the variable as a literal, and its opposite as a number."""
    collected = dict(terms)
    if len(collected) == len(terms) and min(collected, default=0) >= 0:
        return Row(collected if all(collected.values()) else _nonzero(collected), low, high)
    collected, constant = {}, 0
    for variable, coefficient in terms:
        if variable < 0:
            constant += negation * coefficient
            variable, coefficient = ~variable, -coefficient
        collected[variable] = collected.get(variable, 0) + coefficient
    return Row(_nonzero(collected), low - constant, high - constant)


def _nonzero(terms: dict[int, int]) -> dict[int, int]:
    return {variable: coefficient for variable, coefficient in terms.items() if coefficient}
