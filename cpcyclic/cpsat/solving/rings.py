"""The encodings that `"auto"` would have taken, had it seen the finished model."""

from __future__ import annotations

from collections.abc import Sequence

from ..builder import Builder
from ..single.encodings import clauses
from ..single.encodings.auto import Automatic

_CLAUSES = 100
"""The most terms a period at which clauses find a solution sooner than starts."""


def prefers_clauses(one: Automatic) -> bool:
    """Without an objective, nothing is gained by the relaxation that starts bring."""
    swappable = one.starts.rows and not one.starts.variables
    return bool(swappable) and clauses.size(one.ring) <= _CLAUSES * one.ring.n


def swap_for_clauses(rings: Sequence[Automatic], builder: Builder) -> None:
    for one in rings:
        builder.erase(one.starts)
        clauses.post(one.ring.on(builder), one.only_if)
