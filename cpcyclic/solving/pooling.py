"""Draws rings that keep close to the arcs of a circulation."""

from __future__ import annotations

from collections import Counter
from itertools import groupby
from typing import TypeAlias

import numpy as np

from ..horizon.network import Arc, Network

Ring: TypeAlias = tuple[Arc, ...]

_DRAWS = 1000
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
    arcs, n = sorted(network.arcs, key=lambda arc: arc.head), network.n
    number = {node: i for i, node in enumerate(sorted(network.leaving))}
    tail, head = np.array([(number[arc.tail], number[arc.head]) for arc in arcs]).T
    entering = np.searchsorted(head, np.arange(len(number) + 1))
    layers = [[number[v] for v in some] for _, some in groupby(number, key=lambda node: node[0])]
    weight = np.array([used[arc] for arc in arcs], float)
    each = min(_DRAWS // min(n, 8), _CELLS // len(arcs))
    found = []
    for first in rng.permutation(n)[:8]:
        period = np.flatnonzero([arc.tail[0] == first for arc in arcs])
        origins = tail[rng.choice(period, each, p=weight[period] / weight[period].sum())]
        draws = np.arange(len(origins))
        length = rng.random((len(arcs), len(origins))) + detour * (weight == 0)[:, None]
        distance = np.full((len(number), len(origins)), np.inf)
        distance[origins, draws] = 0
        for t in range(first + 1, first + n + 1):
            nodes = layers[t % n]
            some = slice(entering[nodes[0]], entering[nodes[-1] + 1])
            length[some] += distance[tail[some]]
            distance[nodes] = np.minimum.reduceat(length[some], entering[nodes] - some.start)
        for draw in np.flatnonzero(distance[origins, draws] < np.inf):
            node, ring, lengths = origins[draw], [], length[:, draw]
            for _ in range(n):
                arc = entering[node] + lengths[entering[node] : entering[node + 1]].argmin()
                ring.append(arcs[arc])
                node = tail[arc]
            found.append(tuple(sorted(ring)))
    return found
