"""Draws rings that keep close to the arcs of a circulation."""

from __future__ import annotations

from collections import Counter
from typing import TypeAlias

import numpy as np

from ..horizon.network import Arc, Network
from ..horizon.shortest import distances, walk_to

Ring: TypeAlias = tuple[Arc, ...]

_DRAWS, _ORIGINS = 1000, 8
"""The rings that are drawn, and the periods in which they begin."""

_CELLS = 4_000_000
"""The most arcs times draws that are worked on at once."""

_DETOURS = 2, 0.4
"""What an arc that is not in use adds to a length between 0 and 1."""


def rings_near(network: Network, used: Counter[Arc], rng: np.random.Generator) -> list[Ring]:
    """Distinct rings. Where few keep close, they may stray further."""
    found: dict[Ring, None] = {}
    for detour in _DETOURS:
        if used and 4 * len(found) < _DRAWS:
            found |= dict.fromkeys(_drawn(network, used, rng, detour))
    return list(found)


def _drawn(
    network: Network, used: Counter[Arc], rng: np.random.Generator, detour: float
) -> list[Ring]:
    """Shortest rings through random nodes in use, under random lengths that favour arcs in use."""
    n, steps = network.n, network.steps
    weights = [np.array([used[network.arcs[i]] for i in step.arcs], float) for step in steps]
    each, found = min(_DRAWS // min(n, _ORIGINS), _CELLS // len(network.arcs)), []
    for first in rng.permutation(n)[:_ORIGINS].tolist():
        periods = [*range(first, n), *range(first)]
        origins = rng.choice(steps[first].source, each, p=weights[first] / weights[first].sum())
        start = np.full((steps[first - 1].states, each), np.inf)
        start[origins, np.arange(each)] = 0
        lengths = [
            rng.random((len(weights[t]), each)) + detour * (weights[t] == 0)[:, None]
            for t in periods
        ]
        lap = [steps[t] for t in periods]
        tables = list(distances(lap, start, lengths.__getitem__))
        for draw in np.flatnonzero(tables[-1][origins, np.arange(each)] < np.inf).tolist():
            walk = walk_to(lap, tables, lengths.__getitem__, int(origins[draw]), draw)
            found.append(tuple(sorted(network.arcs[arc] for arc in walk)))
    return found
