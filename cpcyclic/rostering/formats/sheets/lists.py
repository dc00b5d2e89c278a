"""Lists in a sentence, cut short where they are long."""

from __future__ import annotations

from collections.abc import Sequence

from ....arguments import shown

_MOST_LISTED = 8
"""Items, beyond which the rest are counted."""


def listed(items: Sequence[str], separator: str = " and ") -> str:
    """`separator` comes before the last."""
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return separator.join(filter(None, [", ".join(items[:-1]), items[-1]]))


def quoted(texts: Sequence[str]) -> str:
    """The same for a user's own words."""
    return listed(list(map(shown, texts)), ", ")
