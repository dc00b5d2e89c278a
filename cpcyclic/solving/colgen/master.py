"""The restricted master: an LP over the columns so far, whose duals lead to the best bound.

Its duals are stabilised by Wentges smoothing, and rows that seldom bind are added lazily.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from ...horizon.automaton import Array
from ..runtime.session import Session
from .blocks import Column
from .decomposition import Decomposition
from .lagrangian_bound import price_all

_GLOP = "use_preprocessing:false use_scaling:false"
"""With either, GLOP would not start from its last basis."""

_MAX_COST = 1e6
"""Costs are scaled down to this, since GLOP's tolerances are absolute. Float weights need that."""

TOLERANCE = 1e-6
"""GLOP's own, on shares, activities and reduced costs."""


class RestrictedMaster:
    """Rows without free variables join it when they are first broken. Each row has artificial
    variables, so that it always has a solution.

    Attributes:
        combinations: for each person, the columns in use and their shares, the largest last.
        value: the LP's. `bound` is the best so far, which `best_duals` gave.
    """

    def __init__(
        self, session: Session, decomposition: Decomposition, duals: Array, artificial_cost: float
    ) -> None:
        self._session, self._decomposition, self._artificial_cost = (
            session,
            decomposition,
            artificial_cost,
        )
        self._unit = max(1.0, artificial_cost / _MAX_COST)
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._lp.SetSolverSpecificParametersAsString(_GLOP)
        self._objective = self._lp.Objective()
        self._convexity = [self._lp.Constraint(1, 1) for _ in decomposition.pricers]
        self._columns: list[dict[object, tuple[Column, Any]]] = [{} for _ in decomposition.pricers]
        self._rows: dict[int, Any] = {}
        self._add_rows(np.union1d(decomposition.free.row, np.flatnonzero(self._broken(0 * duals))))
        free = [self._lp.NumVar(*ends, "") for ends in decomposition.free_ranges.T.tolist()]
        for variable, cost in zip(free, decomposition.free.costs.tolist()):
            self._set_cost(variable, cost)
        for row, i, coefficient in zip(
            *(
                entries.tolist()
                for entries in (
                    decomposition.free.row,
                    decomposition.free.variable,
                    decomposition.free.coefficient,
                )
            )
        ):
            self._rows[row].SetCoefficient(free[i], coefficient)
        self.combinations: dict[int, list[tuple[Column, float]]] = {}
        self.value, self.best_duals = math.inf, duals
        self.bound, columns = price_all(session, decomposition, duals)
        self.add(enumerate(columns))

    def add(self, columns: Iterable[tuple[int, Column]]) -> bool:
        """Whether any is new."""
        before, rows = self._lp.NumVariables(), self._rows
        for who, column in columns:
            if (key := column.key) not in self._columns[who]:
                variable = self._lp.NumVar(0, math.inf, "")
                self._columns[who][key] = column, variable
                self._set_cost(variable, column.cost)
                self._convexity[who].SetCoefficient(variable, 1)
                for row, amount in zip(
                    self._decomposition.blocks[who].rows[column.amounts != 0].tolist(),
                    column.amounts[column.amounts != 0].tolist(),
                ):
                    if row in rows:
                        rows[row].SetCoefficient(variable, amount)
        return bool(self._lp.NumVariables() > before)

    def improve(self, deadline: float) -> bool:
        """Solve the LP and price everybody. Whether another round can gain anything."""
        if not self._solve(deadline):
            return False
        duals = np.zeros(len(self.best_duals))
        duals[list(self._rows)] = [self._unit * row.dual_value() for row in self._rows.values()]
        shares = [self._unit * row.dual_value() for row in self._convexity]
        for smoothing in (self._session.params.colgen.master.smoothing_share, 0):
            point = smoothing * self.best_duals + (1 - smoothing) * duals
            bound, columns = price_all(self._session, self._decomposition, point)
            if bound > self.bound:
                self.bound, self.best_duals = bound, point
            gains = [
                shares[i] + duals[self._decomposition.blocks[i].rows] @ c.amounts - c.cost
                for i, c in enumerate(columns)
            ]
            improving = [
                (i, c)
                for i, c in enumerate(columns)
                if gains[i] > TOLERANCE * (self._unit + abs(c.cost))
            ]
            if self.add(improving):
                return True
        return False

    def _set_cost(self, variable: Any, cost: float) -> None:
        self._objective.SetCoefficient(variable, cost / self._unit)

    def _solve(self, deadline: float) -> bool:
        while True:
            self._session.check()
            seconds = min(deadline - self._session.clock.elapsed, 1e6)
            self._lp.SetTimeLimit(max(1, int(1000 * seconds)))
            with self._session.clock.interrupting(self._lp.InterruptSolve):
                if self._lp.Solve() != self._lp.OPTIMAL:
                    return False
            activity = np.zeros(len(self.best_duals))
            for who, columns in enumerate(self._columns):
                shares = (
                    (column, variable.solution_value()) for column, variable in columns.values()
                )
                self.combinations[who] = sorted(
                    (s for s in shares if s[1] > TOLERANCE), key=lambda s: s[1]
                )
                for column, share in self.combinations[who]:
                    activity[self._decomposition.blocks[who].rows] += share * column.amounts
            self.value = self._unit * self._objective.Value()
            broken = np.setdiff1d(np.flatnonzero(self._broken(activity)), list(self._rows))
            if not len(broken):
                return True
            self._add_rows(broken)

    def _broken(self, activity: Array) -> Array:
        low, high = self._decomposition.low, self._decomposition.high
        broken: Array = (activity < low - TOLERANCE) | (activity > high + TOLERANCE)
        return broken

    def _add_rows(self, rows: Array) -> None:
        low, high = self._decomposition.low, self._decomposition.high
        is_new = np.zeros(len(low), bool)
        is_new[rows] = True
        for row in rows.tolist():
            constraint = self._rows[row] = self._lp.Constraint(low[row], high[row])
            for sign, bound in ((1, low[row]), (-1, high[row])):
                if math.isfinite(bound):
                    variable = self._lp.NumVar(0, math.inf, "")
                    self._set_cost(variable, self._artificial_cost)
                    constraint.SetCoefficient(variable, sign)
        for block, columns in zip(self._decomposition.blocks, self._columns):
            for column, variable in columns.values():
                for i in np.flatnonzero(is_new[block.rows] * column.amounts).tolist():
                    self._rows[int(block.rows[i])].SetCoefficient(variable, column.amounts[i])
