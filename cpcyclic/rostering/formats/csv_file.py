"""A rota as a CSV file. Names stay text."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from ..plan import OFF
from ..rota import Rota

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_PLAIN = re.compile(rf"(?!(true|false)$|({_MONTHS})[a-z]*\W?\d)[^\W\d_][^;]*", re.IGNORECASE)
"""What a spreadsheet takes for no formula, number, date or truth value."""


def write_csv(path: Path, days: Sequence[str], rota: Rota) -> None:
    """`days` are the titles of the columns."""
    rows = [
        [rota.written(line, day) for day in range(rota.width)] for line in range(len(rota.rows))
    ]
    cells = {value: _as_text(value) for row in rows for value in set(row)}
    labels = [label if isinstance(label, int) else _as_text(label) for label in rota.labels]
    is_ascii = "".join(map(str, [*cells.values(), *labels])).isascii()
    encoding = "ascii" if is_ascii else "utf-8-sig"  # Excel needs the mark.
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["Name" if rota.names else "Row", *days])
        writer.writerows([label, *map(cells.get, row)] for label, row in zip(labels, rows))


def _as_text(name: str) -> str:
    return name if name == OFF or _PLAIN.fullmatch(name) else f"'{name}"
