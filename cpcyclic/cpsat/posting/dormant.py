"""Gates for the starts and stops of runs, made before anyone asks for them.

A model may not grow while it is solved, and a clone does not grow with it, so they must exist from
the start. Most are never asked for. Until then one linear row defines each, which is quick to post
and which presolve drops at first sight. It would keep a row that defined two at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from . import bulk


class Dormant(NamedTuple):
    """Each of `gates` is true if its entry in `now` is, and that in `before` is not."""

    gates: range
    now: Sequence[int]
    before: Sequence[int]
    rows: range

    def definitions(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        return zip(self.gates, zip(self.now, [~literal for literal in self.before]))


def define(proto: Any, gates: range, now: Sequence[int], before: Sequence[int]) -> None:
    """Add the row of each gate."""
    bulk.add_alike(proto, [now, before, gates], (-1, 1, 2), 0, 1)
