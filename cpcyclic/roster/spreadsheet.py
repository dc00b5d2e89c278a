"""A roster as a CSV file."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from ..arguments import Value
from .problem import OFF

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_PLAIN = re.compile(rf"(?!(true|false)$|({_MONTHS})[a-z]*\W?\d)[^\W\d_][^;]*", re.IGNORECASE)
"""What a spreadsheet takes for no formula, number, date or truth value."""


def write_csv(path: Path, days: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
    cells = {name: _as_text(str(name)) for row in rows for name in set(row)}
    encoding = (
        "ascii" if "".join(cells.values()).isascii() else "utf-8-sig"
    )  # Excel needs the mark.
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["Row", *days])
        writer.writerows([i, *map(cells.__getitem__, row)] for i, row in enumerate(rows, start=1))


def _as_text(name: str) -> str:
    return name if name == OFF or _PLAIN.fullmatch(name) else f"'{name}"
