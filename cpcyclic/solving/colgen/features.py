"""What a person's variables mean: which symbols of which periods, or which event, set them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from ...arguments import Value
from ...cpsat.posting.builder import CONSTANTS, FALSE, TRUE
from ...cpsat.single.ring import Ring
from ...cpsat.single.schedule import ByPeriod, ByValue
from ...rule import Pattern
from .trellis import Shape

_MOST_VALUES = 62
"""Values that a period can hold. A set of them is the bits of one of NumPy's integers."""


class Unusable(Exception):
    """This schedule cannot be priced. It is left to CP-SAT."""


class Features:
    """A feature is a symbol in a period, or an event that ends in a period.

    Attributes:
        values: what each symbol stands for.
        allowed: for each period, a bit for each symbol that the schedule's constants leave.
        cells: the variables of the schedule itself.
        largest: the size of the largest value that one of them can take.
        flags: for Booleans of one period, that period and the symbols under which they are 1.
        numbers: for integer cells, their period.
        events: for the gates that `resolve` has met, the period in which they end and their shape.
        shapes: the number of each shape, and `beginning` the periods in which it is needed.
        tracked: the number of each pattern with a `Repeat`. Its events have the complement of that.
        charges: by period and symbol, a constant cost, infinite where the caller's rows ban it.
        event_charges: the same by period and shape.
    """

    def __init__(self, ring: Ring) -> None:
        self.ring, self.n, schedule = ring, ring.periods, ring.schedule
        self.flags: dict[int, tuple[int, int]] = {}
        self.numbers: dict[int, int] = {}
        if isinstance(schedule, ByValue):
            self._read_rows(schedule)
        elif isinstance(schedule, ByPeriod) and schedule.is_as_read():
            self._read_cells(schedule)
        else:
            raise Unusable
        self.cells = [*self.flags, *self.numbers]
        self.largest = max(map(abs, self.values)) if self.numbers else 1  # type: ignore[arg-type]
        for group, row in ring.insides().items():
            self._note(row, sum(1 << i for i, value in enumerate(self.values) if value in group))
        defined = ring.builder.definitions.items()
        self._inputs = {gate: inputs for gate, inputs in defined if isinstance(inputs, tuple)}
        self.events: dict[int, tuple[int, int]] = {}
        self.shapes: dict[Shape, int] = {}
        self.beginning = [0] * self.n
        self.tracked: dict[Pattern, int] = {}
        self._repeating = {
            gate: (t, pattern)
            for pattern, row in ring.tracked.items()
            for t, gate in enumerate(row)
            if gate in self._inputs
        }
        bits = np.array(self.allowed)[:, None] >> np.arange(len(self.values)) & 1
        self.charges = np.where(bits, 0.0, math.inf)
        self.event_charges: dict[tuple[int, int], float] = {}

    def _set_values(self, values: list[Value | None]) -> None:
        if len(values) > _MOST_VALUES:
            raise Unusable
        self.values, self.everything = values, (1 << len(values)) - 1
        self.allowed = [self.everything] * self.n

    def _read_rows(self, schedule: ByValue) -> None:
        self._set_values([*schedule.rows, *[None] * schedule.may_be_blank])
        for symbol, row in enumerate(schedule.rows.values()):
            for t, literal in enumerate(row) if not CONSTANTS.isdisjoint(row) else ():
                if literal in CONSTANTS:
                    self.allowed[t] &= 1 << symbol if literal == TRUE else ~(1 << symbol)
            if self._note(row, 1 << symbol):
                raise Unusable

    def _read_cells(self, schedule: ByPeriod) -> None:
        spans = [list(zip(domain[::2], domain[1::2])) for _, domain in schedule.cells]
        if any(high - low > _MOST_VALUES for period in spans for low, high in period):
            raise Unusable
        held = [{v for low, high in period for v in range(low, high + 1)} for period in spans]
        self._set_values([*sorted(set().union(*held))])
        one = 1 << self.values.index(1) if 1 in self.values else 0
        for t, (variable, _) in enumerate(schedule.cells):
            self.allowed[t] = sum(1 << i for i, value in enumerate(self.values) if value in held[t])
            if variable is None:
                continue
            if max(variable, ~variable) in self.flags or variable in self.numbers:
                raise Unusable
            if held[t] <= {0, 1}:
                self.flags[max(variable, ~variable)] = (
                    t,
                    one if variable >= 0 else self.everything ^ one,
                )
            else:
                self.numbers[variable] = t

    def _note(self, row: list[int], symbols: int) -> bool:
        """Note literals that are true under these symbols. Whether one has another meaning too."""
        flags, others, is_ambiguous = self.flags, self.everything ^ symbols, False
        for t, literal in enumerate(row[: self.n]):
            if literal != TRUE and literal != FALSE:
                variable, meaning = (
                    (literal, (t, symbols)) if literal >= 0 else (~literal, (t, others))
                )
                is_ambiguous |= flags.setdefault(variable, meaning) != meaning
        return is_ambiguous

    def helpers(self) -> Iterable[int]:
        """The variables besides the cells whose meaning may be known."""
        return {*self.flags, *self._inputs}.difference(self.cells)

    def resolve(self, variable: int) -> bool:
        """Whether the variable follows from the features."""
        if variable in self.flags or variable in self.numbers or variable in self.events:
            return True
        if variable in self._repeating:
            t, pattern = self._repeating[variable]
            self.events[variable] = t, ~self.tracked.setdefault(pattern, len(self.tracked))
            return True
        needs: dict[int, int] = {}
        if not self._gather(self._inputs[variable], needs):
            return False
        self.events[variable] = self.event(needs)
        return True

    def _gather(self, literals: Iterable[int], needs: dict[int, int]) -> bool:
        for literal in literals:
            meaning = self.flags.get(literal if literal >= 0 else ~literal)
            if meaning:
                t, symbols = meaning
                needs[t] = needs.get(t, self.everything) & (symbols if literal >= 0 else ~symbols)
            elif literal not in self._inputs or not self._gather(self._inputs[literal], needs):
                return False
        return True

    def event(self, needs: Mapping[int, int]) -> tuple[int, int]:
        """The last period and the shape of "each of these periods holds one of its symbols"."""
        first, last, n, anything = min(needs), max(needs), self.n, self.everything
        if self.ring.line is None and last - first >= len(needs):  # It may cross the seam.
            periods = sorted(needs)
            last, first = max(
                pairwise([periods[-1] - n, *periods]), key=lambda pair: pair[1] - pair[0]
            )
            last += n
        shape = tuple([needs.get(t % n, anything) for t in range(first, last + 1)])
        number = self.shapes.setdefault(shape, len(self.shapes))
        self.beginning[first] |= 1 << number
        return last % n, number

    def column(self, event: int) -> int:
        """The place of a shape or a tracked pattern among the features of a period."""
        return len(self.values) + (event if event >= 0 else len(self.shapes) + ~event)

    def period_of(self, variable: int) -> int:
        meaning = self.flags.get(variable) or self.events.get(variable)
        return meaning[0] if meaning else self.numbers[variable]

    def table(self, terms: Mapping[int, int]) -> tuple[int, np.ndarray, dict[tuple[int, int], int]]:
        """A sum of variables: its first period, from there a weight by period and symbol, and
        the weights of events."""
        flags, events = self.flags, dict[tuple[int, int], int]()
        own = np.array([(*flags[v], a) for v, a in terms.items() if v in flags], int).reshape(-1, 3)
        others = (
            [(v, a) for v, a in terms.items() if v not in flags] if len(own) < len(terms) else []
        )
        periods = [*own[:, 0].tolist(), *(self.period_of(variable) for variable, _ in others)]
        first = min(periods)
        weights = np.zeros((max(periods) - first + 1, len(self.values)), int)
        bits = own[:, 1:2] >> np.arange(len(self.values)) & 1
        np.add.at(weights, own[:, 0] - first, bits * own[:, 2:])
        for variable, coefficient in others:
            if variable in self.numbers:
                weights[self.numbers[variable] - first] += coefficient * np.array(self.values, int)
            else:
                events[self.events[variable]] = events.get(self.events[variable], 0) + coefficient
        return first, weights, events
