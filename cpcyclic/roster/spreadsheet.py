"""A roster as a CSV file or a workbook. Names stay text."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from ..arguments import Value
from .problem import OFF
from .reading import FormatError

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


def write_xlsx(path: Path, days: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
    book = openpyxl_for("writing .xlsx").Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Roster", "B2"
    for i, row in enumerate([days, *rows]):
        sheet.cell(i + 1, 1, i or "Row")
        for column, name in enumerate(row, start=2):
            cell = sheet.cell(i + 1, column, str(name))
            cell.data_type, cell.number_format = "s", "@"
    book.save(path)


def openpyxl_for(job: str) -> Any:
    try:
        return import_module("openpyxl")
    except ImportError:
        raise FormatError(
            f"{job} needs openpyxl; run 'pip install openpyxl', or install cpcyclic's xlsx extra"
        ) from None


def _as_text(name: str) -> str:
    return name if name == OFF or _PLAIN.fullmatch(name) else f"'{name}"
