"""Measures of a row, as marks on the arcs of its network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...arguments import Value
from ...automaton import Matcher
from ...rule import Line, Pattern


class Occurring:
    """Marks the end of each occurrence of a pattern, or each period with its value's weight."""

    def __init__(
        self,
        what: Pattern | Mapping[Value | None, int],
        values: Sequence[Value],
        n: int,
        line: Line | None,
    ) -> None:
        self._matcher = Matcher([what], values, n, line) if isinstance(what, Pattern) else None
        self._weights = [] if isinstance(what, Pattern) else [what.get(v, 0) for v in values]
        self.start = self._matcher.starts[0] if self._matcher else 0

    def step(self, state: int, t: int, symbol: int) -> list[tuple[int, int]]:
        if self._matcher is None:
            return [(0, self._weights[symbol])]
        following, ended = self._matcher.read(state, self._matcher.phases[t])[symbol]
        return [(following, int(ended))]
