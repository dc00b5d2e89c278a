"""A CSV file or a workbook as grids of cells, however it was saved."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from ....arguments import shown
from ..files import FormatError, library_for, marked_encoding, read_bytes
from .calendar_words import day_mark

MAX_UNPACKED_BYTES = 20_000_000
MAX_CELLS = 300_000

_SEPARATORS = ",", ";", "\t", "|", " "
_CODE_PAGES = "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "cp850", "cp932", "gbk"
"""Tried in turn on what is no UTF-8. The names of the shifts tell which one is right."""

_INVISIBLE = re.compile(r"[\ufeff\u200b\x1a]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
"""Marked, so that no name can steer a terminal or spoil a workbook."""

OLD_WORKBOOK, WORKBOOK = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
"""Their first bytes."""

UNSAVED = "\0a formula with no value"
"""Stands for such a cell."""


@dataclass(frozen=True)
class Grid:
    """A file or a worksheet. Its lines are its columns if it has been turned.

    Attributes:
        numbers: of the file's lines, from 1.
        title: the worksheet's, if the workbook has several.
    """

    lines: list[list[str]]
    numbers: list[int]
    name: str = ""
    title: str = ""
    is_active: bool = True
    is_turned: bool = False

    def turned(self) -> Grid:
        columns = list(map(list, zip_longest(*self.lines, fillvalue="")))
        return replace(self, lines=columns, is_turned=True)

    def cell(self, line: int, column: int) -> str:
        cells = self.lines[line]
        return cells[column] if column < len(cells) else ""

    def address(self, line: int, column: int) -> str:
        """As a spreadsheet names the cell."""
        row, letter = (column, line) if self.is_turned else (line, column)
        return f"{_letters(letter)}{self.numbers[row]}"

    def place(self, line: int, column: int) -> str:
        return f"cell {self.address(line, column)}{self.on}"

    def line_name(self, line: int) -> str:
        return f"column {_letters(line)}" if self.is_turned else f"line {self.numbers[line]}"

    def column_name(self, column: int) -> str:
        return f"line {self.numbers[column]}" if self.is_turned else f"column {_letters(column)}"

    @property
    def on(self) -> str:
        return f" on {shown(self.title)}" if self.title else ""


def read_grids(path: Path, is_known: Callable[[str], bool]) -> list[Grid]:
    """`is_known` says whether a cell names a shift or a day off."""
    data = read_bytes(path, "rota")
    if data.startswith(OLD_WORKBOOK):
        raise FormatError("this is an .xls or a locked workbook; save it as .xlsx or as CSV")
    if data.startswith(WORKBOOK):
        return list(_worksheets(data, is_known))
    readings = (grid for text in _texts(data) for grid in _splits(text))

    def sense(grid: Grid) -> int:
        cells = Counter(chain.from_iterable(grid.lines))
        return sum(cells[cell] for cell in cells if is_known(cell) or day_mark(cell).is_clear)

    return [max(readings, key=sense, default=Grid([], []))]


def load_workbook(data: bytes, data_only: bool = True) -> Any:
    openpyxl = library_for("reading .xlsx", "openpyxl", "xlsx")
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise FormatError(
                f"the workbook unpacks past the limit of {MAX_UNPACKED_BYTES:,} bytes"
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter.
            return openpyxl.load_workbook(io.BytesIO(data), data_only=data_only)
    except FormatError:
        raise
    except Exception as error:
        raise FormatError(
            f"this is no .xlsx workbook ({type(error).__name__}); save it as one, or as CSV"
        ) from None


def _texts(data: bytes) -> Iterator[str]:
    encoding = marked_encoding(data)
    try:
        yield data.decode(encoding)
    except UnicodeDecodeError:
        for code_page in _CODE_PAGES if encoding == "utf-8" else ():
            with suppress(UnicodeDecodeError):
                yield data.decode(code_page)
        yield data.decode(encoding, errors="replace")


def _splits(text: str) -> Iterator[Grid]:
    text = _INVISIBLE.sub("", text).replace("\0", "\ufffd")
    declared = re.match(r'"?sep=(.)"?\s*?(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    for separator in [declared[1]] if declared else [s for s in _SEPARATORS if s in text] or ",":
        source = re.sub(r"(?m)^ +| +$", "", text) if separator == " " else text
        with suppress(csv.Error, TypeError, ValueError):
            reader = csv.reader(
                io.StringIO(source, newline=""), delimiter=separator, skipinitialspace=True
            )
            lines = [list(map(_tidy, cells)) for cells in reader]
            yield Grid(lines, list(range(1, len(lines) + 1)))


def _worksheets(data: bytes, is_known: Callable[[str], bool]) -> Iterator[Grid]:
    book, formulas = load_workbook(data), None
    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        sources = (parts.read(name) for name in parts.namelist() if "worksheets/" in name)
        if any(re.search(rb"<(\w+:)?f[ >/]", source) for source in sources):
            formulas = load_workbook(data, data_only=False)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        lines = _lines(sheet, formulas[sheet.title] if formulas else None, is_known)
        numbers, title = list(range(1, len(lines) + 1)), sheet.title * (len(sheets) > 1)
        yield Grid(lines, numbers, sheet.title, title, is_active=sheet is book.active)


def _lines(values: Any, formulas: Any, is_known: Callable[[str], bool]) -> list[list[str]]:
    """A shift in merged cells stands in each of them, and any other text in the first."""
    if values.max_row * values.max_column > MAX_CELLS:
        raise FormatError(
            f"the sheet is past the limit of {MAX_CELLS:,} cells; copy the rota to a new one"
        )
    lines = [list(map(_tidy, row)) for row in values.iter_rows(values_only=True)]
    for row in formulas.iter_rows() if formulas else ():
        for cell in row:
            stored = values[cell.coordinate] if cell.data_type == "f" else None
            if stored is not None and stored.value is None and stored.data_type == "n":
                lines[cell.row - 1][cell.column - 1] = UNSAVED
    for merged in values.merged_cells.ranges:
        text = lines[merged.min_row - 1][merged.min_col - 1]
        for row, column in merged.cells if is_known(text) else ():
            lines[row - 1][column - 1] = text
    return lines


def _letters(column: int) -> str:
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def _tidy(cell: Any) -> str:
    whole = int(cell) if isinstance(cell, float) and cell.is_integer() else cell
    return (
        ""
        if cell is None
        else _CONTROL.sub("\ufffd", " ".join(_INVISIBLE.sub("", str(whole)).split()))
    )
