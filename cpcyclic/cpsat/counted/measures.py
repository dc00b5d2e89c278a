"""What can be measured on rows, both as marks on a network's arcs and on one row's variables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from ...arguments import Value
from ...horizon.automaton import Matcher
from ...rule import Pattern
from ..builder import ones
from ..prices import Pricing, room_for
from ..single.length_cost import length_terms
from ..single.ring import Group, Ring
from .shape import Shape, Sum

Steps: TypeAlias = Iterator[tuple[Hashable, tuple[int, ...]]]


class Measure(ABC):
    """An observer of a network. Each of its marks has a total over all rows.

    Attributes:
        by_period: whether its one mark has a total for each period instead.
        heaviest: for each mark, a bound on the size of what one row adds to a total.
    """

    by_period = False
    heaviest: list[int]
    start: Hashable

    @abstractmethod
    def step(self, state: Any, t: int, symbol: int) -> Steps: ...

    @abstractmethod
    def on(self, ring: Ring) -> list[Sum]:
        """One row's share of each total."""


class Starting(Measure):
    by_period = True

    def __init__(self, shape: Shape, group: Group) -> None:
        self._group, self._inside = group, [value in group for value in shape.rule.values]
        past = shape.line.past if shape.line else None
        self.start, self.heaviest = past is None or any(v in group for v in past[-1:]), [1]

    def step(self, state: bool, t: int, symbol: int) -> Steps:
        yield self._inside[symbol], (int(self._inside[symbol] and not state),)

    def on(self, ring: Ring) -> list[Sum]:
        return [[(1, start)] for start in ring.known_starts(self._group)]


class Occurring(Measure):
    """Marks the end of each occurrence of a pattern, or each period with its value's weight."""

    def __init__(self, shape: Shape, what: Pattern | Mapping[Value | None, int]) -> None:
        values, self._what, self._matcher = shape.rule.values, what, None
        if isinstance(what, Pattern):
            self._matcher = Matcher([what], values, shape.n, shape.line)
        else:
            self._weights = [what.get(value, 0) for value in values]
        self.start, self.heaviest = self._matcher.starts[0] if self._matcher else 0, [shape.n]

    def step(self, state: int, t: int, symbol: int) -> Steps:
        if self._matcher is None:
            yield 0, (self._weights[symbol],)
        else:
            following, ended = self._matcher.read(state, self._matcher.phases[t])[symbol]
            yield following, (int(ended),)

    def on(self, ring: Ring) -> list[Sum]:
        assert isinstance(self._what, Pattern)
        return [ones(ring.occurring(self._what))]


class Priced(Measure):
    """Each period of a run is marked with what it adds to the price, so old runs share a state.

    A state is the tariff that applies, the run's age, and whether the run has filled the row so
    far. A line's last run is guessed when it starts; wrong guesses lead nowhere.
    """

    def __init__(
        self, shape: Shape, group: Group, pricings: Sequence[Pricing], rotating: bool
    ) -> None:
        self.group, self.pricings = group, pricings
        self._inside = [value in group for value in shape.rule.values]
        self._n, self._on_line = shape.n, shape.line is not None
        self._tariffs = {
            kind: [getattr(one, kind) for one in pricings] for kind in ("inner", "first", "last")
        }
        self._guessing = self._tariffs["last"] != self._tariffs["inner"]
        self._for_filling = [
            0
            if rotating
            else one.whole(1) - (one.first(shape.n) if shape.line else one.inner.slope * shape.n)
            for one in pricings
        ]
        self.start = "first" if shape.line else "inner", 0, False
        self.heaviest = []
        for one in pricings:
            tariffs = one.inner, one.first, one.last, one.whole
            dearest = max(abs(price) for t in tariffs for price in (*t.prices, t.slope))
            self.heaviest.append((shape.n + 1) * dearest)

    def step(self, state: tuple[str, int, bool], t: int, symbol: int) -> Steps:
        (kind, age, filling), at_end = state, t == self._n - 1
        ending = [one(0) if t == 0 and self._on_line else 0 for one in self._tariffs[kind]]
        if not self._inside[symbol]:
            if kind != "last":
                yield ("inner", 0, False), tuple(ending)
            return
        filling = (filling or t == 0) and any(self._for_filling)
        guessed = self._guessing and kind == "inner"
        for now in ("inner", "last") if guessed and age == 0 else (kind,):
            if not (at_end and guessed and now == "inner"):
                tariffs = self._tariffs[now]
                marks = tuple(
                    before + one.step(age + 1) + extra * (filling and at_end)
                    for before, one, extra in zip(ending, tariffs, self._for_filling)
                )
                oldest = max(1, *(one.tail for one in tariffs))
                yield (now, min(age + 1, oldest), filling and not at_end), marks

    def on(self, ring: Ring) -> list[Sum]:
        room = room_for(self.group, ring.lengths, ring.periods, ring.line)
        return [length_terms(ring, self.group, pricing, room) for pricing in self.pricings]
