"""The linear relaxation of the encoding, solved roughly. It guides steps and bounds nothing."""

from __future__ import annotations

from collections.abc import Sequence

from ortools.linear_solver import pywraplp

from . import rings
from .draft import Draft
from .reading import LinearRows
from .session import Session

_MOST_VARIABLES = 30_000
"""Of the model. Up to here the relaxation takes a few seconds at most."""

_PDLP = """termination_criteria {
    simple_optimality_criteria { eps_optimal_absolute: 1e-4 eps_optimal_relative: 1e-4 }
    iteration_limit: 8000
}"""
"""A first-order method is several times as fast as the simplex here, and exact enough."""

_NEARLY_WHOLE = 0.1
"""How far from an integer a value may be and still count as it."""


def whole_values(
    session: Session, draft: Draft, flowing: Sequence[rings.Flowing]
) -> dict[int, int]:
    """The variables that the relaxation, with these flows, leaves at an integer, and that."""
    if session.variables > _MOST_VARIABLES:
        return {}
    session.announce("linear relaxation")
    builder = rings.with_flows(session, draft, flowing)
    read = LinearRows(builder.proto)
    read.add(range(len(builder.proto.constraints)), session)
    lp = pywraplp.Solver.CreateSolver("PDLP")
    lp.SetSolverSpecificParametersAsString(_PDLP)
    variables = [lp.NumVar(*read.range_of(variable), "") for variable in range(read.variables)]
    for row in read.rows:
        constraint = lp.Constraint(row.low, row.high)
        for variable, coefficient in row.terms.items():
            constraint.SetCoefficient(variables[variable], coefficient)
    for variable, cost in zip(session.objective.variables, session.objective.coefficients):
        lp.Objective().SetCoefficient(variables[variable], cost)
    session.check()
    with session.interrupting(lp.InterruptSolve):
        status = lp.Solve()
    if status not in (lp.OPTIMAL, lp.FEASIBLE):
        return {}
    values = (variable.solution_value() for variable in variables[: session.variables])
    return {v: round(x) for v, x in enumerate(values) if abs(x - round(x)) <= _NEARLY_WHOLE}
