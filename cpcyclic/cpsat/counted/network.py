"""A rule's automaton laid over the periods, with an integer flow on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from ...automaton import Automaton
from ..builder import Builder, ones

MAX_ARCS = 300_000

_MERGE_WORK = 500_000
"""Merging is given up after this many visits to arcs. Very long bounds would take far more."""

Node: TypeAlias = tuple[int, int]
"""A period, and a state before it."""


class Arc(NamedTuple):
    """Reads `symbol` in the period of `tail`."""

    tail: Node
    symbol: int
    head: Node


def laid_out(automaton: Automaton, chosen: Iterable[Iterable[int]]) -> list[Arc]:
    """The arcs that are chosen for each period, as a network round the ring."""
    source, target = automaton.source.tolist(), automaton.target.tolist()
    symbol, n = automaton.symbol.tolist(), automaton.n
    return [
        Arc((t, source[arc]), symbol[arc], ((t + 1) % n, target[arc]))
        for t, arcs in enumerate(chosen)
        for arc in arcs
    ]


def folded(automaton: Automaton) -> list[Arc]:
    """Every arc in every period that may use it."""
    return laid_out(automaton, (np.flatnonzero(automaton.open(t)) for t in range(automaton.n)))


def merged(automaton: Automaton) -> Automaton:
    """The automaton with states that allow the same futures made one.

    Its closed walks spell the same rings, though no longer one to one. A flow does not need that,
    and gains a smaller network whose cycles meet more often.
    """
    if not automaton.states:
        return automaton
    label = np.unique(automaton.open_in, axis=1, return_inverse=True)[1].reshape(-1)
    leaving: list[list[tuple[int, int, int]]] = [[] for _ in range(automaton.states)]
    for source, *arc in zip(automaton.source, automaton.symbol, label, automaton.target):
        leaving[source].append(tuple(map(int, arc)))
    block = automaton.last.tolist()
    for _ in range(_MERGE_WORK // automaton.arcs):
        number: dict[object, int] = {}
        futures = (frozenset((a, b, block[target]) for a, b, target in arcs) for arcs in leaving)
        finer = [number.setdefault(key, len(number)) for key in zip(block, futures)]
        if finer == block:
            break
        block = finer
    else:
        return automaton
    blocks = np.array(block)
    first = np.unique(blocks, return_index=True)[1]
    arcs = np.flatnonzero(np.isin(automaton.source, first))
    arcs = arcs[np.argsort(blocks[automaton.target[arcs]], kind="stable")]
    ends = blocks[automaton.source[arcs]], blocks[automaton.target[arcs]]
    return Automaton(automaton.last[first], *ends, automaton.open_in[:, arcs], automaton.phase)


class Flow:
    """An integer on each arc, conserved at each node. A path without forks has one variable."""

    def __init__(self, builder: Builder, arcs: list[Arc], most: int) -> None:
        self.arcs = arcs
        self.entering: dict[Node, list[Arc]] = defaultdict(list)
        self.leaving: dict[Node, list[Arc]] = defaultdict(list)
        for arc in arcs:
            self.leaving[arc.tail].append(arc)
            self.entering[arc.head].append(arc)
        self.on: dict[Arc, int] = {}
        for arc in arcs:
            before = self.entering[arc.tail]
            unforked = len(before) == len(self.leaving[arc.tail]) == 1 and before[0] in self.on
            self.on[arc] = self.on[before[0]] if unforked else builder.free(0, most)
        for node in dict.fromkeys([*self.entering, *self.leaving]):
            into, out = self.variables(self.entering[node]), self.variables(self.leaving[node])
            if into != out:
                builder.linear([*ones(into), *ones(out, -1)], 0, 0)

    def variables(self, arcs: Iterable[Arc]) -> list[int]:
        return [self.on[arc] for arc in arcs]


def follow(leaving: Mapping[Node, list[Arc]], left: dict[Arc, int], node: Node) -> Arc | None:
    """Take one unit from an arc out of `node` that has some `left`."""
    for arc in leaving[node]:
        if left[arc]:
            left[arc] -= 1
            return arc
    return None
