"""Linear expressions in a model's columns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Sum(NamedTuple):
    """Pairs of a coefficient and a column, and a constant."""

    terms: tuple[tuple[int, int], ...] = ()
    constant: int = 0


NEVER = Sum()
ALWAYS = Sum(constant=1)


def sum_of(*columns: int) -> Sum:
    return Sum(tuple([(1, column) for column in columns]))


def times(factor: int, one: Sum) -> Sum:
    if factor == 1:
        return one
    terms = tuple([(factor * weight, column) for weight, column in one.terms])
    return Sum(terms, factor * one.constant)


def total(sums: Iterable[Sum]) -> Sum:
    terms: list[tuple[int, int]] = []
    constant = 0
    for one in sums:
        terms += one.terms
        constant += one.constant
    return Sum(tuple(terms), constant)


def negation(one: Sum) -> Sum:
    """1 less a sum that is 0 or 1."""
    return total([ALWAYS, times(-1, one)])
