"""Binary variables that equal one another, or one another's negation.

Flattening makes many: a Boolean, its `bool2int`, the test whether that is 1. This is union-find
with parity and path compression.
"""

from __future__ import annotations

from typing import NamedTuple

from .program import Variable


class Alias(NamedTuple):
    """A variable, or its negation."""

    variable: Variable
    is_negated: bool = False


class Aliases:
    def __init__(self) -> None:
        self._parent: dict[Variable, Alias] = {}

    def root(self, variable: Variable) -> Alias:
        """What it is known to equal. All that are joined have one variable as their root."""
        path = []
        while variable in self._parent:
            path.append(variable)
            variable = self._parent[variable].variable
        is_negated = False
        for step in reversed(path):
            is_negated ^= self._parent[step].is_negated
            self._parent[step] = Alias(variable, is_negated)
        return Alias(variable, is_negated)

    def join(self, variable: Variable, alias: Alias) -> bool:
        """Note that the two are equal. False if they are known to differ."""
        first = self.root(variable)
        second = self.root(alias.variable)
        roots_differ = first.is_negated ^ second.is_negated ^ alias.is_negated
        if first.variable is second.variable:
            return not roots_differ
        self._parent[first.variable] = Alias(second.variable, roots_differ)
        return True
