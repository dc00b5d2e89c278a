"""A CSV file or a workbook as lines of cells, however it was saved."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..roster.reading import FormatError, marked_encoding
from ..roster.spreadsheet import openpyxl_for

MAX_BYTES = 1_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_CELLS = 300_000

_SEPARATORS = ",", ";", "\t", "|", " "
_CODE_PAGES = "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "cp850", "cp932", "gbk"
"""Tried in turn on what is no UTF-8. The names of the shifts tell which one is right."""

_INVISIBLE = re.compile(r"[\ufeff\u200b\x1a]")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Line(NamedTuple):
    number: int
    cells: list[str]


def read_lines(path: Path, is_known: Callable[[str], bool]) -> list[Line]:
    """`is_known` says whether a cell names a shift or a day off."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise FormatError(f"the file is past the limit of {MAX_BYTES:,} bytes; is it a rota?")
    if data.startswith(_OLD_WORKBOOK):
        raise FormatError("this is an .xls or a locked workbook; save it as .xlsx or as CSV")
    if data.startswith(b"PK\x03\x04"):
        return _best(_worksheets(data), is_known)
    return _best((lines for text in _texts(data) for lines in _splits(text)), is_known)


def _best(readings: Iterator[list[Line]], is_known: Callable[[str], bool]) -> list[Line]:
    """The first of those in which the most cells make sense."""
    return max(
        readings,
        key=lambda lines: sum(is_known(c) for _, cells in lines for c in cells),
        default=[],
    )


def _texts(data: bytes) -> Iterator[str]:
    encoding = marked_encoding(data)
    try:
        yield data.decode(encoding)
    except UnicodeDecodeError:
        for code_page in _CODE_PAGES if encoding == "utf-8" else ():
            with suppress(UnicodeDecodeError):
                yield data.decode(code_page)
        yield data.decode(encoding, errors="replace")


def _splits(text: str) -> Iterator[list[Line]]:
    text = _INVISIBLE.sub("", text).replace("\0", "\ufffd")
    declared = re.match(r'"?sep=(.)"?\s*?(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    for separator in [declared[1]] if declared else [s for s in _SEPARATORS if s in text] or ",":
        source = re.sub(r"(?m)^ +| +$", "", text) if separator == " " else text
        with suppress(csv.Error, TypeError, ValueError):
            reader = csv.reader(
                io.StringIO(source, newline=""), delimiter=separator, skipinitialspace=True
            )
            yield [Line(reader.line_num, list(map(_tidy, cells))) for cells in reader]


def _worksheets(data: bytes) -> Iterator[list[Line]]:
    openpyxl = openpyxl_for("reading .xlsx")
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise FormatError(
                f"the workbook unpacks past the limit of {MAX_UNPACKED_BYTES:,} bytes"
            )
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore"
            )  # About styles and extensions, which do not matter here.
            books = [
                openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False)
            ]
    except FormatError:
        raise
    except Exception as error:
        raise FormatError(
            f"this is no .xlsx workbook ({type(error).__name__}); save it as one, or as CSV"
        ) from None
    sheets = [sheet for sheet in books[0].worksheets if sheet.sheet_state == "visible"]
    if books[0].active in sheets and books[0].active.max_column > 1:
        sheets = [books[0].active]
    for sheet in sheets:
        yield _worksheet(sheet, books[1][sheet.title])


def _worksheet(values: Any, formulas: Any) -> list[Line]:
    if values.max_row * values.max_column > MAX_CELLS:
        raise FormatError(
            f"the sheet is past the limit of {MAX_CELLS:,} cells; copy the rota to a new one"
        )
    grid = [list(row) for row in values.iter_rows(values_only=True)]
    for row in formulas.iter_rows():
        for cell in row:
            stored = values[cell.coordinate] if cell.data_type == "f" else None
            if stored is not None and stored.value is None and stored.data_type == "n":
                raise FormatError(
                    f"cell {cell.coordinate} is a formula with no value; open the file and save it"
                )
    for merged in values.merged_cells.ranges:
        for row, column in merged.cells:
            grid[row - 1][column - 1] = grid[merged.min_row - 1][merged.min_col - 1]
    return [Line(i, list(map(_tidy, row))) for i, row in enumerate(grid, start=1)]


def _tidy(cell: Any) -> str:
    whole = int(cell) if isinstance(cell, float) and cell.is_integer() else cell
    return "" if cell is None else " ".join(_INVISIBLE.sub("", str(whole)).split())
