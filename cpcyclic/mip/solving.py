"""Hands a linear model to OR-Tools' MathOpt for solving."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import timedelta

from ortools.math_opt.python import mathopt

from .linear import LinearModel, Row

SOLVERS = {
    "highs": mathopt.SolverType.HIGHS,
    "scip": mathopt.SolverType.GSCIP,
    "glop": mathopt.SolverType.GLOP,
}

_LONGEST = 10**9
"""Seconds. Any longer a limit means the same, and may not fit in a `timedelta`."""


def minimum(
    linear: LinearModel, costs: Sequence[float], relax: bool, solver: str, seconds: float | None
) -> list[float] | None:
    """The outer columns of a cheapest point under their `costs`, or `None`.

    An integral relaxed optimum saves the search, which raises `TimeoutError` after `seconds`.
    """
    outer = linear.outer
    # Rows that only define `y` and `z` are dense, and slow the simplex method down tenfold.
    parts = {column: [column] for column in outer}
    for row in linear.rows:
        if row.defines is not None:
            parts[row.defines] = [column for column in row.terms if column != row.defines]
    moved = [0.0] * len(linear.columns)
    for column, cost in zip(outer, costs):
        for part in parts[column]:
            moved[part] += cost
    rows = [row for row in linear.rows if row.defines is None]
    model = _as_mathopt(linear, rows, enumerate(moved), False)
    values = solve(model, solver, [model.get_variable(i) for i in range(len(moved))])
    if values is None:
        return None
    point = [sum(values[part] for part in parts[column]) for column in outer]
    if relax or all(abs(value - round(value)) < 1e-9 for value in point):
        return point
    model = _as_mathopt(linear, linear.rows, zip(outer, costs), True)
    return solve(model, solver, [model.get_variable(column) for column in outer], seconds)


def relaxation(linear: LinearModel) -> tuple[mathopt.Model, list[mathopt.Variable]]:
    """A continuous model with no objective, and its outer columns."""
    model = _as_mathopt(linear, linear.rows, [], False)
    return model, [model.get_variable(column) for column in linear.outer]


def _as_mathopt(
    linear: LinearModel, rows: list[Row], costs: Iterable[tuple[int, float]], integer: bool
) -> mathopt.Model:
    """`costs` pairs a column with its cost. Only the outer columns are ever integer."""
    integers = set(linear.outer if integer else ())
    model = mathopt.Model()
    columns = [
        model.add_variable(lb=0, ub=1, is_integer=column in integers)
        for column in range(len(linear.columns))
    ]
    for column, cost in costs:
        model.objective.set_linear_coefficient(columns[column], cost)
    for row in rows:
        constraint = model.add_linear_constraint(lb=row.low, ub=row.high)
        for column, coefficient in row.terms.items():
            constraint.set_coefficient(columns[column], coefficient)
    return model


def solve(
    model: mathopt.Model,
    solver: str,
    variables: Sequence[mathopt.Variable],
    seconds: float | None = None,
) -> list[float] | None:
    """The values of `variables` in an optimum, or `None` if the model is infeasible."""
    exact = mathopt.SolveParameters(relative_gap_tolerance=0, absolute_gap_tolerance=0)
    if seconds is not None:
        exact.time_limit = timedelta(seconds=min(seconds, _LONGEST))
    return values_in(mathopt.solve(model, SOLVERS[solver], params=exact), variables)


def values_in(
    result: mathopt.SolveResult, variables: Sequence[mathopt.Variable]
) -> list[float] | None:
    reason = mathopt.TerminationReason
    if result.termination.reason in (reason.INFEASIBLE, reason.INFEASIBLE_OR_UNBOUNDED):
        return None  # Every column is bounded, so the second means the first.
    if result.termination.limit == mathopt.Limit.TIME:
        raise TimeoutError
    if result.termination.reason != reason.OPTIMAL:
        raise RuntimeError(f"the solver gave no answer: {result.termination}")
    return list(result.variable_values(variables))
