"""Finds the rota in a sheet as people keep it, and says how it was read.

| Module | Step |
|---|---|
| `grids` | The file as cells |
| `words`, `calendar_words` | What a cell says: a shift, or a day |
| `headers`, `unheaded` | Which columns are days |
| `blocks` | Which lines are the rota's |
| `weeks`, `dating`, `joining` | The blocks on the calendar, and as whole lines |
| `sentence` | All that, in words |
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from ....arguments import plural, shown
from ....days import weekday_of
from ....rule import WEEKDAYS
from ...plan import MAX_DAYS, OFF, WEEK, Plan
from ...rota import Joining, Mark, Rota
from ..files import FormatError
from . import joining
from .blocks import Block
from .dating import dates_of
from .finding import blocks_in
from .grids import read_grids
from .sentence import sentence
from .words import Words


class Hints(NamedTuple):
    """What the command's flags say about a sheet. A weekday counts from 0 for Monday."""

    joining: Joining | None = None
    first_day: datetime.date | int | None = None
    days: int | None = None
    worksheet: str | None = None


_NO_HINTS = Hints()


class Reading(NamedTuple):
    rota: Rota
    sentence: str


def read_rota(path: Path, plan: Plan, hints: Hints = _NO_HINTS) -> Reading:
    """An empty cell is a day off."""
    rota, said = _Reader(path, plan, hints, is_to_fill=False).read()
    rows = [tuple([mark.value or OFF for mark in row]) for row in rota.rows]
    return Reading(replace(rota, rows=rows), said)


def read_marks(path: Path, plan: Plan, hints: Hints = _NO_HINTS) -> Reading:
    """A sheet of people that is to be filled. Its cells are `Mark`s."""
    return _Reader(path, plan, hints._replace(joining=Joining.PEOPLE), is_to_fill=True).read()


class _Reader:
    def __init__(self, path: Path, plan: Plan, hints: Hints, is_to_fill: bool) -> None:
        self._plan, self._hints, self._is_to_fill = plan, hints, is_to_fill
        self._words = Words(plan)
        grids = read_grids(path, self._words.knows)
        days = hints.days or plan.days
        self._blocks, self._remarks = blocks_in(grids, self._words, plan, days, hints.worksheet)
        if sum(len(b.lines) * len(b.header.columns) for b in self._blocks) > MAX_DAYS:
            raise FormatError(f"the rota is past the limit of {MAX_DAYS:,} days")

    def read(self) -> Reading:
        blocks, hints = self._blocks, self._hints
        date = hints.first_day if isinstance(hints.first_day, datetime.date) else None
        is_named = joining.are_named(blocks)
        has_dates = is_named or any(block.header.dates for block in blocks)
        needs_weekdays = self._plan.knows_weekdays and hints.first_day is None
        dating = dates_of(blocks, date, needs_weekdays) if has_dates else None
        if dating:
            date = min(dating.starts)
            firsts = [(start - date).days for start in dating.starts]
            if max(firsts) > MAX_DAYS:
                raise FormatError(f"the rota is past the limit of {MAX_DAYS:,} days")
            lines, usual = self._dated(firsts)
        else:
            lines, usual = self._undated()
        if date and not dating and is_named and usual is not Joining.CYCLES:
            usual = Joining.PEOPLE
        how = hints.joining or usual
        weekday, assumed = self._first_weekday(date, how)
        names = () if how is Joining.ROTATION else lines.names
        rota = Rota(lines.rows, how, names, weekday, date if how is Joining.PEOPLE else None)
        self._check_width(rota)
        remarks = [*lines.remarks, *self._remarks, *self._padding()]
        return Reading(rota, sentence(rota, blocks, dating.assumed if dating else assumed, remarks))

    def _marks(self, block: Block, line: int) -> list[Mark]:
        return block.marks(line, self._words, self._is_to_fill)

    def _dated(self, firsts: Sequence[int]) -> tuple[joining.Lines, Joining]:
        blocks, first = self._blocks, self._blocks[0]
        if blocks[1:]:
            return joining.by_name(blocks, firsts, self._marks), Joining.PEOPLE
        has_labels = any(map(first.label, first.lines)) and not joining.are_weeks(blocks)
        is_rotation = not has_labels and first.lines[1:] and len(first.header.columns) % WEEK == 0
        if is_rotation:
            return self._undated()[0], Joining.ROTATION
        self._note_doubtful(says_rows=False)
        return joining.stacked(blocks, self._marks), Joining.PEOPLE

    def _undated(self) -> tuple[joining.Lines, Joining]:
        if not self._blocks[1:]:
            self._blocks[:] = joining.interleaved(self._blocks[0])
        blocks = self._blocks
        is_by_name = joining.names_recur(blocks)
        if is_by_name:
            firsts = [0, *accumulate(len(block.header.columns) for block in blocks[:-1])]
            for block, first in zip(blocks, firsts):
                begins, now = blocks[0].header.weekday, block.header.weekday
                if begins is not None and now not in (None, (begins + first) % WEEK):
                    raise FormatError(f"{block.extent} does not begin where the block before ends")
            lines = joining.by_name(blocks, firsts, self._marks)
            self._remarks.append("joined the blocks by name")
        else:
            self._settle_rows()
            lines = joining.stacked(blocks, self._marks)
        self._note_doubtful(says_rows=not self._is_to_fill)
        return lines, joining.usual_joining(blocks, lines, self._plan, is_by_name)

    def _settle_rows(self) -> None:
        """Where the file gives the number of rows, that decides about lines without shifts."""
        block = self._blocks[-1]
        worked = sorted(set(block.lines) - set(block.blank))
        if not worked:
            return
        empty = sorted([*block.blank, *block.doubtful])
        inside = [line for line in empty if worked[0] < line < worked[-1]]
        below = [line for line in empty if line > worked[0] or block.header.lines]
        others = sum(len(one.lines) for one in self._blocks[:-1]) + len(worked)
        for chosen in block.blank, inside, below, empty, []:
            if others + len(chosen) == self._plan.rows:
                block.lines, block.blank = sorted([*worked, *chosen]), chosen
                block.doubtful = sorted(set(empty) - set(chosen))
                return

    def _note_doubtful(self, says_rows: bool) -> None:
        for block in self._blocks:
            grid, last = block.grid, max(block.lines)
            if says_rows and block.blank:
                which = ", ".join(map(grid.line_name, block.blank[:5]))
                which += f" and {len(block.blank) - 5} more" * (len(block.blank) > 5)
                self._remarks.append(f"took {which}{grid.on} as having every day off")
            for line in block.doubtful:
                if label := block.label(line):
                    block.skipped.append((grid.line_name(line), f"the note {shown(label)}"))
                elif line < last or not grid.name:
                    block.skipped.append((grid.line_name(line), "empty; a week off needs a -"))
            block.doubtful = []

    def _first_weekday(self, date: datetime.date | None, how: Joining) -> tuple[int, str]:
        """With what was assumed about it."""
        block, given = self._blocks[0], self._hints.first_day
        said = block.header.weekday
        said = date.weekday() if date and (block.header.dates or given is None) else said
        if given is not None and said not in (None, weekday_of(given)):
            raise FormatError(
                f"--first-day is a {WEEKDAYS[weekday_of(given)]}, but the sheet begins on a "
                f"{WEEKDAYS[said or 0]}; correct one of them"
            )
        is_month = how is Joining.PEOPLE and block.header.number is not None
        if not date and (self._is_to_fill or (is_month and said is None and given is None)):
            raise FormatError(
                f"{block.extent} has no dates, and the month is not named; put dates in the "
                "header, or add --first-day with the first date, as 2026-03-01"
            )
        if given is not None or said is not None:
            return said if given is None else weekday_of(given), ""  # type: ignore[return-value]
        return 0, "the sheet does not say; --first-day gives another"

    def _check_width(self, rota: Rota) -> None:
        self._note_doubtful(says_rows=False)
        header, width = self._blocks[0].header, rota.width
        days = self._hints.days or (self._plan.days if rota.joining is Joining.ROTATION else None)
        if days and width != days:
            source = "--days" if self._hints.days else "the file"
            raise FormatError(
                f"the rota's rows have {plural(width, 'day')}; give {days}, as {source} says"
            )
        is_weekly = header.weekday is not None and not header.dates and not days
        is_short = width % WEEK and (rota.joining is not Joining.PEOPLE or width < WEEK)
        if is_weekly and is_short and self._hints.joining is not Joining.PEOPLE:
            raise FormatError(
                f"the rota's rows have {plural(width, 'day')} from {WEEKDAYS[rota.first_weekday]}; "
                "give whole weeks, or add --lines people if the days do not repeat"
            )

    def _padding(self) -> list[str]:
        """Where the file ends a line before its last day, and no header says how long it is."""
        block = self._blocks[0]
        last = block.header.columns[-1]
        short = [line for line in block.lines if len(block.grid.lines[line]) <= last]
        if not short or self._is_to_fill:
            return []
        where = block.grid.line_name(short[0]) + f" and {len(short) - 1} more" * (len(short) > 1)
        way_out = "" if block.header.lines else " (--days gives another length)"
        return [f"filled up {where} with days off{way_out}"]
