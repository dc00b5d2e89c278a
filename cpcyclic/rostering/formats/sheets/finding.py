"""Finds the blocks of a file: which way its days run, and which worksheets belong to the rota."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from ....arguments import shown
from ...plan import Plan
from ..files import FormatError, nearest
from .blocks import Block, blocks_under
from .grids import MAX_CELLS, Grid
from .headers import Header, find_headers, find_short_header, refuse_broken_header
from .joining import check_side_by_side, names_recur
from .unheaded import block_without_header
from .weeks import in_weeks
from .words import Words


def blocks_in(
    grids: Sequence[Grid], words: Words, plan: Plan, days: int | None, worksheet: str | None
) -> tuple[list[Block], list[str]]:
    """The blocks, and a remark on any worksheets that were left out."""
    used = [grid for grid in grids if any(map(any, grid.lines))] or [*grids, Grid([], [])][:1]
    chosen = _named(grids, worksheet) if worksheet is not None else used
    layouts = [_headers(grid, words, days) for grid in chosen]
    if not any(headers for _, headers in layouts):
        layouts = [_short_header(grid, words) for grid in chosen]
    # A worksheet of notes or of totals has no header, or no shifts under it.
    headed = [(grid, headers) for grid, headers in layouts if headers]
    worked = [(grid, headers) for grid, headers in headed if _sense(grid, words)]
    dated = [(grid, headers) for grid, headers in headed if headers[0].dates]
    if not headed or (not worked and not dated and any(_sense(grid, words) for grid in chosen)):
        grid = max(
            chosen, key=lambda one: (one.is_active and bool(_sense(one, words)), _sense(one, words))
        )
        refuse_broken_header(grid, words)
        refuse_broken_header(_turned(grid) or grid, words)
        blocks = [block_without_header(grid, words, plan, days)]
    else:
        blocks = _of_one_rota(dated or worked or headed, words, plan)
    for block in blocks:
        check_side_by_side(block)
    left_out = [shown(g.name) for g in used if all(g.name != b.grid.name for b in blocks)]
    remark = f"left out the worksheet {', '.join(left_out)} (--worksheet chooses one)"
    return in_weeks(blocks), [remark] * bool(left_out)


def _named(grids: Sequence[Grid], worksheet: str) -> list[Grid]:
    names = [grid.name for grid in grids if grid.name]
    if worksheet not in names:
        way_out = nearest(worksheet, names) if names else "leave it out, since this is no workbook"
        raise FormatError(f"--worksheet is {shown(worksheet)}; {way_out}")
    return [grid for grid in grids if grid.name == worksheet]


def _sense(grid: Grid, words: Words) -> int:
    return sum(sum(map(words.knows, cells)) for cells in grid.lines)


def _turned(grid: Grid) -> Grid | None:
    size = len(grid.lines) * max(map(len, grid.lines), default=0)
    return grid.turned() if size <= 4 * MAX_CELLS else None


def _headers(grid: Grid, words: Words, days: int | None) -> tuple[Grid, list[Header]]:
    """The grid, turned if its days run down, and its headers. Dates outweigh weekdays, and those
    outweigh numbers."""

    def weight(headers: list[Header]) -> tuple[bool, bool, int]:
        has_dates, is_by_calendar = (
            any(h.dates for h in headers),
            any(h.is_by_calendar for h in headers),
        )
        return has_dates, is_by_calendar, sum(len(header.columns) for header in headers)

    across, turned = find_headers(grid, words, days), _turned(grid)
    down = find_headers(turned, words, days) if turned else []
    return (turned, down) if turned and weight(down) > weight(across) else (grid, across)


def _short_header(grid: Grid, words: Words) -> tuple[Grid, list[Header]]:
    """As `_headers`, for a sheet of two days."""
    across, turned = find_short_header(grid, words), _turned(grid)
    down = find_short_header(turned, words) if turned and not across else []
    return (turned, down) if turned and down else (grid, across)


def _of_one_rota(
    layouts: Sequence[tuple[Grid, list[Header]]], words: Words, plan: Plan
) -> list[Block]:
    """Worksheets belong together if they have dates, other rows, or names that are numbered."""
    active = max(layouts, key=lambda layout: layout[0].is_active)
    main, every = _with_lines(*active, words, plan), list[Block]()
    is_dated = active[1][0].dates or active[1][0].number
    is_series = len({re.sub(r"\d+", "#", grid.name) for grid, _ in layouts}) == 1
    for layout in layouts:
        if layout is active or is_dated or is_series:
            every += main if layout is active else _with_lines(*layout, words, plan)
            continue
        with suppress(FormatError):
            other = _with_lines(*layout, words, plan)
            labels = [block.name(line) for block in other for line in block.lines]
            every += other * (all(map(str.isdigit, labels)) and not names_recur([*main, *other]))
    if not every:
        raise FormatError("the file holds no rota; give a line for each row under the header")
    return every


def _with_lines(grid: Grid, headers: list[Header], words: Words, plan: Plan) -> list[Block]:
    """The blocks that hold any, which take over what the others skipped."""
    blocks = blocks_under(grid, headers, words, plan)
    kept = [block for block in blocks if block.lines]
    for block in blocks if kept else ():
        if not block.lines:
            header = [(grid.line_name(line), "a header") for line in block.header.lines]
            kept[-1].skipped += header + block.skipped
    return kept
