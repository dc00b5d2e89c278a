"""A model's constraints as arrays, in which those of a few variables are quickly found."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np

from ..cpsat.compat.protos import field_test, listed
from ..horizon.automaton import Array
from .reading import REFERENCE, ROWS_BETWEEN_CHECKS
from .session import Session

_FAR = 2**62
"""CP-SAT refuses a model in which a linear row can reach this."""

_FARTHEST = 5
"""Rows between two variables that still count as linked."""

_NAME = re.compile(r"^name: .*\n", re.MULTILINE)

_STANDS_ALONE = re.compile(
    r"^(bool_xor|at_most_one|exactly_one|linear|lin_max|int_prod|int_div|int_mod|all_diff|table"
    r"|automaton|inverse|circuit) {|^element {\s*linear_",
    re.MULTILINE,
)
"""These refer to no other constraint, and `REFERENCE` finds all their variables. A reservoir is
left out because OR-Tools 9.15 can abort on small models with one."""


class Unreadable(Exception):
    """Some constraint does not stand alone."""


class Sort(IntEnum):
    CLAUSE = 0
    LINEAR = 1
    OTHER = 2


class Matrix:
    """The model has the solutions that keep all rows. A constraint may give several, or none.

    Attributes:
        sort: for each row.
        variable, weight: for each entry. Outside linear rows, a weight is -1 for a negation.
        bounds: for each linear row, its least and greatest sum.
        texts: for each other row, its constraint with `%d` for each entry.
    """

    def __init__(self, proto: Any, session: Session) -> None:
        self._references: list[int] = []
        self._weights: list[int] = []
        self._rows: list[tuple[Sort, int, int, int]] = []
        self._seen: set[tuple[object, ...]] = set()
        self.texts: dict[int, str] = {}
        self._read(proto.constraints, session)
        table = np.array(self._rows, np.int64).reshape(-1, 4)
        self.sort, self.bounds, self._first = table[:, 0], table[:, 2:], np.append(0, table[:, 1])
        references = np.array(self._references, np.int64)
        self.variable = np.maximum(references, ~references)
        self.weight = np.array(self._weights, np.int64) * np.where(references < 0, -1, 1)
        by_variable = np.argsort(self.variable, kind="stable")
        self._row = np.repeat(np.arange(len(table)), np.diff(self._first))[by_variable]
        counts = np.bincount(self.variable, minlength=len(proto.variables))
        self._first_use = np.append(0, np.cumsum(counts))
        del self._references, self._weights, self._rows, self._seen

    def rows_of(self, variables: Array) -> Array:
        """Those in which any of the variables stands, once for each entry."""
        return np.asarray(self._row[_spans(self._first_use, variables)[0]])

    def nearest(self, variable: int, wanted: Array) -> Array:
        """The wanted variables that the fewest rows link to this one; none if they are far."""
        reached, is_wanted = np.array([variable]), np.zeros(len(self._first_use), bool)
        is_wanted[wanted] = True
        for _ in range(_FARTHEST):
            if is_wanted[reached].any():
                break
            reached = np.unique(self.variable[self.entries_of(np.unique(self.rows_of(reached)))[0]])
        return np.asarray(reached[is_wanted[reached]])

    def entries_of(self, rows: Array) -> tuple[Array, Array]:
        """Their entries, and for each entry the place of its row in `rows`."""
        return _spans(self._first, rows)

    def _read(self, constraints: Any, session: Session) -> None:
        kinds = "bool_or", "linear", "bool_and", "exactly_one", "at_most_one"
        tests = [(kind, field_test(kind)) for kind in kinds]
        for position in range(len(constraints)):
            if position % ROWS_BETWEEN_CHECKS == 0:
                session.check()
            constraint = constraints[position]
            for kind, is_of_kind in tests:
                if is_of_kind(constraint):
                    self._add_known(constraint, kind)
                    break
            else:
                self._add_text(constraint)

    def _add_known(self, constraint: Any, kind: str) -> None:
        body, conditions = getattr(constraint, kind), constraint.enforcement_literal
        unless = [~literal for literal in listed(conditions)] if len(conditions) else []
        if kind == "bool_or":
            self._add(Sort.CLAUSE, unless + listed(body.literals))
        elif kind == "bool_and":
            for literal in listed(body.literals):
                self._add(Sort.CLAUSE, [*unless, literal])
        elif unless:
            self._add_text(constraint)
        elif kind != "linear":
            literals = listed(body.literals)
            most = 1 - sum(literal < 0 for literal in literals)
            if (key := (kind, *sorted(literals))) not in self._seen:  # Schedules repeat these.
                self._seen.add(key)
                self._add(Sort.LINEAR, literals, most if kind == "exactly_one" else -_FAR, most)
        elif len(domain := listed(body.domain)) == 2:
            low, high = (min(max(end, -_FAR), _FAR) for end in domain)
            self._add(Sort.LINEAR, listed(body.vars), low, high, listed(body.coeffs))
        else:
            self._add_text(constraint)

    def _add_text(self, constraint: Any) -> None:
        if "{" in (text := _NAME.sub("", str(constraint))):
            if not _STANDS_ALONE.search(text):
                raise Unreadable
            references: list[int] = []

            def blank(found: re.Match[str]) -> str:
                references.append(int(found["reference"]))
                return f"{found['field']}: %d"

            self.texts[len(self._rows)] = REFERENCE.sub(blank, text)
            self._add(Sort.OTHER, references)

    def _add(
        self,
        sort: Sort,
        references: list[int],
        low: int = 0,
        high: int = 0,
        weights: Sequence[int] = (),
    ) -> None:
        self._references += references
        self._weights += weights or [1] * len(references)
        self._rows.append((sort, len(self._references), low, high))


def _spans(first: Array, chosen: Array) -> tuple[Array, Array]:
    """All from `first[i]` up to `first[i + 1]` for each chosen `i`, and the place of its `i`."""
    lengths = first[chosen + 1] - first[chosen]
    owner = np.repeat(np.arange(len(chosen)), lengths)
    return np.arange(len(owner)) + (first[chosen + 1] - np.cumsum(lengths))[owner], owner
