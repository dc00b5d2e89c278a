"""The least cost of a few whole variables, such as the slack of one person's soft total."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from ...cpsat.posting.builder import INFINITY, Builder
from ...horizon.automaton import Array

_LP_ERROR = 1e-6
"""Relative. What is taken off the relaxation's cost before it is rounded up."""

_EFFORT = 0.002
"""Deterministic seconds for the whole cost, where the relaxation's solution is not whole."""

_MOST_SEARCHES = 40
"""Such searches for one set of rows. After them the relaxation's cost has to do."""

Rows: TypeAlias = tuple[tuple[tuple[tuple[int, int], ...], float, float], ...]
"""Each has pairs of a variable's position and its coefficient, and two bounds."""


class Free(NamedTuple):
    """A variable that belongs to no person."""

    low: int
    high: int
    cost: int


@lru_cache(maxsize=256)
def least_costs(rows: Rows, free: tuple[Free, ...], sums: tuple[tuple[int, ...], ...]) -> Array:
    """For each tuple of what else is in the rows, a bound on the cost, which is mostly exact."""
    lp = pywraplp.Solver.CreateSolver("GLOP")
    lp.SetSolverSpecificParametersAsString("use_preprocessing:false")
    variables = [lp.NumVar(low, high, "") for low, high, _ in free]
    for variable, (_, _, cost) in zip(variables, free):
        lp.Objective().SetCoefficient(variable, cost)
    constraints = [lp.Constraint() for _ in rows]
    for constraint, (terms, _, _) in zip(constraints, rows):
        for i, coefficient in terms:
            constraint.SetCoefficient(variables[i], coefficient)
    costs, searches = [], 0
    for added in sums:
        for constraint, (_, low, high), number in zip(constraints, rows, added):
            constraint.SetBounds(low - number, high - number)
        status, least = lp.Solve(), float(sum(min(a * cost, b * cost) for a, b, cost in free))
        if status == lp.OPTIMAL:
            relaxed = lp.Objective().Value()
            least = math.ceil(relaxed - _LP_ERROR * (1 + abs(relaxed)))
            values = np.array([variable.solution_value() for variable in variables])
            if np.abs(values - np.rint(values)).max() > _LP_ERROR and searches < _MOST_SEARCHES:
                least, searches = max(least, _whole_cost(rows, free, added)), searches + 1
        costs.append(math.inf if status == lp.INFEASIBLE else least)
    return np.array(costs, float)


@lru_cache(maxsize=4096)
def _whole_cost(rows: Rows, free: tuple[Free, ...], added: tuple[int, ...]) -> float:
    builder, solver = Builder(cp_model.CpModel()), cp_model.CpSolver()
    costs = [(cost, builder.free(low, high)) for low, high, cost in free]
    for (terms, low, high), number in zip(rows, added):
        bounds = int(max(low - number, -INFINITY)), int(min(high - number, INFINITY))
        builder.linear([(coefficient, i) for i, coefficient in terms], *bounds)
    builder.model.minimize(builder.expression(costs))
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
    solver.parameters.max_deterministic_time = _EFFORT
    status = solver.solve(builder.model)
    if status == cp_model.OPTIMAL:
        return solver.objective_value
    return math.inf if status == cp_model.INFEASIBLE else -math.inf
