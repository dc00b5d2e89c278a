"""The linear relaxation of the encoding, solved roughly. It guides steps and bounds nothing.

It has many optima, and differs from a solution nearly everywhere. With a toll on each change it
pulls at only a few cells, which belong together however far apart they lie.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from ..horizon.automaton import Array
from . import rings
from .draft import Draft
from .reading import LinearRows
from .regions import Cells
from .session import Session

MOST_VARIABLES = 30_000
"""Of the model. Up to here the relaxation takes a few seconds at most."""


class _Precision(NamedTuple):
    """For PDLP, a first-order method that is several times as fast as the simplex here."""

    error: float
    iterations: int


_FINE, _ROUGH = _Precision(1e-4, 8_000), _Precision(3e-3, 4_000)
"""Without tolls, and with them, when a few hundred iterations are usual."""

_NEARLY_WHOLE = 0.1
"""How far from an integer a value may be and still count as it."""

_NOISE = 0.02
"""A smaller change under tolls is the method's error."""

_FIRST_TOLL, _LEAST_TOLL = 0.1, 0.03
"""Shares of a middling price, and of the lowest."""

_SCATTER = 3.3
"""The most that one pull's toll differs from the usual one, as a factor."""

_FILLING = 0.8
"""The share of a region that a pull should change. The usual toll follows from that."""

_DAMPING, _MOST_ADJUSTMENT = 0.7, 2.6
"""After a pull it follows this power of the miss, by at most this factor."""

_DEAREST = 300
"""Tolls. Higher prices are lowered to this, since they slow the method down."""

_EFFORT_AN_ENTRY, _ITERATIONS_TO_LOAD = 2e-9, 180
"""The deterministic seconds that an iteration is worth, and the iterations that loading is."""


class Relaxation:
    """That of the draft, with flows for these schedules. One thread may use it at a time.

    Attributes:
        effort: the deterministic seconds that it last took.
    """

    def __init__(
        self, session: Session, draft: Draft, flowing: Sequence[rings.Flowing], cells: Cells
    ) -> None:
        session.announce("linear relaxation")
        self._session, self._cells = session, cells
        proto = rings.with_flows(session, draft, flowing).proto
        read = LinearRows(proto)
        read.add(range(len(proto.constraints)), session)
        self._lp = lp = pywraplp.Solver.CreateSolver("PDLP")
        self._variables = [lp.NumVar(*read.range_of(v), "") for v in range(read.variables)]
        for row in read.rows:
            constraint = lp.Constraint(row.low, row.high)
            for variable, coefficient in row.terms.items():
                constraint.SetCoefficient(self._variables[variable], coefficient)
        self._entries, self.effort = sum(len(row.terms) for row in read.rows), 0.0
        sizes = [abs(price) for price in session.objective.coefficients if price] or [1]
        self._least_toll, self._most_toll = _LEAST_TOLL * min(sizes), max(sizes)
        self._toll = _FIRST_TOLL * math.sqrt(min(sizes) * max(sizes))

    def whole_values(self) -> dict[int, int]:
        """The variables of the cells that it leaves at an integer, and that."""
        found = self._solve(self._costs(self._session.objective.coefficients), _FINE)
        values = zip(self._cells.variables.tolist(), [] if found is None else found.tolist())
        return {v: round(x) for v, x in values if abs(x - round(x)) <= _NEARLY_WHOLE}

    def pull(self, values: Array, prices: Array, size: float, rng: random.Random) -> Array:
        """For each period of the cells, how far it moves from these values; nowhere if PDLP fails.

        Args:
            prices: of the objective's variables.
            size: of the region that is wanted.
        """
        cells, toll = self._cells, self._toll * _SCATTER ** rng.uniform(-1, 1)
        costs = self._costs(np.clip(prices / toll, -_DEAREST, _DEAREST))
        tolls = np.random.default_rng(rng.getrandbits(64)).uniform(0.5, 1.5, len(values))
        costs[cells.variables] += np.where(values > 0, -tolls, tolls) * ~cells.is_number
        found = self._solve(costs, _ROUGH)
        changes = np.zeros(cells.total) if found is None else cells.greatest(abs(found - values))
        changes[changes < _NOISE] = 0
        excess = math.inf if found is None else np.count_nonzero(changes) / (_FILLING * size)
        self._toll *= min(max(excess**_DAMPING, 1 / _MOST_ADJUSTMENT), _MOST_ADJUSTMENT)
        self._toll = min(max(self._toll, self._least_toll), self._most_toll)
        return changes

    def _costs(self, prices: Sequence[int] | Array) -> Array:
        costs = np.zeros(len(self._variables))
        np.add.at(costs, np.array(self._session.objective.variables, int), prices)
        return costs

    def _solve(self, costs: Array, precision: _Precision) -> Array | None:
        """The values of the cells' variables."""
        lp, (error, iterations) = self._lp, precision
        lp.SetSolverSpecificParametersAsString(
            f"termination_criteria {{ iteration_limit: {iterations} simple_optimality_criteria "
            f"{{ eps_optimal_absolute: {error} eps_optimal_relative: {error} }} }}"
        )
        objective, priced = lp.Objective(), np.flatnonzero(costs)
        objective.Clear()
        for variable, cost in zip(priced.tolist(), costs[priced].tolist()):
            objective.SetCoefficient(self._variables[variable], cost)
        self._session.check()
        with self._session.interrupting(lp.InterruptSolve):
            is_solved = lp.Solve() in (lp.OPTIMAL, lp.FEASIBLE)
        iterations = lp.iterations() if is_solved else iterations
        self.effort = _EFFORT_AN_ENTRY * self._entries * (iterations + _ITERATIONS_TO_LOAD)
        if not is_solved:
            return None
        return np.array([self._variables[v].solution_value() for v in self._cells.variables])
