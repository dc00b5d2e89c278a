"""The LP relaxation of the encoding, solved roughly. It guides the LNS and bounds nothing.

RINS fixes the cells on which it agrees with the solution. But it has many optima, and differs from
a solution nearly everywhere. With a proximity term, which charges each change, it moves only a few
cells, and those belong together however far apart they lie.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

import numpy as np
from ortools.linear_solver import pywraplp

from ...cpsat.compat.protos import native
from ...horizon.automaton import Array
from ..model.callers import read_constraints, read_domains
from ..model.linear import linear_rows
from ..model.reformulation import FlowPlan, with_flows
from ..model.relations import LIBRARY, relations_of
from ..model.working_copy import WorkingCopy
from ..runtime.session import Session
from .neighbourhoods import Cells


class Relaxation:
    """That of the working copy, with these flows. One thread may use it at a time.

    Attributes:
        dtime: what its last solve was worth.
    """

    def __init__(
        self, session: Session, working: WorkingCopy, flows: Sequence[FlowPlan], cells: Cells
    ) -> None:
        session.announce("LP relaxation")
        self._session, self._cells = session, cells
        self._params = params = session.params.lns.relaxation
        proto = native(with_flows(session, working, flows).proto)
        ranges, _ = read_domains(proto, session.check)
        constraints = read_constraints(proto, range(len(proto.constraints)), session.check)
        relations = (one for constraint in constraints for one in relations_of(constraint, LIBRARY))
        rows = [row for relation in relations for row in linear_rows(relation, ranges)]
        self._lp = lp = pywraplp.Solver.CreateSolver("PDLP")
        self._variables = [lp.NumVar(low, high, "") for low, high in ranges]
        for row in rows:
            constraint = lp.Constraint(row.low, row.high)
            for variable, coefficient in row.terms.items():
                constraint.SetCoefficient(self._variables[variable], coefficient)
        self._entries, self.dtime = sum(len(row.terms) for row in rows), 0.0
        sizes = [abs(price) for price in session.objective.coefficients if price] or [1]
        self._min_weight, self._max_weight = params.min_weight_share * min(sizes), max(sizes)
        self._weight = params.first_weight_share * math.sqrt(min(sizes) * max(sizes))
        """The usual one of the proximity term."""

    def integral_values(self) -> dict[int, int]:
        """The variables of the cells that it leaves at an integer, and that."""
        found = self._solve(self._costs(self._session.objective.coefficients), *self._params.fine)
        if found is None:
            return {}
        values = zip(self._cells.variables.tolist(), found.tolist())
        tolerance = self._params.integrality_tolerance
        return {variable: round(x) for variable, x in values if abs(x - round(x)) <= tolerance}

    def changes_near(self, values: Array, prices: Array, size: float, rng: random.Random) -> Array:
        """For each period of the cells, how far it moves from these values; nowhere if PDLP fails.

        Args:
            prices: of the objective's variables.
            size: of the neighbourhood that is wanted.
        """
        cells, params = self._cells, self._params
        weight = self._weight * params.scatter ** rng.uniform(-1, 1)
        costs = self._costs(np.clip(prices / weight, -params.max_price, params.max_price))
        proximity = np.random.default_rng(rng.getrandbits(64)).uniform(0.5, 1.5, len(values))
        costs[cells.variables] += np.where(values > 0, -proximity, proximity) * ~cells.is_number
        found = self._solve(costs, *params.rough)
        if found is None:
            self._adjust_weight(math.inf)
            return np.zeros(cells.total)
        changes = cells.greatest(abs(found - values))
        changes[changes < params.noise] = 0
        self._adjust_weight(np.count_nonzero(changes) / (params.filling_share * size))
        return changes

    def _adjust_weight(self, excess: float) -> None:
        """`excess` is the cells that moved, over those that should."""
        most = self._params.max_adjustment
        self._weight *= min(max(excess**self._params.damping, 1 / most), most)
        self._weight = min(max(self._weight, self._min_weight), self._max_weight)

    def _costs(self, prices: Sequence[int] | Array) -> Array:
        costs = np.zeros(len(self._variables))
        np.add.at(costs, np.array(self._session.objective.variables, int), prices)
        return costs

    def _solve(self, costs: Array, tolerance: float, iterations: int) -> Array | None:
        """The values of the cells' variables."""
        lp, params = self._lp, self._params
        lp.SetSolverSpecificParametersAsString(
            f"termination_criteria {{ iteration_limit: {iterations} simple_optimality_criteria "
            f"{{ eps_optimal_absolute: {tolerance} eps_optimal_relative: {tolerance} }} }}"
        )
        objective, priced = lp.Objective(), np.flatnonzero(costs)
        objective.Clear()
        for variable, cost in zip(priced.tolist(), costs[priced].tolist()):
            objective.SetCoefficient(self._variables[variable], cost)
        self._session.check()
        with self._session.clock.interrupting(lp.InterruptSolve):
            is_solved = lp.Solve() in (lp.OPTIMAL, lp.FEASIBLE)
        iterations = (lp.iterations() if is_solved else iterations) + params.loading_iterations
        self.dtime = params.dtime_per_entry * self._entries * iterations
        if not is_solved:
            return None
        return np.array([self._variables[v].solution_value() for v in self._cells.variables])
