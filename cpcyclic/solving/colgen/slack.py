"""The least cost of a few whole variables, such as the slack of one person's soft total."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from ...cpsat.posting.builder import INFINITY, Builder
from ...horizon.automaton import Array

_INTEGRALITY = 1e-6
"""How far from an integer GLOP leaves a value that is one."""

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
        is_solved = lp.Solve() == lp.OPTIMAL
        duals = [constraint.dual_value() if is_solved else 0 for constraint in constraints]
        least = _lagrangian_bound(rows, free, added, duals)
        values = np.array(
            [variable.solution_value() if is_solved else 0.5 for variable in variables]
        )
        is_fractional = np.abs(values - np.rint(values)).max() > _INTEGRALITY
        if is_fractional and least < math.inf and searches < _MOST_SEARCHES:
            least, searches = max(least, _whole_cost(rows, free, added)), searches + 1
        costs.append(least)
    return np.array(costs, float)


def _lagrangian_bound(
    rows: Rows, free: tuple[Free, ...], added: tuple[int, ...], duals: list[float]
) -> float:
    """It holds for any duals, and is worked out in fractions, so GLOP's errors cannot spoil it."""
    bound, prices = Fraction(0), [Fraction(variable.cost) for variable in free]
    for (terms, low, high), number, dual in zip(rows, added, duals):
        reaches = [sorted((a * free[i].low, a * free[i].high)) for i, a in terms]
        least, most = (number + sum(reach[end] for reach in reaches) for end in (0, 1))
        if most < low or high < least:
            return math.inf
        side = low if dual > 0 else high
        if dual and math.isfinite(side):
            bound += Fraction(dual) * (int(side) - number)
            for i, coefficient in terms:
                prices[i] -= Fraction(dual) * coefficient
    bound += sum(min(price * low, price * high) for price, (low, high, _) in zip(prices, free))
    return math.ceil(bound)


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
        return int(solver.response_proto.inner_objective_lower_bound)
    return math.inf if status == cp_model.INFEASIBLE else -math.inf
