"""What `solve` is told about a single schedule."""

from __future__ import annotations

from typing import NamedTuple

from ..builder import Posted
from .encodings.auto import Automatic
from .ring import Ring


class Record(NamedTuple):
    """A rule as it was posted.

    Attributes:
        only_if: the literal under which the rule holds.
        posted: all that came with it.
        automatic: what `"auto"` chose; `None` if the caller chose the encoding.
    """

    ring: Ring
    only_if: int
    posted: Posted
    automatic: Automatic | None
