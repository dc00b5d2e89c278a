"""What `solve` is told about a single schedule."""

from __future__ import annotations

from typing import NamedTuple

from ..ledger import Posted
from .encodings.auto import Automatic
from .ring import Ring


class Record(NamedTuple):
    """A rule as it was posted.

    Attributes:
        only_if: the literal under which the rule holds.
        guards: the caller's literals that make it up.
        extent: the model's, once the rule was posted. Later helpers serve measures alone.
        automatic: what `"auto"` chose; `None` if the caller chose the encoding.
    """

    ring: Ring
    only_if: int
    guards: list[int]
    extent: Posted
    automatic: Automatic | None
