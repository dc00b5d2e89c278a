"""The linear programme over schedules, whose duals lead to the best bound: column generation."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from ...horizon.automaton import Array
from ..session import Session
from .bound import price_all
from .problem import Column, Problem

_GLOP = "use_preprocessing:false use_scaling:false"
"""With either, GLOP would not start from its last basis."""

_SMOOTHING = 0.7
"""The weight of the best duals so far against the programme's, which jump about."""

_TINY = 1e-6


class Master:
    """Rows without free variables join it when they are first broken. Any row may be broken at the
    price `breach`, so that it always has a solution.

    Attributes:
        mixes: for each person, the columns in use and their shares, the largest last.
        value: the programme's. `bound` is the best so far, which `best_duals` gave.
    """

    def __init__(self, session: Session, problem: Problem, duals: Array, breach: float) -> None:
        self._session, self._problem, self._breach = session, problem, breach
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._lp.SetSolverSpecificParametersAsString(_GLOP)
        self._objective = self._lp.Objective()
        self._one_each = [self._lp.Constraint(1, 1) for _ in problem.people]
        self._columns: list[dict[bytes, tuple[Column, Any]]] = [{} for _ in problem.people]
        self._rows: dict[int, Any] = {}
        self._add_rows(np.union1d(problem.free.row, np.flatnonzero(self._broken(0 * duals))))
        free = [self._lp.NumVar(*ends, "") for ends in problem.free_ranges.T.tolist()]
        for variable, cost in zip(free, problem.free.costs.tolist()):
            self._objective.SetCoefficient(variable, cost)
        for row, i, coefficient in zip(*(entries.tolist() for entries in problem.free[:3])):
            self._rows[row].SetCoefficient(free[i], coefficient)
        self.mixes: dict[int, list[tuple[Column, float]]] = {}
        self.value, self.best_duals = math.inf, duals
        self.bound, columns = price_all(session, problem, duals)
        self.add(enumerate(columns))

    def add(self, columns: Iterable[tuple[int, Column]]) -> bool:
        """Whether any is new."""
        before, rows = self._lp.NumVariables(), self._rows
        for who, column in columns:
            if (key := column.key) not in self._columns[who]:
                variable = self._lp.NumVar(0, math.inf, "")
                self._columns[who][key] = column, variable
                self._objective.SetCoefficient(variable, column.cost)
                self._one_each[who].SetCoefficient(variable, 1)
                for row, amount in zip(column.rows.tolist(), column.amounts.tolist()):
                    if row in rows:
                        rows[row].SetCoefficient(variable, amount)
        return bool(self._lp.NumVariables() > before)

    def improve(self, seconds: float) -> bool:
        """Solve the programme and price everybody. Whether another round can gain anything."""
        if not self._solve(self._session.elapsed + seconds):
            return False
        duals = np.zeros(len(self.best_duals))
        duals[list(self._rows)] = [row.dual_value() for row in self._rows.values()]
        shares = [row.dual_value() for row in self._one_each]
        for smoothing in (_SMOOTHING, 0):
            point = smoothing * self.best_duals + (1 - smoothing) * duals
            bound, columns = price_all(self._session, self._problem, point)
            if bound > self.bound:
                self.bound, self.best_duals = bound, point
            gains = [shares[i] + duals[c.rows] @ c.amounts - c.cost for i, c in enumerate(columns)]
            if self.add(
                (i, c) for i, c in enumerate(columns) if gains[i] > _TINY * (1 + abs(c.cost))
            ):
                return True
        return False

    def _solve(self, deadline: float) -> bool:
        while True:
            self._session.check()
            self._lp.SetTimeLimit(max(1, int(1000 * min(deadline - self._session.elapsed, 1e6))))
            with self._session.interrupting(self._lp.InterruptSolve):
                if self._lp.Solve() != self._lp.OPTIMAL:
                    return False
            activity = np.zeros(len(self.best_duals))
            for who, columns in enumerate(self._columns):
                shares = (
                    (column, variable.solution_value()) for column, variable in columns.values()
                )
                self.mixes[who] = sorted((s for s in shares if s[1] > _TINY), key=lambda s: s[1])
                for column, share in self.mixes[who]:
                    activity[column.rows] += share * column.amounts
            self.value = self._objective.Value()
            broken = np.setdiff1d(np.flatnonzero(self._broken(activity)), list(self._rows))
            if not len(broken):
                return True
            self._add_rows(broken)

    def _broken(self, activity: Array) -> Array:
        low, high = self._problem.low, self._problem.high
        broken: Array = (activity < low - _TINY) | (activity > high + _TINY)
        return broken

    def _add_rows(self, rows: Array) -> None:
        low, high = self._problem.low, self._problem.high
        is_new = np.zeros(len(low), bool)
        is_new[rows] = True
        for row in rows.tolist():
            constraint = self._rows[row] = self._lp.Constraint(low[row], high[row])
            for sign, bound in ((1, low[row]), (-1, high[row])):
                if math.isfinite(bound):
                    variable = self._lp.NumVar(0, math.inf, "")
                    self._objective.SetCoefficient(variable, self._breach)
                    constraint.SetCoefficient(variable, sign)
        for columns in self._columns:
            for column, variable in columns.values():
                for i in np.flatnonzero(is_new[column.rows]).tolist():
                    self._rows[int(column.rows[i])].SetCoefficient(variable, column.amounts[i])
