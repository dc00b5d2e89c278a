"""Dantzig-Wolfe decomposition: the caller's model as people, and the rows that link them.

It is a relaxation: what neither a person's graph nor a row can say is left out.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ...arguments import TooLargeError
from ...cpsat.posting.builder import TRUE, collected
from ...cpsat.single.record import Record
from ...cpsat.single.ring import Ring
from ...cpsat.single.windows import plain_rows
from ...horizon.automaton import Array, Automaton, compile_rule
from ...horizon.quotas import states_for
from ...horizon.totals import Scratch
from ...rule import Rule
from ..model.cells import parts_of
from ..model.linear import CallersRows, LinearRow
from ..runtime.session import Session
from .features import Features, Unusable
from .pricing import Person, Schedule
from .private import Group, absorb
from .slack import Free
from .trellis import Trellis

_LARGEST = 10**12
"""A row or a cost with a larger coefficient is beyond the precision of floats."""


class Block(NamedTuple):
    """The entries of some variables in the rows."""

    row: Array
    variable: Array
    coefficient: Array
    costs: Array

    def priced(self, duals: Array) -> Array:
        """Each variable's cost, less what it earns in the rows."""
        earned = np.bincount(self.variable, self.coefficient * duals[self.row], len(self.costs))
        return self.costs - earned

    def sizes(self, duals: Array) -> Array:
        """The same with every term made positive, which bounds the rounding."""
        terms = np.abs(self.coefficient * duals[self.row])
        return np.abs(self.costs) + np.bincount(self.variable, terms, len(self.costs))

    def activity(self, values: Array, rows: int) -> Array:
        return np.bincount(self.row, self.coefficient * values[self.variable], rows)


class Column(NamedTuple):
    """A person's schedule, its whole cost, and what it adds to which rows."""

    schedule: Schedule
    cost: float
    rows: Array
    amounts: Array

    @property
    def key(self) -> bytes:
        return self.schedule.symbols.tobytes() + self.rows.tobytes() + self.amounts.tobytes()


class Decomposition:
    """Raises `Unusable` if too little of the model is people.

    Attributes:
        blocks: for each person. `free` is that of the other variables, within `free_ranges`.
        low, high: the bounds of the rows.
        owners: for each row, the one person that it is about, or -1.
        is_exact: whether the cheapest schedules give a bound.
    """

    def __init__(self, session: Session, schedules: Sequence[Record], callers: CallersRows) -> None:
        self._session, self._callers, self.scratch = session, callers, Scratch()
        self._costs: dict[int, int] = defaultdict(int)
        for variable, cost in zip(session.objective.variables, session.objective.coefficients):
            self._costs[variable] += cost
        if max(map(abs, self._costs.values()), default=0) > _LARGEST:
            raise Unusable
        self._owner: dict[int, int] = {}
        self._features: list[Features] = []
        automata, rows = [], list(callers.rows)
        for record in schedules:
            session.check()
            with suppress(Unusable, TooLargeError):
                automaton, window_rows = self._admit(record)
                automata.append(automaton)
                rows += window_rows
        if 2 * len(self._features) <= len(schedules):
            raise Unusable
        self._parts = parts_of({cell for f in self._features for cell in f.cells}, rows)
        self._parts = {
            cell: parts for cell, parts in self._parts.items() if self._can_split(cell, parts)
        }
        self._cell_of = {part: cell for cell, parts in self._parts.items() for part in parts}
        self._owner.update({part: self._owner[cell] for part, cell in self._cell_of.items()})
        rows = [row for row in rows if max(map(abs, row.terms.values()), default=0) <= _LARGEST]
        self._resolve({*self._costs}.union(*(row.terms for row in rows)))
        private, shared = self._grouped(rows)
        trellis_of, absorbed = cache(partial(Trellis, check=session.check)), set[int]()
        self.people: list[Person] = []
        params = session.params.colgen.pricing
        most_work = params.round_work / len(automata)
        for features, automaton, groups in zip(self._features, automata, private):
            session.check()
            sums, left = absorb(features, groups)
            person = Person(features, automaton, sums, most_work, trellis_of, params)
            self.people.append(person)
            left += person.left_out
            shared += [row for group in left for row in group.rows]
            absorbed.update({v for g in groups for v in g.free} - {v for g in left for v in g.free})
        self.is_exact = all(person.is_exact for person in self.people)
        self._tabulate(shared, absorbed)

    def column(self, who: int, schedule: Schedule) -> Column:
        block = self.blocks[who]
        activity = block.activity(schedule.values, len(self.low))
        rows = np.flatnonzero(activity)
        cost = float((block.costs * schedule.values).sum() + schedule.charges)
        return Column(schedule, cost, rows, activity[rows])

    def _admit(self, record: Record) -> tuple[Automaton, list[LinearRow]]:
        """Make the schedule a person, unless it is conditional or shares cells with another."""
        if record.only_if != TRUE:
            raise Unusable
        features = Features(record.ring)
        if not self._owner.keys().isdisjoint(features.cells):
            raise Unusable
        found = _automaton_and_rows(record.ring, self._session.params.colgen.pricing.window_states)
        self._owner.update(
            dict.fromkeys([*features.cells, *features.helpers()], len(self._features))
        )
        self._features.append(features)
        return found

    def _can_split(self, cell: int, parts: list[int]) -> bool:
        is_boolean = all(self._callers.range_of(variable) == (0, 1) for variable in (cell, *parts))
        return is_boolean and self._owner.keys().isdisjoint(parts)

    def _resolve(self, used: Iterable[int]) -> None:
        """A helper whose meaning is not known is as free as a variable of the caller's."""
        for variable in sorted(self._owner.keys() & used):
            if variable not in self._cell_of and not self._features[self._owner[variable]].resolve(
                variable
            ):
                del self._owner[variable]
        self._session.check()

    def _free(self, variable: int) -> Free:
        return Free(*self._callers.range_of(variable), self._costs.get(variable, 0))

    def _grouped(self, rows: list[LinearRow]) -> tuple[list[list[Group]], list[LinearRow]]:
        """By person, the groups of rows that concern them alone; and all other rows."""
        private: list[list[Group]] = [[] for _ in self._features]
        shared: list[LinearRow] = []
        for linked, free in _linked(rows, self._owner):
            self._session.check()
            owners = {owner for row in linked for owner in map(self._owner.get, row.terms)} - {None}
            own = [self._on_cells(row) for row in linked] if len(owners) == 1 else [None]
            if None in own or (free and not any(own)):
                shared += linked
            elif any(own):
                variables = {variable: self._free(variable) for variable in free}
                private[owners.pop()].append(Group(linked, own, variables))  # type: ignore[index, arg-type]
        return private, shared

    def _on_cells(self, row: LinearRow) -> dict[int, int] | None:
        """The row's part on a person, with cells for parts; `None` if it tells parts apart."""
        terms = row.terms
        if self._owner.keys() >= terms.keys() and self._cell_of.keys().isdisjoint(terms):
            return terms
        own = {v: a for v, a in terms.items() if v in self._owner and v not in self._cell_of}
        for cell in {self._cell_of[v] for v in terms if v in self._cell_of}:
            coefficients = {terms.get(part, 0) for part in self._parts[cell]}
            if len(coefficients) > 1:
                return None
            own[cell] = own.get(cell, 0) + coefficients.pop()
        return {variable: coefficient for variable, coefficient in own.items() if coefficient}

    def _tabulate(self, rows: list[LinearRow], absorbed: set[int]) -> None:
        self.low = np.array([row.low for row in rows], float)
        self.high = np.array([row.high for row in rows], float)
        costed = [
            variable for variable, cost in self._costs.items() if cost and variable not in absorbed
        ]
        variable = np.array([v for row in rows for v in row.terms] + costed, int)
        coefficient = np.array([a for row in rows for a in row.terms.values()], float)
        row = np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows])
        owner = np.array([self._owner.get(v, -1) for v in variable.tolist()], int)
        order = np.argsort(owner, kind="stable")
        firsts = np.searchsorted(owner[order], np.arange(-1, len(self.people) + 1))
        blocks = []
        for who, person in enumerate([None, *self.people]):
            self._session.check()
            entries = order[firsts[who] : firsts[who + 1]]
            distinct, position = np.unique(variable[entries], return_inverse=True)
            variables = distinct.tolist()
            if person is None:
                self.free_ranges = (
                    np.array(list(map(self._callers.range_of, variables)), float).reshape(-1, 2).T
                )
            else:
                person.attach(variables, self._parts)
                variables = person.variables
            costs, in_rows = (
                np.array([self._costs.get(v, 0) for v in variables], float),
                entries < len(row),
            )
            entries = entries[in_rows]
            blocks.append(Block(row[entries], position[in_rows], coefficient[entries], costs))
        self.free, *self.blocks = blocks
        self.owners = np.full(len(rows), -1)
        people_in = np.zeros(len(rows), int)
        for who, block in enumerate(self.blocks):
            people_in[block.row] += 1
            self.owners[block.row] = who
        self.owners[people_in != 1] = -1


def _automaton_and_rows(ring: Ring, max_growth: int) -> tuple[Automaton, list[LinearRow]]:
    """Runs, patterns and the sliding windows that add few states; and rows for other windows."""
    rule, kept, rows, states = ring.rule, [], [], 1
    for quota in sorted(ring.quotas, key=lambda quota: states_for(quota, ring.periods)):
        slides = quota.length is not None and quota.length > quota.every
        if quota.window and slides and states * states_for(quota, ring.periods) <= max_growth:
            states *= states_for(quota, ring.periods)
            kept.append(quota.window)
        else:
            for terms, low, high in plain_rows(ring, quota):
                coefficients, constant = collected(terms)
                rows.append(
                    LinearRow(
                        coefficients, low - constant, math.inf if high is None else high - constant
                    )
                )
    runs: dict[Any, Any] = {**dict.fromkeys(rule.values, (None, None)), **rule.runs}
    less = Rule(runs, forbid=rule.forbid, windows=kept, durations=rule.durations)
    return compile_rule(less, ring.periods, ring.schedule.others, None, ring.line, True), rows


def _linked(
    rows: list[LinearRow], owned: dict[int, int]
) -> Iterator[tuple[list[LinearRow], list[int]]]:
    """The sets of rows that are connected through variables of nobody's, with those variables."""
    free_in = [
        [] if owned.keys() >= row.terms.keys() else [v for v in row.terms if v not in owned]
        for row in rows
    ]
    rows_of = defaultdict(list)
    for i, variables in enumerate(free_in):
        for variable in variables:
            rows_of[variable].append(i)
    seen: set[int] = set()
    for first in range(len(rows)):
        if first not in seen:
            seen.add(first)
            reached, free = [first], []
            for i in reached:
                for variable in free_in[i]:
                    if variable in rows_of:
                        free.append(variable)
                        new = [other for other in rows_of.pop(variable) if other not in seen]
                        seen.update(new)
                        reached += new
            yield [rows[i] for i in reached], free
