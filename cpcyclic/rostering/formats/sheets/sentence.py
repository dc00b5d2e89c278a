"""The sentence that says how a sheet was read."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from ....arguments import plural
from ....rule import WEEKDAYS
from ...rota import Joining, Rota
from .blocks import Block

_MOST_LISTED = 8
"""Blocks, or stretches of skipped lines, beyond which the rest are counted."""


def sentence(rota: Rota, blocks: Sequence[Block], first_day: str, remarks: Sequence[str]) -> str:
    """`first_day` is what was assumed about that, if anything."""
    size, days = len(rota.rows), plural(rota.width, "day")
    begins = f"{WEEKDAYS[rota.first_weekday]} {rota.start or ''}".rstrip()
    begins += f" ({first_day})" if first_day else ""
    others = " or ".join(one.value for one in Joining if one is not rota.joining)
    what = {
        Joining.ROTATION: f"one rotation of {plural(size, 'row')} of {days} from {begins}, "
        + ("each followed by the next and the last by the first" if size > 1 else "which repeats"),
        Joining.CYCLES: f"{plural(size, 'cycle')} of {days} from {begins}, each followed by itself",
        Joining.PEOPLE: f"{size} {'person' if size == 1 else 'people'} on {days} from {begins}, "
        "which do not repeat",
    }[rota.joining]
    direction = ", with the days running down," if blocks[0].grid.is_turned else ""
    cells = _listed([block.extent for block in blocks], "blocks")
    clauses = [f"Read {cells}{direction} as {what} (--lines {others} reads it otherwise)", *remarks]
    if skipped := [stretch for block in blocks for stretch in _skipped(block)]:
        clauses.append(f"skipped {_listed(list(dict.fromkeys(skipped)), 'such')}")
    return "; ".join(clauses) + "."


def _skipped(block: Block) -> list[str]:
    """Lines in a row that were taken for the same are named together."""
    found = []
    for kind, entries in groupby(block.skipped, lambda entry: entry[1]):
        (noun, first), *later = (name.split() for name, _ in entries)
        numbers = [first, *(number for _, number in later)]
        which = f"{noun}s {', '.join(numbers)}" if later else f"{noun} {first}"
        if len(numbers) > 4:
            which = f"{len(numbers)} {noun}s from {first} to {numbers[-1]}"
        found.append(f"{which}{block.grid.on} ({kind})")
    return found


def _listed(items: Sequence[str], noun: str) -> str:
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more {noun}"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
