"""A linear model as `.mps` or `.lp` text. OR-Tools' writers would round to six digits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .linear import LinearModel

_HEADING = "NAME cyclic_runs FREE"
"""Without the last word, CBC 2.10 takes the file for one with fixed columns."""

_MPS_SENSES = {"<": "L", "=": "E", ">": "G"}
_LP_SENSES = {"<": "<=", "=": "=", ">": ">="}


def as_mps(linear: LinearModel, costs: Sequence[float]) -> Iterator[str]:
    """The lines, in free format. `costs` are those of the outer columns."""
    yield from (_HEADING, "ROWS", " N COST")
    entries: list[list[str]] = [[] for _ in linear.columns]
    for column, cost in zip(linear.outer, costs):
        entries[column].append(f"COST {_number(cost)}")
    for row in linear.rows:
        yield f" {_MPS_SENSES[row.sense]} {row.name}"
        for column, coefficient in row.terms.items():
            entries[column].append(f"{row.name} {coefficient}")

    def lines_of(columns: Iterable[int]) -> Iterator[str]:
        for column in columns:
            name = linear.columns[column]
            yield from (f"    {name} {entry}" for entry in entries[column] or ["COST 0"])

    yield from ("COLUMNS", "    INTSTART 'MARKER' 'INTORG'")
    yield from lines_of(linear.outer)
    yield "    INTEND 'MARKER' 'INTEND'"
    yield from lines_of(sorted(set(range(len(linear.columns))).difference(linear.outer)))
    yield "RHS"
    yield from (f"    RHS {row.name} {int(row.side)}" for row in linear.rows)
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

    yield from ("Minimize", " COST:", *total(zip(linear.outer, costs)), "Subject To")
    for row in linear.rows:
        yield from (f" {row.name}:", *total((row.terms or {0: 0}).items()))
        yield f"  {_LP_SENSES[row.sense]} {int(row.side)}"
    yield "Bounds"
    yield from (f" 0 <= {name} <= 1" for name in linear.columns)
    yield from ("Generals", *(f" {linear.columns[column]}" for column in linear.outer), "End")


def _number(value: float) -> str:
    return str(value) if isinstance(value, int) else repr(float(value))
