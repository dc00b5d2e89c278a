"""Finds the states and arcs of a rule, as the product of its machines."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ...arguments import TooLargeError, shown
from ...rule import Line, Rule, Window, as_pattern
from ..lengths import lengths_of
from ..quotas import Quota, quotas_of
from .graph import UNKNOWN, Automaton
from .machine import MAX_STATES, Machine
from .patterns import Matcher
from .runs import Runs
from .windows import Counter, Laps

MAX_ARC_PERIODS = 100_000_000
"""The most arcs times periods."""

_MAX_ARCS = 500_000
_EFFORT, _NETWORK_EFFORT = 6_000_000, 450_000
"""Roughly the microseconds after which a rule with windows is refused."""


@lru_cache(maxsize=16)
def compile_rule(
    rule: Rule,
    n: int,
    others: bool = False,
    length: int | None = None,
    line: Line | None = None,
    for_network: bool = False,
) -> Automaton:
    """The automaton of a rule on `n` periods.

    Args:
        others: whether values that the rule does not name can occur.
        length: for a rotation, the longest ring that winds round the `n` periods. The caller then
            bounds the whole schedule: its windows, and the endless runs of `Lengths.must_break`.
        for_network: give up sooner, since only a small automaton is of use.
    """
    values = [*rule.values, *[None] * others]
    lengths = lengths_of(rule, n, length, line)
    runs = Runs(lengths, values, n, line)
    patterns = list(map(as_pattern, rule.forbid))
    if max(sum(len(one.steps) for one in patterns), *runs.oldest, 0) > MAX_STATES:
        raise _too_large(None)
    quotas = quotas_of(rule, None if line or length else n)
    if length is None:
        broken = ({v: 1 for v in values if v not in one.group} for one in lengths if one.must_break)
        quotas += [Quota(None, outside, 1, None) for outside in broken]
    tables = [_Table(runs), *([_Table(Matcher(patterns, values, n, line))] if patterns else [])]
    for quota in quotas:
        if line is None and length is None and (quota.length or 0) > n:
            tables.append(_Table(Laps(quota, values, n), quota.window))
        elif length is None or quota.length is not None:
            tables.append(_Table(Counter(quota, values, n, line), quota.window))
    search = _Search(tables, line is not None)
    search.explore(_NETWORK_EFFORT if for_network and rule.windows else _EFFORT)
    return search.automaton(runs)


class _Table:
    """A machine whose states and phases are numbered, and whose steps are kept."""

    def __init__(self, machine: Machine, window: Window | None = None) -> None:
        self.machine, self.window = machine, window
        self.states: list[Any] = []
        self._numbers: dict[Hashable, int] = {}
        self.starts = list(map(self._number, machine.starts))
        self.phases = list(dict.fromkeys(machine.phases))
        self.phase_of = list(
            map({one: i for i, one in enumerate(self.phases)}.__getitem__, machine.phases)
        )
        self.rows: dict[tuple[int, int], list[int | None]] = {}
        self.effort = 0

    def fill(self, state: int, phase: int) -> list[int | None]:
        self.effort += self.machine.effort(self.states[state])
        steps = self.machine.steps(self.states[state], self.phases[phase])
        row = self.rows[state, phase] = [None if to is None else self._number(to) for to in steps]
        return row

    def _number(self, state: Hashable) -> int:
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            self.states.append(state)
        return number


class _Search:
    """Visits each state in each phase in which it can occur."""

    def __init__(self, tables: list[_Table], on_line: bool) -> None:
        self.tables, n = tables, len(tables[0].phase_of)
        is_last = [False] * (n - 1) + [on_line]
        numbers: dict[tuple[int, ...], int] = {}
        joint = zip(*(table.phase_of for table in tables), is_last)
        self.phase_of = [numbers.setdefault(phase, len(numbers)) for phase in joint]
        self.phases = list(numbers)
        self.states: dict[tuple[int, ...], int] = {}
        self.arcs: dict[tuple[int, int, int, int], list[int]] = {}
        """The phases of each source, symbol, target and next state of the runs' machine."""

    def explore(self, most_effort: int) -> None:
        tables, states, arcs = self.tables, self.states, self.arcs
        following: list[list[int]] = [[] for _ in self.phases]
        for now, then in dict.fromkeys(zip(self.phase_of, self.phase_of[1:] + self.phase_of[:1])):
            following[now].append(then)
        queue = []
        for state in product(*(table.starts for table in tables)):
            queue.append((state, self.phase_of[0]))
            states[state] = len(states)
            self._check(0, most_effort)
        seen = set(queue)
        for visits, (state, phase) in enumerate(queue):
            *parts, is_last = self.phases[phase]
            rows = [
                table.rows.get((one, part)) or table.fill(one, part)
                for table, one, part in zip(tables, state, parts)
            ]
            source = states[state]
            for symbol, after in enumerate(zip(*rows)):
                if None in after:
                    continue
                target = 0 if is_last else states.setdefault(after, len(states))
                arcs.setdefault((source, symbol, target, after[0]), []).append(phase)
                for then in () if is_last else following[phase]:
                    if (after, then) not in seen:
                        seen.add((after, then))
                        queue.append((after, then))
            if visits % 64 == 0:
                self._check(visits * (3 + 2 * len(rows[0])), most_effort)

    def _check(self, effort: int, most_effort: int) -> None:
        effort += sum(table.effort for table in self.tables)
        if len(self.states) > MAX_STATES or len(self.arcs) > _MAX_ARCS or effort > most_effort:
            raise _too_large(self.blamed())

    def blamed(self) -> Window | None:
        """The window with the most states, if that is more than a few."""
        windows = [table for table in self.tables if table.window]
        largest = max(windows, key=lambda table: len(table.states), default=None)
        matters = largest and 20 * len(largest.states) > len(self.tables[0].states)
        return largest.window if largest and matters else None

    def automaton(self, runs: Runs) -> Automaton:
        n, blamed = len(self.phase_of), self.blamed()
        if len(self.arcs) * n > MAX_ARC_PERIODS:
            raise TooLargeError(
                f"rule has an automaton of {len(self.arcs):,} arcs, which on {n:,} periods is past "
                f"the limit of {MAX_ARC_PERIODS:,} arcs times periods{blame(blamed)}"
            )
        arcs = sorted(self.arcs, key=lambda arc: arc[2])
        source, symbol, target, after = np.array(arcs, dtype=int).reshape(-1, 4).T
        open_in = np.zeros((len(self.phases), len(arcs)), bool)
        used = [self.arcs[arc] for arc in arcs]
        columns = [column for column, phases in enumerate(used) for _ in phases]
        open_in[[phase for phases in used for phase in phases], columns] = True
        phase = np.array(self.phase_of)
        if runs.varies:
            open_in, phase = open_in[phase], np.arange(n)
        known = self.tables[0].states
        ages = np.array([one.ages for one in known], int).reshape(len(known), len(runs.lengths))
        own = np.array([state[0] for state in self.states], dtype=int)
        runs.close(open_in, ages[own[source]], ages[after])
        last = np.array([one.last for one in known], dtype=int)[own]
        whole = Automaton(last, source, symbol, target, open_in, phase, blame(blamed))
        return whole.restricted((ages[own[source]] != UNKNOWN).all(axis=1), open_in, phase)


def blame(window: Window | None) -> str:
    """The end of a message on size."""
    return f", mostly because of {shown(window)}" if window else ""


def _too_large(window: Window | None) -> TooLargeError:
    limit = (
        "limit on its size" if window else f"limit of {MAX_STATES:,} states or {_MAX_ARCS:,} arcs"
    )
    return TooLargeError(f"rule has an automaton past the {limit}{blame(window)}")
