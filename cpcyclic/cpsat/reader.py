"""The one reader of CP-SAT's constraints. It turns their messages into plain Python values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .compat.protos import field_test, listed

REFERENCE = re.compile(
    r"^ *(?P<field>vars|\w*literals?|index|target|f_\w+): (?P<reference>-?\d+)$", re.MULTILINE
)
"""A variable or literal in the text of any constraint."""

_KIND = re.compile(r"^(\w+) {", re.MULTILINE)

_COMMON_KINDS = [
    (kind, field_test(kind))
    for kind in ("bool_or", "linear", "bool_and", "exactly_one", "at_most_one")
]
"""These are read field by field, the commonest first. Other kinds are read from their text."""


class Constraint(NamedTuple):
    """One constraint of a model.

    Attributes:
        kind: the name of its field in the message, such as `"bool_or"`; empty if it has none.
        enforcement: the literals under which it holds.
        references: its other variables and literals, in order and with repeats.
        weights, domain: those of a linear constraint.
    """

    kind: str
    enforcement: Sequence[int]
    references: Sequence[int]
    weights: Sequence[int]
    domain: Sequence[int]
    message: Any

    @property
    def body(self) -> Any:
        """The message of its kind."""
        return getattr(self.message, self.kind)

    def variables(self) -> list[int]:
        return [v if v >= 0 else ~v for v in (*self.enforcement, *self.references)]


class Affine(NamedTuple):
    """`offset`, plus each weight times its variable. No variable is negated."""

    terms: tuple[tuple[int, int], ...]
    """Pairs of a variable and its weight."""
    offset: int


def read_constraint(message: Any) -> Constraint:
    conditions = message.enforcement_literal
    enforcement = listed(conditions) if len(conditions) else []
    for kind, is_of_kind in _COMMON_KINDS:
        if is_of_kind(message):
            body = getattr(message, kind)
            if kind != "linear":
                return Constraint(kind, enforcement, listed(body.literals), (), (), message)
            references, weights = listed(body.vars), listed(body.coeffs)
            return Constraint(kind, enforcement, references, weights, listed(body.domain), message)
    text = str(message)
    found = _KIND.search(text)
    references = references_in(text)[len(enforcement) :]
    return Constraint(found[1] if found else "", enforcement, references, (), (), message)


def read_affine(message: Any) -> Affine:
    """A linear expression inside a constraint."""
    pairs = zip(listed(message.vars), listed(message.coeffs))
    return Affine(tuple((v, a) if v >= 0 else (~v, -a) for v, a in pairs), message.offset)


def references_in(text: str) -> list[int]:
    return [int(found["reference"]) for found in REFERENCE.finditer(text)]
