"""The shortest path that ends where it began, by branch and bound over the nodes at the seam.

The table of labels has a column for each node from which paths are searched at once. Where a ring
has more such nodes than there is room for, one column starts in all of them. Its distances bound
each node's closed path from below, so the nodes are tried in that order, and most are never tried.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...horizon.automaton import Array
from ...horizon.totals import Grid, Scratch


class Walk(NamedTuple):
    length: float
    seam: int
    arcs: Array


class SeamSearch:
    """One search under one set of lengths. A line has one node at the seam."""

    def __init__(
        self, grid: Grid, ends: Array, seams: int, columns: int, lengths: Array, scratch: Scratch
    ) -> None:
        """`ends` has for each last node the first one that it is, or -1."""
        self._grid, self._ends, self._seams, self._columns = grid, ends, seams, columns
        self._lengths, self._scratch = lengths, scratch
        self._best: Walk | None = None

    def shortest(self, likely: int, is_rough: bool, check: Callable[[], None]) -> Walk | None:
        """A rough search ends with the `likely` node and the first batch that has any path."""
        check()
        if self._seams <= self._columns:
            self._search(np.arange(self._seams))
            return self._best
        last = self._search(np.array([likely % self._seams]), with_open_column=True)
        bounds, is_end = np.full(self._seams, math.inf), self._ends >= 0
        np.minimum.at(bounds, self._ends[is_end], last[is_end, -1])
        bounds[likely % self._seams] = math.inf
        order = np.argsort(bounds, kind="stable")
        for first in range(0, self._seams, self._columns):
            if bounds[order[first]] >= (self._best.length if self._best else math.inf):
                break
            check()
            self._search(order[first : first + self._columns])
            if is_rough and self._best:
                break
        return self._best

    def _search(self, seams: Array, with_open_column: bool = False) -> Array:
        """Search from each of these nodes, and keep the best path. Return the last distances."""
        starts = np.zeros((self._seams, self._columns), bool)
        starts[seams, np.arange(len(seams))] = True
        starts[:, -1] |= with_open_column
        distances = self._grid.search(starts, self._lengths, self._scratch)
        closed = np.where(self._ends[:, None] == seams, distances.last[:, : len(seams)], math.inf)
        node, column = map(int, np.unravel_index(closed.argmin(), closed.shape))
        if (length := float(closed[node, column])) < (
            self._best.length if self._best else math.inf
        ):
            arcs = self._grid.walk_to(distances, node, column)
            self._best = Walk(length, int(seams[column]), arcs)
        return distances.last
