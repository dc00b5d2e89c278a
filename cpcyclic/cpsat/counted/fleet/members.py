"""A fleet member by member, for a few members under a rule whose network is large."""

from __future__ import annotations

from collections.abc import Iterable

from ...builder import TRUE, Assignment, ones
from ...single.constraint import add_cyclic_runs
from ..rows import Layout

MAX_CELLS = 500_000


class Members(Layout):
    @property
    def cells(self) -> int:
        return self.most * self.n * len(self.rule.values)

    def post(self) -> None:
        builder, values = self.builder, self.rule.values
        self._members = []
        for i in range(self.most):
            present = TRUE if i < self.least else builder.at_least(self.size, i + 1)
            periods = [[builder.free(0, 1) for _ in values] for _ in range(self.n)]
            for t, literals in enumerate(periods):
                builder.linear([*ones(literals), (-1, present)], 0, 0)
                for symbol, literal in enumerate(literals):
                    self.held[t, symbol].append((1, literal))
            x = {value: map(builder.literal, row) for value, row in zip(values, zip(*periods))}
            guard = None if present == TRUE else builder.literal(present)
            add_cyclic_runs(builder.model, x, self.rule, only_enforce_if=guard)
            self._members.append(periods)

    def decode(self, solution: Assignment) -> Iterable[Iterable[int]]:
        for periods in self._members[: solution.total(self.size)]:
            yield [[solution[literal] for literal in literals].index(1) for literals in periods]
