"""Resource-constrained shortest walks: totals, such as minutes, have bounds or a price.

Each total is an axis of the table of distances, and holds only the window of values that can still
end well. Totals whose periods do not overlap, such as those of each week, share an axis. The axes
are padded with infinities and laid out flat, so that an arc moves a whole row by one offset.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .automaton import Array
from .shortest import Step


class Total(NamedTuple):
    """A sum over the arcs of the periods from `first` on.

    Attributes:
        adds: what each arc of those periods adds, in the order of the steps.
        low, high: the window of the sum after each of the periods.
        costs: for each sum from the last `low` to the last `high`.
    """

    first: int
    adds: Array
    low: Array
    high: Array
    costs: Array


class Distances(NamedTuple):
    """What a search has found. `last` has the length to each last state, by column."""

    last: Array
    cells: Array
    lengths: Array
    before_ending: dict[tuple[int, int], Array]


class Scratch(threading.local):
    """Memory that each thread's searches share. Fresh pages would cost as much as the search."""

    def __init__(self) -> None:
        self._memory = np.empty(0)

    def infinite(self, size: int, dtype: type) -> Array:
        if len(self._memory) < size:
            self._memory = np.empty(size)
        cells: Array = self._memory.view(dtype)[:size]
        cells.fill(math.inf)
        return cells


class Grid:
    """The layout for some steps and totals. Arcs are numbered through all steps, in their order."""

    def __init__(
        self, steps: Sequence[Step], states: int, axes: Sequence[Sequence[Total]], columns: int
    ) -> None:
        """`states` is how many there are before the first step."""
        self._steps, self._columns, n = steps, columns, len(steps)
        sizes = np.array([len(step.source) for step in steps])
        firsts = np.concatenate([[0], np.cumsum(sizes)])
        self._firsts = firsts.tolist()
        axes = sorted(axes, key=lambda axis: -max((t.high - t.low).max() for t in axis))
        moves, widths = np.zeros((len(axes), firsts[-1]), int), np.ones((n, len(axes)), int)
        self._ending: dict[int, list[tuple[int, Array]]] = {}
        for i, axis in enumerate(axes):
            for first, adds, low, high, costs in axis:
                stop = first + len(low)
                shifts = np.repeat(np.diff(low, prepend=0), sizes[first:stop])
                moves[i, firsts[first] : firsts[stop]] = adds - shifts
                widths[first:stop, i] = high - low + 1
                self._ending.setdefault(stop - 1, []).append((i, costs))
        pads = np.abs(moves).max(axis=1, initial=0)
        self._shape = [*(widths.max(axis=0) + pads).tolist(), columns]
        self._strides = [math.prod(self._shape[i + 1 :]) for i in range(len(axes))]
        self._row, self._margin = math.prod(self._shape), int(pads @ np.array(self._strides, int))
        counts = np.array([0, states, *(step.states for step in steps)])
        tables = self._margin + self._row * np.cumsum(counts)
        self._tables = tables.tolist()
        self._moves = np.array(self._strides, int) @ moves
        sources = np.concatenate([step.source for step in steps])
        self._origins = np.repeat(tables[:n], sizes) + self._row * sources - self._moves
        self._in_use = (widths[:, 0] * self._strides[0]).tolist() if axes else [columns] * n
        self._outside = [
            [(*[slice(None)] * (i + 1), slice(width, None)) for i, width in enumerate(row) if i]
            for row in widths.tolist()
        ]

    def search(self, starts: Array, lengths: Array, scratch: Scratch) -> Distances:
        """`starts` says for each first state and column whether that column's walks begin there."""
        row, tables, firsts = self._row, self._tables, self._firsts
        cells = scratch.infinite(tables[-1] + self._margin, lengths.dtype.type)
        states, columns = np.nonzero(starts)
        cells[tables[0] + row * states + columns] = 0
        rows_from = as_strided(cells, (len(cells) - row + 1, row), cells.strides * 2)
        column_of_lengths, before_ending = lengths[:, None], {}
        for t, step in enumerate(self._steps):
            arcs, in_use = slice(firsts[t], firsts[t + 1]), self._in_use[t]
            on_arcs = rows_from[self._origins[arcs], :in_use]
            on_arcs += column_of_lengths[arcs]
            table = cells[tables[t + 1] : tables[t + 2]].reshape(-1, row)
            step.lowest(on_arcs, table[:, :in_use])
            shaped = table.reshape(-1, *self._shape)
            for outside in self._outside[t]:
                shaped[outside] = math.inf
            for axis, costs in self._ending.get(t, ()):
                before_ending[t, axis] = _end(shaped, axis + 1, costs)
        last = cells[tables[-2] : tables[-1]].reshape(-1, row)[:, : self._columns]
        return Distances(last.copy(), cells, lengths, before_ending)

    def walk_to(self, distances: Distances, state: int, column: int) -> Array:
        """The arcs of that column's shortest walk to a last state. Ask before the next search."""
        _, cells, lengths, before_ending = distances
        firsts, place, walk = self._firsts, column, []
        for t in reversed(range(len(self._steps))):
            for axis, _ in reversed(self._ending.get(t, ())):
                at: list[int | slice] = [state, *map(int, np.unravel_index(place, self._shape))]
                at[axis + 1] = slice(None)
                place += int(before_ending[t, axis][tuple(at)].argmin()) * self._strides[axis]
            entering = self._steps[t].entering[state]
            arcs = slice(firsts[t] + entering.start, firsts[t] + entering.stop)
            best = int((cells[self._origins[arcs] + place] + lengths[arcs]).argmin())
            walk.append(arcs.start + best)
            place -= int(self._moves[arcs.start + best])
            state = int(self._steps[t].source[entering.start + best])
        return np.array(walk[::-1])


def _end(table: Array, axis: int, costs: Array) -> Array:
    """Charge a total, and free its axis. Return the distances by its value, with the charge."""
    before: tuple[Any, ...] = (slice(None),) * axis
    by_value: Array = table[(*before, slice(len(costs)))] + costs.reshape(
        -1, *[1] * (table.ndim - axis - 1)
    )
    table[(*before, 0)] = by_value.min(axis=axis)
    table[(*before, slice(1, None))] = math.inf
    return by_value
