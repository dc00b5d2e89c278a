"""How many rings there are, and how many runs they have."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..arguments import Key
from ..automaton import Array, Automaton
from ..rule import Rule, as_periods, as_symbols
from .walks import anchors, automaton_of, check_steps, only

# Long integers are held as digits in floats, so that BLAS multiplies them. A digit stays below
# 2**(_DIGIT + 1) and a row of a block sums to at most 2**_BLOCK, so every product is exact.
_DIGIT = 20
_BLOCK = 32


def count(rule: Rule, n: int) -> int:
    """The exact number of rings of `n` periods over `rule.values` that obey the rule."""
    automaton = automaton_of(rule, as_periods(rule, n))
    if not automaton.uniform:
        return sum(rings_by_seam(automaton))
    parts = list(anchors(automaton))
    check_steps(automaton, len(parts) * _long_integer_steps(automaton))
    return sum(_rings_through(part, state) for part, state in parts)


def run_counts(rule: Rule, n: int, value: Key = 1) -> list[int]:
    """The numbers of runs of `value` (or of a group) that a ring can have, ascending.

    An endless run has no start, and counts as 0.
    """
    automaton = automaton_of(rule, as_periods(rule, n))
    symbols = as_symbols(rule, value, "value")
    if automaton.uniform:
        seams = list(anchors(automaton))
    else:
        seams = [(automaton, state) for state in range(automaton.states)]
    check_steps(automaton, len(seams) * _long_integer_steps(automaton))
    possible = 0  # Bit k stands for k runs.
    for part, seam in seams:
        starting = np.flatnonzero(part.starts(symbols))
        counts = only(part, seam)
        for t in range(part.n):
            on_arcs = counts[part.source]
            on_arcs[starting] <<= 1
            counts = part.into(t, on_arcs, np.bitwise_or)
        possible |= counts[seam]
    return [k for k, bit in enumerate(reversed(f"{possible:b}")) if bit == "1"]


@lru_cache(maxsize=4)
def rings_by_seam(automaton: Automaton) -> list[int]:
    """For each state, the number of rings that cross the seam in it."""
    n, states = automaton.n, automaton.states
    if not states:
        return []
    check_steps(automaton, states * (2 + n / 4000 + states / 1000))
    first, second = _walks(automaton, range(n // 2)), _walks(automaton, range(n // 2, n))
    return list((first.T * second).sum(axis=1))


def _long_integer_steps(automaton: Automaton) -> float:
    return 10 + automaton.n / 500


def _rings_through(automaton: Automaton, state: int) -> int:
    """The closed walks of a uniform automaton that visit `state`.

    Turn each so that the loop from `state` back to `state` that covers period 0 comes first.
    A first loop of `k` periods then stands for `k` rings.
    """
    first, later = only(automaton, state), np.zeros(automaton.states, dtype=object)
    returned = False
    for t in range(automaton.n):
        later = automaton.into(t, later[automaton.source], np.add)
        if not returned:
            first = automaton.into(t, first[automaton.source], np.add)
            later[state] += (t + 1) * first[state]
            first[state] = 0
            returned = not first.any()
    return int(later[state])


def _walks(automaton: Automaton, periods: range) -> Array:
    """The number of walks through `periods`, by last state and first state, as Python integers."""
    states = automaton.states
    digits = np.eye(states)[None]
    for block in _blocks(automaton, periods):
        wide = np.zeros((len(digits) + 2, states, states), dtype=np.int64)
        wide[:-2] = block @ digits
        for _ in range(2):
            carry = wide[:-1] >> _DIGIT
            wide[:-1] &= (1 << _DIGIT) - 1
            wide[1:] += carry
        while len(wide) > 1 and not wide[-1].any():
            wide = wide[:-1]
        digits = wide.astype(float)
    return _joined(digits.astype(np.int64))


def _blocks(automaton: Automaton, periods: range) -> Iterator[Array]:
    """The walks through successive stretches of `periods`, each as long as stays exact."""
    block = identity = np.eye(automaton.states)
    for t in periods:
        longer = automaton.into(t, block[automaton.source], np.add)
        if longer.sum(axis=1).max() > 2**_BLOCK:
            yield block
            longer = automaton.into(t, identity[automaton.source], np.add)
        block = longer
    yield block


def _joined(digits: Array) -> Array:
    half = len(digits) // 2
    if not half:
        return np.array(digits[0], dtype=object)
    whole: Array = _joined(digits[:half]) + (_joined(digits[half:]) << half * _DIGIT)
    return whole
