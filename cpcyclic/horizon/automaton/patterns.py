"""The machine for patterns: a bit for each step, set if the latest periods match up to it."""

from __future__ import annotations

from collections.abc import Sequence

from ...arguments import Value, members
from ...rule import Line, Pattern
from ..quotas import may_begin
from .machine import MAX_STATES


class Matcher:
    """As a machine it forbids its patterns. `read` serves those that count them."""

    def __init__(
        self, patterns: Sequence[Pattern], values: Sequence[Value | None], n: int, line: Line | None
    ) -> None:
        self._matching: dict[Value | None, int] = {}
        self._ends, self._anywhere = 0, 0
        placed, bit = [], 1
        for pattern in patterns:
            if pattern.at is None:
                self._anywhere |= bit
            else:
                placed.append((pattern, bit))
            for step in pattern.steps:
                for value in members(step):
                    self._matching[value] = self._matching.get(value, 0) | bit
                bit <<= 1
            self._ends |= bit >> 1
        self._masks = [self._matching.get(value, 0) for value in values]

        def phase(t: int) -> tuple[int, tuple[int, ...]]:
            """The placed patterns that may begin, and how far each is under way."""
            ring = None if line else n
            beginning = sum(bit for pattern, bit in placed if may_begin(pattern, t, ring))
            ages = []
            for pattern, _ in placed:
                age, every = t - (pattern.at or 0), pattern.every or ring
                age = age % every if every else age
                ages.append(age if 0 <= age < len(pattern.steps) else -1)
            return beginning, tuple(ages)

        self.phases = [phase(t) for t in range(n)] if placed else [phase(0)] * n
        past, state = (line.past or ()) if line else (), 0
        for t in range(-min(len(past), max(len(one.steps) for one in patterns)), 0):
            begun = state << 1 | self._anywhere | phase(t)[0]
            state = begun & self._matching.get(past[t], 0) & ~self._ends
        self.starts = [state]

    def at_seam(self) -> list[int]:
        """Every state in which a ring can reach period 0, or more than `MAX_STATES` of them."""
        states, n = {0}, len(self.phases)
        for t in range(1 - self._ends.bit_length(), 0):
            states = {to for state in states for to, _ in self.read(state, self.phases[t % n])}
            if len(states) > MAX_STATES:
                break
        return sorted(states)

    def read(self, state: int, phase: tuple[int, object]) -> list[tuple[int, bool]]:
        """For each symbol, the next state and whether a pattern ends."""
        begun, ends = state << 1 | self._anywhere | phase[0], self._ends
        return [(begun & mask & ~ends, bool(begun & mask & ends)) for mask in self._masks]

    def steps(self, state: int, phase: tuple[int, object]) -> list[int | None]:
        return [None if ended else following for following, ended in self.read(state, phase)]

    def effort(self, state: int) -> int:
        return 0  # The limit on states is the tighter one.
