"""A horizon that does not repeat."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arguments import Value, as_values, shown, spelled


@dataclass(frozen=True, init=False, repr=False)
class Line:
    """A horizon whose last period is not followed by its first. Immutable and hashable.

    The past is never at fault; what the schedule adds to it can be.

    Args:
        past: the periods before period 0, oldest first, with nothing before them. `None` is an
            unknown past: the first run may have begun earlier, so its minimum is waived.
        closed_end: whether the last run ends with the line. If not, its minimum is waived.
    """

    past: tuple[Any, ...] | None
    closed_end: bool

    def __init__(
        self, past: Iterable[Value | None] | None = None, *, closed_end: bool = False
    ) -> None:
        if not isinstance(closed_end, bool | np.bool_):
            raise TypeError(f"closed_end is {shown(closed_end)}; give True or False")
        wanted = "the values before period 0, oldest first, such as [0, 1, 1], or None if unknown"
        if past is not None:
            past = tuple(past if isinstance(past, str) else as_values(past, "past", wanted))
        object.__setattr__(self, "past", past)
        object.__setattr__(self, "closed_end", bool(closed_end))

    def __repr__(self) -> str:
        parts = [] if self.past is None else [f"past=[{', '.join(map(spelled, self.past))}]"]
        return f"Line({', '.join(parts + ['closed_end=True'] * self.closed_end)})"
