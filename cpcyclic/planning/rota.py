"""Finds the rota in a sheet: past a title, a header, empty rows and columns of names.

Where the sheet leaves a doubt, the number of rows in the plan decides, and a remark says what was
assumed. A cell among the days that names no shift is always an error.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..arguments import plural, shown
from ..roster.problem import OFF
from ..roster.reading import FormatError
from .plan import WEEKDAYS, Plan
from .reading import MAX_DAYS
from .sheets import Line, read_lines

_DAYS_OFF = "off", "-", "–", "—", "−"
_WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_NUMBER = re.compile(r"[\d\s.,:%]+")


class Rota(NamedTuple):
    rows: list[tuple[str, ...]]
    remarks: list[str]


class _Words:
    """What a cell may say, in any letter case, and with the `'` that keeps a name text."""

    def __init__(self, shifts: Sequence[str]) -> None:
        self._exact = {_composed(shift): shift for shift in shifts}
        self._folded: dict[str, str | None] = {}
        for word, shift in self._exact.items():
            self._folded[word.casefold()] = None if word.casefold() in self._folded else shift
        self._folded = dict.fromkeys(_DAYS_OFF, OFF) | self._folded

    def value(self, cell: str) -> str | None:
        for word in map(_composed, (cell.removeprefix("'"), cell)):
            if found := self._exact.get(word) or self._folded.get(word.casefold()):
                return found
        return None

    def knows(self, cell: str) -> bool:
        return bool(cell) and self.value(cell) is not None


def read_rota(path: Path, plan: Plan) -> Rota:
    words = _Words(plan.shifts)
    return _Sheet(read_lines(path, words.knows), words, plan).rota()


class _Sheet:
    def __init__(self, lines: list[Line], words: _Words, plan: Plan) -> None:
        self._words, self._plan, self._remarks = words, plan, list[str]()
        self._lines, self._header = lines, None
        for i, line in enumerate(lines):
            if columns := self._header_columns(line):
                self._lines, self._header, self._columns = lines[i + 1 :], line, columns
                break
            if self._is_data(line) and len(set(filter(None, line.cells))) > 1:
                break
        self._lines = [
            line for line in self._lines if not self._header or line.cells != self._header.cells
        ]
        if not any(map(self._is_data, self._lines)):
            self._refuse_unknown()
        if self._header is None:
            self._columns = self._guessed_columns()
        width, days = len(self._columns), plan.days
        if width != days if days else width % 7:
            wanted = f"{days}, as the file says" if days else "whole weeks, from Monday"
            raise FormatError(f"the rota's rows have {plural(width, 'day')}; give {wanted}")

    def rota(self) -> Rota:
        columns, worked = self._columns, [line for line in self._lines if self._has_days(line)]
        if len(worked) * len(columns) > MAX_DAYS:
            raise FormatError(f"the rota is past the limit of {MAX_DAYS:,} days")
        while self._header is None and len(worked) > 1 and self._is_heading(worked[0]):
            self._lines = self._lines[self._lines.index(worked.pop(0)) + 1 :]
        blank = [line for line in self._lines if not self._has_days(line)]
        lines = sorted([*worked, *self._weeks_off(blank, worked)])
        return Rota([self._row(line) for line in lines], self._remarks)

    def _is_data(self, line: Line) -> bool:
        return any(map(self._words.knows, line.cells))

    def _has_days(self, line: Line) -> bool:
        return any(line.cells[self._columns.start : self._columns.stop])

    def _is_heading(self, line: Line) -> bool:
        """A title, or a header of dates or of weekdays in another language."""
        cells = line.cells[self._columns.start : self._columns.stop]
        if any(map(self._words.knows, cells)):
            return False
        is_title = len(set(filter(None, line.cells))) == 1 and len(max(line.cells, key=len)) > 3
        is_header = all(cells) and len(set(cells[:7])) >= min(len(cells), 5)
        return is_title or is_header

    def _header_columns(self, line: Line) -> range | None:
        """Those of the weekdays, or of the days 1, 2, 3 and so on, if the line is such a header."""
        cells = [cell.casefold() for cell in line.cells]
        found = range(0)
        for first in range(len(cells)):
            for says in (_says_weekday, lambda cell, day: cell in (f"{day + 1}", f"day {day + 1}")):
                stop = first
                while stop < len(cells) and says(cells[stop], stop - first):
                    stop += 1
                found = max(found, range(first, stop), key=len)
        weekdays = [d for cell in cells for d in range(7) if _says_weekday(cell, d)]
        if len(set(weekdays)) == 7 > len(found) and not self._is_data(line):
            raise FormatError(
                f"line {line.number}: the weeks begin on {_WEEKDAYS[weekdays[0]].title()} or are "
                "out of order; give the days side by side, from Monday to Sunday"
            )
        if len(found) < min(3, self._plan.days or 7):
            return None
        named = line.cells[found.start : found.stop]
        if all(map(self._words.knows, named)) and line.cells[0] != "Row":
            return None
        if found.start and len(found) % 7 == 6 and _says_weekday(cells[found.start - 1], 6):
            raise FormatError(
                f"line {line.number}: the weeks begin on Sunday; give them from Monday"
            )
        return found

    def _guessed_columns(self) -> range:
        data = [line.cells for line in self._lines if self._is_data(line)]
        data = [cells for cells in data if len(cells) > 1] or data
        widest = max(map(len, data))
        columns = [[cells[i] for cells in data if cells[i:] and cells[i]] for i in range(widest)]

        def is_label(cells: list[str]) -> bool:
            known = sum(map(self._words.knows, cells))
            are_names = len(set(cells)) == len(cells) > known and 2 * known <= len(cells)
            are_numbers = len(cells) > 1 and cells == [str(k + 1) for k in range(len(cells))]
            return bool(cells) and (not known or are_names or are_numbers)

        first, stop, days = 0, widest, self._plan.days
        exact = widest == days if days else widest % 7 == 0
        for i, cells in enumerate(columns):
            # Where the lines are just as wide as a row, a word in doubt is a misspelt shift.
            are_names = len(set(cells)) == len(cells) > 1 and not any(map(self._words.knows, cells))
            in_doubt = exact and not are_names
            if cells and (in_doubt or not is_label(cells)):
                break
            first = i + 1 if cells else first
        while stop > first + (days or 7) and all(map(_NUMBER.fullmatch, columns[stop - 1])):
            if any(map(self._words.knows, columns[stop - 1])) or (
                not days and (stop - first) % 7 == 0
            ):
                break
            stop -= 1
        while (
            first < stop
            and not columns[first]
            and stop - first > (days or (stop - first) // 7 * 7 or 7)
        ):
            first += 1
        return range(first, max(stop, first + (days or 7)))

    def _weeks_off(self, blank: list[Line], worked: list[Line]) -> list[Line]:
        """Of the lines with nothing in any day, those that are rows of the rota."""
        first, last = worked[0].number, worked[-1].number
        has_labels = any(any(line.cells[: self._columns.start]) for line in worked)
        if has_labels:
            doubtful = [line for line in blank if any(line.cells[: self._columns.start])]
        else:
            doubtful = [line for line in blank if len(line.cells) > 1 and not any(line.cells)]
        inside = [line for line in doubtful if first < line.number < last]
        top = 0 if self._header else first
        below = [line for line in doubtful if line.number > top]
        likely = [line for line in doubtful if line.number > top or line.cells[0].isdigit()]
        options = [likely if has_labels else [], inside, below, doubtful, []]
        chosen = next((o for o in options if len(o) + len(worked) == self._plan.rows), options[0])
        for line in doubtful:
            if label := next(filter(None, line.cells), None):
                taken = "a row with every day off" if line in chosen else "a title or a note"
                self._remarks.append(f"Line {line.number}, {shown(label)}, is taken as {taken}.")
            elif line in chosen:
                self._remarks.append(f"Line {line.number} is taken as a row with every day off.")
        return chosen

    def _row(self, line: Line) -> tuple[str, ...]:
        cells, row = line.cells, []
        for column in self._columns:
            cell = cells[column] if column < len(cells) else ""
            row.append(self._words.value(cell) if cell else OFF)
            if row[-1] is None:
                self._refuse_cell(line, column, column - self._columns.start)
        titled = self._header.cells if self._header else []
        for column in range(self._columns.stop, len(cells)):
            if self._words.knows(cells[column]) and not any(titled[column : column + 1]):
                raise FormatError(
                    f"cell {_address(line, column)} is {shown(cells[column])}, past the last day; "
                    f"give every row {plural(len(self._columns), 'day')}"
                )
        return tuple(map(str, row))

    def _refuse_cell(self, line: Line, column: int, day: int | None) -> None:
        weekday = (
            f" ({WEEKDAYS[day % 7]})" if day is not None and len(self._columns) % 7 == 0 else ""
        )
        raise FormatError(
            f"cell {_address(line, column)}{weekday} in line {line.number} is "
            f"{shown(line.cells[column])}, which is no shift; "
            f"use {', '.join(self._plan.shifts)}, or -, off or an empty cell for a day off"
        )

    def _refuse_unknown(self) -> None:
        for line in reversed(self._lines):
            for column in reversed(range(len(line.cells))):
                if line.cells[column]:
                    self._refuse_cell(line, column, None)
        raise FormatError(
            "the file holds no rota; give a line for each row, with a cell for each day"
        )


def _says_weekday(cell: str, day: int) -> bool:
    word = re.sub(r"[\W\d_]+|week|wk|w(?=\d)", " ", cell).split()
    return len(word) == 1 and _WEEKDAYS[day % 7].startswith(word[0])


def _composed(word: str) -> str:
    return unicodedata.normalize("NFC", word)


def _address(line: Line, column: int) -> str:
    """As a spreadsheet names the cell."""
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{line.number}"
