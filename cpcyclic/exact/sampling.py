"""A uniformly random ring."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from ..arguments import Value, is_integer, shown
from ..rule import Rule, as_periods
from .counting import rings_by_seam
from .walks import automaton_of, check_steps, only


def sample(
    rule: Rule, n: int, rng: random.Random | np.random.Generator | int | None = None
) -> tuple[Value, ...] | None:
    """A ring of `n` periods, each that obeys the rule being equally likely; `None` if none does.

    `rng` is a `random.Random`, a NumPy `Generator` or a seed.
    """
    automaton = automaton_of(rule, as_periods(rule, n))
    source = _as_random(rng)
    check_steps(automaton, automaton.n / 4)  # A long integer is kept for each state and period.
    rings = rings_by_seam(automaton)
    if not any(rings):
        return None
    state = _choose(source, rings)
    walks = [only(automaton, state)]
    for t in range(automaton.n - 1):
        walks.append(automaton.into(t, walks[t][automaton.source], np.add))
    ring = []
    for t in reversed(range(automaton.n)):
        ring.append(rule.values[automaton.last[state]])
        arcs = slice(automaton.first_in[state], automaton.first_in[state + 1])
        before = automaton.source[arcs][automaton.open(t)[arcs]]
        state = before[_choose(source, walks[t][before])]
    return tuple(reversed(ring))


def _choose(source: random.Random, weights: Iterable[int]) -> int:
    """A position by weight. `random.choices` would round the weights to floats."""
    totals = list(accumulate(weights))
    return bisect_right(totals, source.randrange(totals[-1]))


def _as_random(rng: random.Random | np.random.Generator | int | None) -> random.Random:
    if isinstance(rng, random.Random):
        return rng
    if isinstance(rng, np.random.Generator):
        return random.Random(rng.bytes(32))
    if rng is None or is_integer(rng):
        return random.Random(None if rng is None else int(rng))
    raise TypeError(f"rng is {shown(rng)}; give a random.Random, a NumPy Generator or a seed")
