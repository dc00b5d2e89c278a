"""A linear model as `.mps` or `.lp` text. OR-Tools' writers would round to six digits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from .linear import LinearModel, Row


def as_mps(linear: LinearModel, costs: Sequence[float]) -> Iterator[str]:
    """The lines, in free format. The columns that have a cost are the integer ones."""
    yield from ("NAME cyclic_runs", "ROWS", " N COST")
    entries: list[list[str]] = [[] for _ in linear.columns]
    for column, cost in enumerate(costs):
        entries[column].append(f"COST {_number(cost)}")
    for row in linear.rows:
        yield f" {_sense(row)[0]} {row.name}"
        for column, coefficient in row.terms.items():
            entries[column].append(f"{row.name} {coefficient}")
    yield from ("COLUMNS", "    INTSTART 'MARKER' 'INTORG'")
    for column, name in enumerate(linear.columns):
        yield from (f"    {name} {entry}" for entry in entries[column] or ["COST 0"])
        if column == len(costs) - 1:
            yield "    INTEND 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f"    RHS {row.name} {_sense(row)[2]}" for row in linear.rows)
    yield "BOUNDS"
    yield from (f" UP BOUND {name} 1" for name in linear.columns)
    yield "ENDATA"


def as_lp(linear: LinearModel, costs: Sequence[float]) -> Iterator[str]:
    def total(terms: Iterable[tuple[int, float]]) -> Iterator[str]:
        signed = [
            f"{'-' if a < 0 else '+'}{_number(abs(a))} {linear.columns[column]}"
            for column, a in terms
        ]
        return ("  " + " ".join(signed[i : i + 5]) for i in range(0, len(signed), 5))

    yield from ("Minimize", " COST:", *total(enumerate(costs)), "Subject To")
    for row in linear.rows:
        _, sign, side = _sense(row)
        yield from (f" {row.name}:", *total((row.terms or {0: 0}).items()), f"  {sign} {side}")
    yield "Bounds"
    yield from (f" 0 <= {name} <= 1" for name in linear.columns)
    yield from ("Generals", *(f" {name}" for name in linear.columns[: len(costs)]), "End")


def _sense(row: Row) -> tuple[str, str, int]:
    if row.low == row.high:
        return "E", "=", int(row.low)
    return ("L", "<=", int(row.high)) if row.low == -math.inf else ("G", ">=", int(row.low))


def _number(value: float) -> str:
    return str(value) if isinstance(value, int) else repr(float(value))
