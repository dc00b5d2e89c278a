"""A uniformly random ring."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from ..arguments import Value, is_integer, shown
from ..rule import Line, Rule, as_horizon
from .counting import rings_by_seam
from .walks import automaton_of, check_steps, only


def sample(
    rule: Rule,
    n: int,
    rng: random.Random | np.random.Generator | int | None = None,
    *,
    line: Line | None = None,
) -> tuple[Value, ...] | None:
    """A uniformly random schedule of `n` periods that obeys the rule; `None` if none does.

    `rng` is a `random.Random`, a NumPy `Generator` or a seed.
    """
    automaton = automaton_of(rule, *as_horizon(rule, n, line))
    source = _as_random(rng)
    check_steps(automaton, automaton.n / 4)  # A long integer is kept for each state and period.
    rings = rings_by_seam(automaton)
    if not any(rings):
        return None
    state = automaton.seams[_choose(source, rings)]
    walks = [only(automaton, state)]
    for t in range(automaton.n - 1):
        walks.append(automaton.into(t, walks[t][automaton.source], np.add))
    ring = []
    for t in reversed(range(automaton.n)):
        arcs = np.arange(automaton.first_in[state], automaton.first_in[state + 1])
        arcs = arcs[automaton.open(t)[arcs]]
        arc = arcs[_choose(source, walks[t][automaton.source[arcs]])]
        ring.append(rule.values[automaton.symbol[arc]])
        state = automaton.source[arc]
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
