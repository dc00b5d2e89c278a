"""The one model type that every formulation is written in."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arguments import TooLargeError

MAX_NONZEROS = 3_000_000

Terms: TypeAlias = Iterable[tuple[int, int]]
"""Pairs of a coefficient and a column."""


class Row(NamedTuple):
    name: str
    terms: dict[int, int]
    low: float
    high: float
    defines: int | None = None
    """The column that this row alone gives its value, and whose bounds other rows imply."""


class Matrix(NamedTuple):
    """`lower <= A @ x <= upper`, where `A[rows[k], columns[k]]` is `values[k]`."""

    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]


class LinearModel:
    """Named columns between 0 and 1, and rows over them. `y` and `z` are the first `2n`."""

    def __init__(self, n: int) -> None:
        self.columns: list[str] = []
        self.rows: list[Row] = []
        self.y = [self.column(f"y_{t}") for t in range(n)]
        self.z = [self.column(f"z_{t}") for t in range(n)]

    def column(self, name: str) -> int:
        self.columns.append(name)
        return len(self.columns) - 1

    def at_most(self, name: str, terms: Terms, high: int) -> None:
        self._row(name, terms, -math.inf, high)

    def at_least(self, name: str, terms: Terms, low: int) -> None:
        self._row(name, terms, low, math.inf)

    def equal(self, name: str, terms: Terms, value: int) -> None:
        self._row(name, terms, value, value)

    def define(self, name: str, column: int, parts: list[int]) -> None:
        """Make `column` the sum of `parts`."""
        self.rows.append(Row(name, {column: -1, **dict.fromkeys(parts, 1)}, 0, 0, column))

    def matrix(self) -> Matrix:
        rows = self.rows
        return Matrix(
            np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows]),
            np.array([column for row in rows for column in row.terms], np.int64),
            np.array([a for row in rows for a in row.terms.values()], float),
            np.array([row.low for row in rows], float),
            np.array([row.high for row in rows], float),
        )

    def _row(self, name: str, terms: Terms, low: float, high: float) -> None:
        summed: dict[int, int] = {}
        for coefficient, column in terms:
            summed[column] = summed.get(column, 0) + coefficient
        self.rows.append(Row(name, {column: a for column, a in summed.items() if a}, low, high))


def plus(columns: Iterable[int]) -> list[tuple[int, int]]:
    return [(1, column) for column in columns]


def minus(columns: Iterable[int]) -> list[tuple[int, int]]:
    return [(-1, column) for column in columns]


def check_size(kind: str, n: int, nonzeros: int) -> None:
    """Refuse a formulation before it is built, from an upper estimate of its size."""
    if nonzeros > MAX_NONZEROS:
        smaller = "" if kind == "P" else "kind='auto', which is the smallest, or "
        raise TooLargeError(
            f"kind is {kind!r}, which takes up to {nonzeros:,} nonzeros for this rule on {n:,} "
            f"periods, past the limit of {MAX_NONZEROS:,}; use {smaller}add_cyclic_runs"
        )
