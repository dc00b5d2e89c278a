"""The encodings, one to a file.

Each is a module with `size(ring)`, the terms that count against `MAX_TERMS`, and
`post(ring, only_if)` for the runs and patterns. Only `post` may add to the model.
"""

from __future__ import annotations

from typing import Protocol

from ....arguments import TooLargeError, shown
from ..ring import Ring
from ..windows import check_windows
from . import auto, automaton, clauses, flow, starts, table

MAX_TERMS = 5_000_000
"""The most terms for an encoding whose size is not linear in the ring."""


class Encoding(Protocol):
    def size(self, ring: Ring) -> int: ...

    def post(self, ring: Ring, only_if: int) -> object: ...


ENCODINGS: dict[str, Encoding] = {
    "automaton": automaton,
    "table": table,
    "clauses": clauses,
    "starts": starts,
    "flow": flow,
    "auto": auto,
}


def choose(ring: Ring, name: object) -> Encoding:
    """The encoding of that name, once it is known to fit."""
    if not isinstance(name, str) or name not in ENCODINGS:
        raise ValueError(f"encoding is {shown(name)}; use one of {', '.join(map(repr, ENCODINGS))}")
    check_windows(ring)
    encoding = ENCODINGS[name]
    way_out = "use encoding='starts' or 'auto', whose size does not depend on the bounds"
    try:
        size = encoding.size(ring)
    except TooLargeError as error:
        raise TooLargeError(f"encoding is {name!r}, but {error}; {way_out}") from None
    if size > MAX_TERMS:
        raise TooLargeError(
            f"encoding is {name!r}, which takes {size:,} terms for this rule on {ring.periods:,} "
            f"periods, past the limit of {MAX_TERMS:,}; {way_out}"
        )
    return encoding
