"""Sorts the lines under a header into the rota's own, and totals, keys and notes.

A cell among the days that names no shift is always an error. Whatever is left out is remembered,
for the sentence that says how the sheet was read.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ....arguments import plural, shown
from ...plan import WEEK, WEEKDAYS, Plan
from ...rota import Mark
from ...staff import folded
from ..files import FormatError
from .calendar_words import day_mark
from .grids import UNSAVED, Grid
from .headers import Header, out_of_order
from .words import Words, are_times

NUMBER = re.compile(r"[-+]?\d[\d\s.,:/]*(%|h)?|[.,]\d+")
_TOTAL = re.compile(r"(sub|grand )?(tota|sum\b|summ|gesamt|count\b|cover|required|on duty)", re.I)
_KEY = re.compile(r"(shift )?(key|legend[ae]?|légende|leyenda|codes?)\b\W*", re.I)
_NOTE = re.compile(r"(notes?|remarks?|comments?|nb|bemerkung(en)?)\b.*|.*:|\*.*", re.I)
_NAME_TITLE = re.compile(r".*\b(name|naam|nom|nombre|nome|namn|navn|staff|employee|person)\b", re.I)

_MOST_NAME_WORDS = 4
_FEW_SHIFTS = 2
"""Cells. A key or a note has no more that are shifts."""


@dataclass
class Block:
    """The lines under one header.

    Attributes:
        labels: the columns that may hold their names.
        lines: those of the rota. They include the `blank` ones, which hold nothing on any day.
        doubtful: other lines that hold nothing on any day, and might be rows.
        skipped: for each line or column that is left out, its name and what it was taken for.
    """

    grid: Grid
    header: Header
    labels: range
    body: range
    lines: list[int] = field(default_factory=list)
    blank: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)
    skipped: list[tuple[str, str]] = field(default_factory=list)
    name_column: int | None = None

    def days(self, line: int) -> list[str]:
        return [self.grid.cell(line, column) for column in self.header.columns]

    def label(self, line: int) -> str:
        """All that stands before the days."""
        return " ".join(filter(None, (self.grid.cell(line, column) for column in self.labels)))

    def name(self, line: int) -> str:
        own = "" if self.name_column is None else self.grid.cell(line, self.name_column)
        return (own or self.label(line)).removeprefix("'")

    def title(self, column: int) -> str:
        return next(filter(None, (self.grid.cell(line, column) for line in self.header.lines)), "")

    def captions(self, reach: int) -> list[list[str]]:
        """Its corner, so many lines over it, nearest first, and its sheet's name."""
        first = self.header.lines.start
        corner = [self.title(column) for column in self.labels]
        return [corner, *reversed(self.grid.lines[max(0, first - reach) : first]), [self.grid.name]]

    @property
    def extent(self) -> str:
        grid, columns = self.grid, self.header.columns
        corners = grid.address(self.lines[0], columns[0]), grid.address(self.lines[-1], columns[-1])
        return ":".join(corners) + grid.on

    def marks(self, line: int, words: Words, is_to_fill: bool) -> list[Mark]:
        marks = list(map(words.mark, self.days(line)))
        for day, mark in enumerate(marks):
            if mark is None or (not is_to_fill and (mark.wished or mark.banned)):
                raise self._no_shift(line, day, words)
        return marks  # type: ignore[return-value]

    def _no_shift(self, line: int, day: int, words: Words) -> FormatError:
        column, first = self.header.columns[day], self.header.weekday
        cell, place = self.grid.cell(line, column), self.grid.place(line, column)
        if cell == UNSAVED:
            return unsaved(self.grid, line, column)
        if words.knows(cell):
            return FormatError(f"{place} is {shown(cell)}, which is not planned yet; use --fill")
        weekday = "" if first is None else f" ({WEEKDAYS[(first + day) % WEEK]})"
        return FormatError(
            f"{place}{weekday} in {self.grid.line_name(line)} is {shown(cell)}, which is no shift; "
            + words.way_out(cell)
        )


def unsaved(grid: Grid, line: int, column: int) -> FormatError:
    place = grid.place(line, column)
    return FormatError(f"{place} is a formula with no value; open the file and save it")


def blocks_under(grid: Grid, headers: Sequence[Header], words: Words, plan: Plan) -> list[Block]:
    blocks = []
    stops = [*(header.lines.start for header in headers[1:]), len(grid.lines)]
    for header, stop in zip(headers, stops):
        block = Block(grid, header, range(header.columns[0]), range(header.lines.stop, stop))
        sort_lines(block, words, plan)
        blocks.append(block)
    blocks[0].skipped[:0] = _above(blocks[0], words)
    return blocks


def sort_lines(block: Block, words: Words, plan: Plan) -> None:
    grid, is_in_key, is_apart, empty = block.grid, False, False, []
    for line in block.body:
        days, texts = block.days(line), list(filter(None, grid.lines[line]))
        is_in_key = is_in_key or bool(texts and _KEY.fullmatch(texts[0]))
        kind = _aside(block.label(line), days, words, is_in_key, is_apart) if texts else None
        if kind:
            block.skipped.append((grid.line_name(line), kind))
        elif any(days):
            block.lines.append(line)
            is_in_key = False
        else:
            empty.append(line)
        is_apart = bool(block.lines) and (not texts or (is_apart and block.lines[-1] != line))
    _sort_empty(block, empty, plan)
    block.name_column = _name_column(block, plan)
    _check_other_columns(block, words)


def is_key_line(cells: Sequence[str], words: Words) -> bool:
    """Whether it only gives a shift and its own times."""
    texts = list(filter(None, cells))
    named = words.named(texts[0]) if 2 <= len(texts) <= 4 else None
    others = [words.mark(text) for text in texts[1:] if words.knows(text) and not words.named(text)]
    return others == [Mark(named)] and not any(map(words.named, texts[1:]))


def _aside(label: str, days: list[str], words: Words, is_in_key: bool, is_apart: bool) -> str:
    """What a line is, unless it may be one of the rota."""
    cells = list(filter(None, days))
    shifts = [cell for cell in cells if words.is_work(cell)]
    is_all_known = all(map(words.knows, cells))
    are_numbers = bool(cells) and all(
        NUMBER.fullmatch(cell) or cell in ("-", UNSAVED) for cell in cells
    )
    # Beside a name, a number or two are more likely somebody's hours than a line of totals.
    is_of_totals = 2 * len(cells) > len(days) or not label or is_apart or words.knows(label)
    is_counted = _TOTAL.match(label) or (is_of_totals and not (shifts or is_all_known))
    if are_numbers and set(cells) != {"-"} and is_counted:
        return "totals" if label or UNSAVED not in cells else ""
    if is_in_key and not (is_all_known and sum(map(bool, map(words.named, shifts))) > _FEW_SHIFTS):
        return "a key"
    if is_key_line([label, *cells], words):
        return "a key"
    if is_all_known or shifts or len(cells) != len(set(cells)):
        is_explained = is_apart and not is_all_known and len(cells) <= 3
        return "a key" if is_explained and words.named(label or cells[0]) else ""
    is_prose = len(cells[0]) > 3 and not are_times(cells[0]) and not any(map(words.knows, cells))
    if is_apart and words.named(label):
        return "a key"
    return (
        f"the note {shown(cells[0])}"
        if is_prose and (not label or is_apart or _NOTE.fullmatch(label))
        else ""
    )


def _sort_empty(block: Block, lines: list[int], plan: Plan) -> None:
    """A line with a name and no shifts is a row if its name stands with the others."""
    grid, worked = block.grid, set(block.lines)
    has_labels = any(map(block.label, block.lines)) or not worked
    shapes = {_shape(block.label(line)) for line in worked}
    is_numbered = len(shapes) == 1 and "#" in min(shapes) and len(worked) > 1
    known = set(map(folded, plan.people))
    labelled = {line for line in lines if has_labels and block.label(line)}
    for is_used, stretch in groupby(block.body, lambda line: line in worked or line in labelled):
        group = list(stretch)
        is_with_others = is_used and (
            not worked.isdisjoint(group)
            or (len(group) > 1 and bool(block.header.dates))
            or group[0] < max(worked, default=min(labelled, default=0) + 1)
        )
        for line in sorted(labelled.intersection(group)):
            label = block.label(line)
            is_a_name = len(label.split()) <= _MOST_NAME_WORDS and not (
                _NOTE.fullmatch(label) or _TOTAL.match(label)
            )
            is_like_others = "#" in _shape(label) and _shape(label) in shapes
            is_a_name &= any(map(str.isalnum, label))
            fits = is_a_name and is_with_others and not (is_numbered and min(shapes) == "#")
            is_row = is_like_others or fits or folded(label) in known
            (block.blank if is_row else block.doubtful).append(line)
    for line in lines:
        if not has_labels and len(grid.lines[line]) > 1 and not any(grid.lines[line]):
            block.doubtful.append(line)
        elif line not in labelled and (text := next(filter(None, grid.lines[line]), "")):
            block.skipped.append((grid.line_name(line), f"the note {shown(text)}"))
    block.lines = sorted([*worked, *block.blank])


def _shape(label: str) -> str:
    return re.sub(r"\d+", "#", label)


def _name_column(block: Block, plan: Plan) -> int | None:
    """That with the file's people, or titled so, or of words. `None` if no one tells all apart."""
    known = set(map(folded, plan.people))

    def merit(column: int) -> tuple[int, bool, bool]:
        cells = [block.grid.cell(line, column) for line in block.lines]
        is_titled = bool(_NAME_TITLE.match(block.title(column)))
        are_words = not all(map(NUMBER.fullmatch, cells))
        return sum(folded(cell) in known for cell in cells), are_words and is_titled, are_words

    def tells_apart(column: int) -> bool:
        cells = {block.grid.cell(line, column) for line in block.lines}
        return len(cells - {""}) == len(block.lines)

    return max(filter(tells_apart, block.labels), key=merit, default=None)


def _check_other_columns(block: Block, words: Words) -> None:
    """Shifts outside the days' columns are an error, unless a title or a key accounts for them."""
    grid, days = block.grid, set(block.header.columns)
    width = max((len(grid.lines[line]) for line in block.lines), default=0)
    in_a_row = 0
    for column in sorted(set(range(width)) - days):
        cells = {line: cell for line in block.lines if (cell := grid.cell(line, column))}
        shifts = [line for line, cell in cells.items() if words.is_work(cell)]
        title, is_label = block.title(column), column in block.labels
        is_of_shifts = 2 * len(shifts) > len(cells) and not all(
            map(NUMBER.fullmatch, cells.values())
        )
        in_a_row = (in_a_row * (column - 1 not in days) + 1) * is_of_shifts
        mark = day_mark(title)
        if shifts and (mark.is_clear or mark.dates or mark.number) and is_of_shifts:
            line = next(i for i in block.header.lines if grid.cell(i, column))
            raise out_of_order(grid, line, column)
        is_loose = not title and not is_label and not _is_key_beside(block, column, shifts, words)
        if shifts and (is_loose or in_a_row > _FEW_SHIFTS):
            raise FormatError(
                f"{grid.place(shifts[0], column)} is {shown(cells[shifts[0]])}, "
                f"{'before the first' if is_label else 'past the last'} day; give every row "
                f"{plural(len(days), 'day')}, or name this day in the header"
            )
        if cells and not is_label:
            block.skipped.append((grid.column_name(column), shown(title) if title else "no days"))


def _is_key_beside(block: Block, column: int, lines: list[int], words: Words) -> bool:
    """Whether these cells stand clear of the days, each in a line of a key."""
    grid, last = block.grid, block.header.columns[-1]
    for line in lines:
        gaps = [c for c in range(last + 1, column) if not grid.cell(line, c)]
        rest = list(filter(None, grid.lines[line][gaps[-1] :])) if gaps else []
        if not (2 <= len(rest) <= 4 and words.named(rest[0]) and not words.named(rest[1])):
            return False
    return True


def _above(block: Block, words: Words) -> list[tuple[str, str]]:
    """The lines over the first header."""
    grid, skipped = block.grid, []
    for line in range(block.header.lines.start):
        cells = list(filter(None, block.days(line)))
        is_of_shifts = all(map(words.named, cells)) and not all(map(NUMBER.fullmatch, cells))
        if is_of_shifts and len(cells) > max(_FEW_SHIFTS, len(set(cells))):
            raise FormatError(
                f"{grid.line_name(line)}{grid.on} holds shifts, but comes before the header; "
                "move the header to the top"
            )
        if any(grid.lines[line]):
            skipped.append((grid.line_name(line), "before the header"))
    return skipped
