"""A person's automaton laid over the periods, together with the events that have a price."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...arguments import TooLargeError
from ...horizon.automaton import Array, Automaton, Matcher
from ...horizon.shortest import Step, distances

Shape: TypeAlias = tuple[int, ...]
"""An event: for each of some periods in a row, a bit for each symbol that may stand there."""

_MOST_MOVES = 400_000
"""Nodes times symbols over all distinct periods: a few tenths of a second."""

_Nodes: TypeAlias = tuple[tuple[int, int, int], ...]
"""Each a state of the automaton, a bit for each step of a shape up to which it matches, and the
state of the matcher."""

_Moves: TypeAlias = list[list[tuple[int, int, int]]]
"""For each node: a symbol, the last bits of the shapes that end with it, and the next node."""


class Layout(NamedTuple):
    """All that a trellis depends on. People with the same share one.

    Attributes:
        reads: for each of the person's symbols, the automaton's.
        classes: for each symbol, a number. An arc may stand for several symbols of one class.
        allowed: for each period, a bit for each symbol that it can hold.
        beginning: for each period, a bit for each shape that may begin in it.
        matcher: for the events that are patterns with a `Repeat`, which come after the shapes.
    """

    automaton: Automaton
    on_ring: bool
    reads: tuple[int, ...]
    classes: tuple[int, ...]
    allowed: tuple[int, ...]
    shapes: tuple[Shape, ...]
    beginning: tuple[int, ...]
    matcher: Matcher | None


class Trellis:
    """Nodes with the same futures are one, and so are arcs that differ only in their symbol.

    Attributes:
        starts, ends: see `Grid.shortest`. A ring has a column for each way to cross the seam.
        period, choice, firing: for each arc; the last two are rows of the next two.
        choices: for each set of symbols that an arc stands for, which those are.
        firings: for each set of events that end on an arc, which those are.
    """

    def __init__(self, layout: Layout, check: Callable[[], None]) -> None:
        search, n = _Search(layout, check), len(layout.allowed)
        matched = layout.matcher.starts[0] if layout.matcher else 0
        seam: _Nodes = tuple((state, 0, matched) for state in layout.automaton.seams.tolist())
        if layout.on_ring:  # One lap brings the shapes that are under way at the seam.
            seam = search.lap(seam)[1]
            while layout.matcher and (more := set(search.lap(seam)[1]).difference(seam)):
                seam = tuple(sorted({*seam, *more}))
        moves, last = search.lap(seam)
        at_seam = {node: i for i, node in enumerate(seam)}
        blocks = tuple(at_seam.get(node, -1) if layout.on_ring else 0 for node in last)
        after = len(seam)
        self._choices: dict[int, int] = {}
        self._firings: dict[int, int] = {}
        merged: dict[object, tuple[Step, Array, tuple[int, ...]]] = {}
        self.steps: list[Step] = []
        labels = []
        for t in reversed(range(n)):
            if (key := (id(moves[t]), blocks, after)) not in merged:
                merged[key] = self._merged(moves[t], blocks, after, layout.classes)
            step, label, blocks = merged[key]
            after = max(blocks, default=-1) + 1
            self.steps.append(step)
            labels.append(label)
        self.steps.reverse()
        self.starts, self.ends = np.arange(after), np.array(blocks, int)
        self.choice, self.firing = np.concatenate(labels[::-1]).T
        self.period = np.repeat(np.arange(n), [len(step.source) for step in self.steps])
        self.choices = _as_table(self._choices, range(len(layout.reads)))
        self.firings = _as_table(self._firings, search.last_bits)
        self._picks = _listed(self.choices)
        self._fires = _listed(np.hstack([np.ones((len(self.firings), 1), bool), self.firings]))
        self._at_choice = self.period * len(self.choices) + self.choice
        self._at_firing = self.period * len(self.firings) + self.firing

    def lengths(self, table: Array) -> Array:
        """Each arc's, from a table by period with a column for each symbol and then each event."""
        symbols, (picked, firsts), (fired, starts) = self.choices.shape[1], self._picks, self._fires
        by_choice = np.minimum.reduceat(table[:, picked], firsts, axis=1)
        padded = np.hstack([np.zeros((len(table), 1)), table[:, symbols:]])
        by_firing = np.add.reduceat(padded[:, fired], starts, axis=1)
        found: Array = by_choice.ravel()[self._at_choice] + by_firing.ravel()[self._at_firing]
        return found

    def shortest(self, table: Array) -> float:
        """A bound on the length of any walk, which on a ring need not close."""
        firsts = np.cumsum([len(step.source) for step in self.steps])
        lengths = np.split(self.lengths(table)[:, None], firsts)
        *_, last = distances(self.steps, np.zeros((len(self.starts), 1)), lengths.__getitem__)
        return float(last.min())

    def _merged(
        self, moves: _Moves, blocks: tuple[int, ...], after: int, classes: tuple[int, ...]
    ) -> tuple[Step, Array, tuple[int, ...]]:
        """A period's step and labels, and the block of each node before it; -1 for a dead end."""
        futures: dict[tuple[tuple[int, int, int], ...], int] = {}
        before = []
        for options in moves:
            future = tuple([(s, fired, blocks[to]) for s, fired, to in options if blocks[to] >= 0])
            before.append(futures.setdefault(future, len(futures)) if future else -1)
        arcs: dict[tuple[int, int, int, int], int] = {}
        for future, source in futures.items():
            for symbol, fired, target in future:
                arc = source, target, fired, classes[symbol]
                arcs[arc] = arcs.get(arc, 0) | 1 << symbol
        choices, firings = self._choices, self._firings
        rows = [
            (
                source,
                target,
                choices.setdefault(chosen, len(choices)),
                firings.setdefault(fired, len(firings)),
            )
            for (source, target, fired, _), chosen in arcs.items()
        ]
        table = np.array(rows, int).reshape(-1, 4)
        step = Step(np.arange(len(table)), table[:, 0], table[:, 1], after)
        return step, table[step.arcs, 2:], tuple(before)


class _Search:
    """Goes forwards through the periods. Those that are alike are worked out once."""

    def __init__(self, layout: Layout, check: Callable[[], None]) -> None:
        self._layout, self._check, self._work = layout, check, 0
        self._matching = [0] * len(layout.reads)
        self._first_bits, self.last_bits, bit = list[int](), list[int](), 0
        for shape in layout.shapes:
            self._first_bits.append(bit)
            for symbol in range(len(layout.reads)):
                steps = "".join(["01"[step >> symbol & 1] for step in reversed(shape)])
                self._matching[symbol] |= int(steps, 2) << bit
            bit += len(shape)
            self.last_bits.append(bit - 1)
        self._ends = sum(1 << bit for bit in self.last_bits)
        self._width, self._matcher = bit, layout.matcher
        self.last_bits += (
            [bit + last.bit_length() - 1 for last in self._matcher.last_bits]
            if self._matcher
            else []
        )
        self._known: dict[object, tuple[_Moves, _Nodes]] = {}
        self._following: dict[int, dict[tuple[int, int], int]] = {}

    def lap(self, nodes: _Nodes) -> tuple[list[_Moves], _Nodes]:
        layout, found = self._layout, []
        for t, phase in enumerate(layout.automaton.phase.tolist()):
            key = (
                phase,
                layout.allowed[t],
                layout.beginning[t],
                nodes,
                self._matcher and self._matcher.phases[t],
            )
            if key not in self._known:
                self._known[key] = self._expand(*key)
            moves, nodes = self._known[key]
            found.append(moves)
        return found, nodes

    def _expand(
        self, phase: int, allowed: int, beginning: int, nodes: _Nodes, matching_phase: Any
    ) -> tuple[_Moves, _Nodes]:
        self._check()
        automaton, ends = self._layout.automaton, self._ends
        symbols = [
            (symbol, read, self._matching[symbol])
            for symbol, read in enumerate(self._layout.reads)
            if allowed >> symbol & 1
        ]
        self._work += len(nodes) * len(symbols)
        if self._work > _MOST_MOVES:
            raise TooLargeError("the rule and its measures have too many states to price")
        if phase not in self._following:
            arcs = automaton.open_in[phase]
            keys = zip(automaton.source[arcs].tolist(), automaton.symbol[arcs].tolist())
            self._following[phase] = dict(zip(keys, automaton.target[arcs].tolist()))
        following = self._following[phase]
        fresh = sum(1 << bit for i, bit in enumerate(self._first_bits) if beginning >> i & 1)
        found = []
        for state, bits, matched in nodes:
            begun, row = bits << 1 | fresh, []
            tracked = self._matcher and self._matcher.advance(matched, matching_phase)
            for symbol, read, matching in symbols:
                to, (then, ended) = (
                    following.get((state, read)),
                    tracked[symbol] if tracked else (0, 0),
                )
                if to is not None and then is not None:
                    fired = begun & matching & ends
                    row.append(
                        (symbol, fired | ended << self._width, (to, begun & matching ^ fired, then))
                    )
            found.append(row)
        after = tuple(sorted({node for options in found for _, _, node in options}))
        number = {node: i for i, node in enumerate(after)}
        return [[(s, fired, number[node]) for s, fired, node in row] for row in found], after


def _listed(table: Array) -> tuple[Array, Array]:
    """The columns that are set, row after row, and where each row begins."""
    rows, columns = np.nonzero(table)
    return columns, np.searchsorted(rows, np.arange(len(table)))


def _as_table(sets: dict[int, int], bits: Sequence[int]) -> Array:
    rows = [[members >> bit & 1 for bit in bits] for members in sets]
    return np.array(rows, bool).reshape(len(sets), len(bits))
