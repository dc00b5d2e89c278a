"""The cheapest ring, by shortest path."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arguments import MAX_PERIODS, TooLargeError, Value
from ..horizon.automaton import Array, Automaton
from ..horizon.shortest import Step, distances, walk_to
from ..rule import Line, Rule, as_line, as_prices, as_rule, as_symbols, check_length
from .walks import automaton_of, check_steps, round_trips


@dataclass(frozen=True)
class PricedRing:
    """A schedule and what it costs."""

    sequence: tuple[Value, ...]
    cost: float


def cheapest(
    rule: Rule,
    costs: Iterable[float] | Mapping[Any, Iterable[float]],
    *,
    start_costs: float | Iterable[float] | Mapping[Any, float | Iterable[float]] | None = None,
    line: Line | None = None,
) -> PricedRing | None:
    """The cheapest schedule that obeys the rule, or `None` if none does.

    Args:
        costs: the `n` prices of being on, or a mapping from a value or group to its `n` prices.
            A value that is left out is free.
        start_costs: the price of starting an on-run, as one number or `n`; or a mapping from a
            value or group to that. An endless run has no start.

    Integer prices give an exact integer cost, however large.
    """
    holding = _as_prices(as_rule(rule), costs, "costs", None)
    n = len(holding[0][1]) if holding else 0
    line = as_line(rule, line)
    check_length(rule, n, f"costs has {n} prices", line)
    if n > MAX_PERIODS:
        raise TooLargeError(f"costs has {n:,} prices; give at most {MAX_PERIODS:,}")
    starting = [] if start_costs is None else _as_prices(rule, start_costs, "start_costs", n)
    automaton = automaton_of(rule, n, line)
    if not len(automaton.seams):
        return None

    payers = [np.isin(automaton.symbol, symbols) for symbols, _ in holding]
    payers += [automaton.starts(symbols) for symbols, _ in starting]
    prices = [row for _, row in holding + starting]
    flat = [price for row in prices for price in row]
    in_floats = any(isinstance(price, float) for price in flat) or (
        all(isinstance(price, int) for price in flat) and sum(map(abs, flat)) < 2**53
    )
    check_steps(automaton, max(5, len(automaton.seams)) * (1 if in_floats else 20))
    dtype = float if in_floats else object
    arcs = _shortest_closed_walk(automaton, np.array(prices, dtype).T, np.array(payers, dtype))
    if arcs is None:
        return None
    cost = sum(row[t] for t, arc in enumerate(arcs) for row, pay in zip(prices, payers) if pay[arc])
    return PricedRing(tuple(rule.values[automaton.symbol[arc]] for arc in arcs), cost)


def _shortest_closed_walk(automaton: Automaton, prices: Array, payers: Array) -> list[int] | None:
    """The arcs of the cheapest closed walk, where period `t` costs `prices[t] @ payers`."""
    by_phase = [
        Step(arcs, automaton.source[arcs], automaton.target[arcs], automaton.states)
        for arcs in map(np.flatnonzero, automaton.open_in)
    ]
    steps = [by_phase[phase] for phase in automaton.phase.tolist()]

    def lengths(t: int) -> Array:
        on_arcs: Array = (prices[t] @ payers)[steps[t].arcs, None]
        return on_arcs

    def advance(t: int, table: Array) -> Array:
        step: Step = steps[t]
        return step.advance(table, lengths(t))

    costs = round_trips(automaton, advance, 0, math.inf, prices.dtype)
    if min(costs) == math.inf:
        return None
    seam = automaton.seams[costs.index(min(costs))]
    start = np.full((automaton.states, 1), math.inf, dtype=prices.dtype)
    start[seam] = 0
    return walk_to(steps, list(distances(steps, start, lengths)), lengths, int(seam))


def _as_prices(
    rule: Rule, given: Any, name: str, n: int | None
) -> list[tuple[list[int], list[Any]]]:
    """Pairs of the symbols that pay and their price in each period."""
    prices = as_prices(rule, given, name, n)
    return [(as_symbols(rule, key, name), row) for key, row in prices]
