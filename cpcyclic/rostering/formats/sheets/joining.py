"""Joins the blocks of a sheet into lines, and decides how the lines follow each other."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....arguments import plural, shown
from ...plan import OFF, WEEK, Plan
from ...rota import Joining, Mark
from ...staff import folded
from ..files import FormatError
from .blocks import Block
from .calendar_words import WEEK_WORD, day_mark

_ROW_WORD = rf"(row|line|zeile|ligne|{WEEK_WORD})"
_ROW_TITLE = re.compile(rf"{_ROW_WORD}s?\b.*", re.IGNORECASE)
_ROW_LABEL = re.compile(rf"{_ROW_WORD}\W*\d+\W*", re.IGNORECASE)


class Lines(NamedTuple):
    """Whole lines with their names, and what was assumed in making them."""

    rows: list[list[Mark]]
    names: list[str]
    remarks: list[str]


def check_side_by_side(block: Block) -> None:
    """Refuse weeks side by side whose names stand again, but in another order."""
    grid, columns = block.grid, block.header.columns
    names = [folded(block.name(line)) for line in block.lines]
    for column in sorted(set(range(columns[0], columns[-1])) - set(columns)):
        again = [folded(grid.cell(line, column)) for line in block.lines]
        if again != names and 2 * len({*names} & {*again}) > len(names) and are_named([block]):
            raise FormatError(
                f"{grid.column_name(column)}{grid.on} has the names in another order; "
                "give each person one line, or put the weeks under each other"
            )


def interleaved(block: Block) -> list[Block]:
    """The block cut wherever its names begin again, as for weeks under a single header."""
    names = [folded(block.name(line)) for line in block.lines]
    size = len(set(names))
    is_in_rounds = 1 < size < len(names) and all(
        sorted(names[first : first + size]) == sorted(set(names))
        for first in range(0, len(names), size)
    )
    if not is_in_rounds or "" in names or block.header.dates or not are_named([block]):
        return [block]
    firsts = range(0, len(names), size)
    parts = [
        replace(block, lines=block.lines[i : i + size], skipped=[], blank=[], doubtful=[])
        for i in firsts
    ]
    return [replace(block, lines=parts[0].lines), *parts[1:]]


def are_named(blocks: Sequence[Block]) -> bool:
    """Whether the labels are people's or teams', and not numbers or dates of rows."""
    labels = [block.name(line) for block in blocks for line in block.lines]
    return not are_weeks(blocks) and any(re.search(r"[^\W\d]", label) for label in labels)


def are_weeks(blocks: Sequence[Block]) -> bool:
    """Whether the labels or their title say that the lines are weeks or rows."""
    block = blocks[0]
    labels = [block.name(line) for line in block.lines]
    title = "" if block.name_column is None else block.title(block.name_column)
    is_numbered = bool(_ROW_TITLE.fullmatch(title)) and all(map(str.isdigit, labels))
    return is_numbered or all(_ROW_LABEL.fullmatch(one) or day_mark(one).dates for one in labels)


def names_recur(blocks: Sequence[Block]) -> bool:
    seen = Counter(name for b in blocks for name in {folded(b.name(line)) for line in b.lines})
    return any(name and times > 1 for name, times in seen.items())


def stacked(blocks: Sequence[Block], marks: Callable[[Block, int], list[Mark]]) -> Lines:
    """The lines of each block after those of the one before."""
    first = blocks[0].header
    for block in blocks:
        if len(block.header.columns) != len(first.columns) or block.header.weekday != first.weekday:
            raise FormatError(
                f"{block.extent} has other days than {blocks[0].extent}; give all blocks the same "
                "days, or the same names in each"
            )
    places = [(block, line) for block in blocks for line in block.lines]
    times = Counter(block.name(line) for block, line in places)
    names = [
        name if name and times[name] == 1 else f"{name} ({block.grid.line_name(line)})".lstrip()
        for block, line in places
        for name in [block.name(line)]
    ]
    return Lines([marks(block, line) for block, line in places], names, [])


def by_name(
    blocks: Sequence[Block], firsts: Sequence[int], marks: Callable[[Block, int], list[Mark]]
) -> Lines:
    """A line for each name, with each block from its first day on."""
    width = max(first + len(block.header.columns) for block, first in zip(blocks, firsts))
    _check_no_gap(blocks, firsts)
    is_by_place = not names_recur(blocks) and len(set(firsts)) > 1 and not are_named(blocks)
    rows: dict[str, list[Mark | None]] = {}
    names: dict[str, str] = {}
    for block, first in zip(blocks, firsts):
        for place, line in enumerate(block.lines):
            name = f"Line {place + 1}" if is_by_place else block.name(line)
            if not name:
                raise FormatError(
                    f"{block.grid.line_name(line)}{block.grid.on} has no name; give each line one"
                )
            names.setdefault(key := folded(name), name)
            row, own = rows.setdefault(key, [None] * width), marks(block, line)
            if any(old not in (None, new) for old, new in zip(row[first:], own)):
                raise FormatError(
                    f"{shown(name)} has a second line for the same days, "
                    f"{block.grid.line_name(line)}{block.grid.on}; give each person one"
                    + ", or choose a sheet with --worksheet"
                    * bool(block.grid.title)
                )
            row[first : first + len(own)] = own
    absent = [shown(names[key]) for key, row in rows.items() if None in row]
    remarks = [f"took the days on which {_some(absent)} has no line as days off"] * bool(absent)
    filled = [[mark or Mark(OFF) for mark in row] for row in rows.values()]
    return Lines(filled, list(names.values()), remarks)


def usual_joining(blocks: Sequence[Block], lines: Lines, plan: Plan, is_by_name: bool) -> Joining:
    """For a sheet without dates."""
    header, width, is_named = blocks[0].header, len(lines.rows[0]), are_named(blocks)
    if (plan.days == width and not is_by_name) or are_weeks(blocks):
        return Joining.ROTATION
    if width != WEEK and _are_one_cycle(lines.rows):
        return Joining.CYCLES
    is_of_a_month = header.number is not None and (header.number != 1 or 28 < width <= 31)
    is_part_of_weeks = header.weekday is not None and width % WEEK != 0
    if is_of_a_month or (is_named and (is_by_name or is_part_of_weeks)):
        return Joining.PEOPLE
    return Joining.CYCLES if is_named and width % WEEK else Joining.ROTATION


def _are_one_cycle(rows: list[list[Mark]]) -> bool:
    """Whether the lines are the same days from different starts."""
    letters: dict[str, str] = {}
    texts = {
        "".join(letters.setdefault(mark.value or OFF, chr(len(letters))) for mark in row)
        for row in rows
    }
    twice = 2 * min(texts)
    return len(texts) > 1 and all(text in twice for text in texts)


def _check_no_gap(blocks: Sequence[Block], firsts: Sequence[int]) -> None:
    reached = 0
    for first, block in sorted(zip(firsts, blocks), key=lambda pair: pair[0]):
        if first > reached:
            raise FormatError(
                f"the {plural(first - reached, 'day')} before {block.extent} are missing; give "
                "every day" + ", or choose a sheet with --worksheet" * bool(block.grid.title)
            )
        reached = max(reached, first + len(block.header.columns))


def _some(names: list[str]) -> str:
    return " or ".join(names[:3]) + f" or any of {len(names) - 3} more" * (len(names) > 3)
