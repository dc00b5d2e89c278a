"""`solve`: the plain call's answer, by stages that only a finished model allows."""

from __future__ import annotations

import re
import warnings
from functools import partial
from importlib.metadata import version
from typing import Any

from ortools.sat.python import cp_model

from ..arguments import shown
from ..cpsat.compat import internals
from ..cpsat.compat.answers import noting_solve
from ..cpsat.compat.protos import fields_set
from ..cpsat.operands import as_model, as_solver
from .inventory import Inventory
from .session import Session
from .settings import parameters_for
from .stages import run_stages
from .threads import supervise

_ONE_STAGE = re.compile(
    "enumerate_all|fill_|fix_variables|stop_after_(presolve|root)|search_branching|debug_|"
    "log_to_response|max_(deterministic|number_of_conflicts|num_deterministic)"
)
"""Parameters whose meaning is tied to one search of the caller's very model."""


def solve(
    model: cp_model.CpModel,
    solver: cp_model.CpSolver,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    """Stand in for `solver.solve(model, callback)`, and return the status.

    It picks parameters, tightens a private copy and works in stages. The status, `solver.value`,
    the objective and its bound mean what they would after the plain call, and the time limit
    covers all stages. The callback sees only true solutions. Parameters that the caller has set
    are respected, and the model and the parameters are left as they were.
    """
    as_solver(solver)
    if not (callback is None or isinstance(callback, cp_model.CpSolverSolutionCallback)):
        raise TypeError(f"callback is {shown(callback)}; give a CpSolverSolutionCallback or None")
    inventory, given = Inventory(as_model(model)), solver.parameters
    if _is_one_search(given) or inventory.is_empty or not _can_stage():
        settings = {} if given.enumerate_all_solutions else inventory.settings
        with internals.shadowed(solver, parameters=parameters_for(given, settings)):
            return solver.solve(model, callback)

    session = Session(model, solver, callback)
    with noting_solve(model, solver, None), internals.stopping(solver, callback, session.stop):
        supervise(session, partial(run_stages, session, inventory), given.catch_sigint_signal)
        response = session.close()
        internals.install(solver, response)
    if session.error:
        raise session.error
    status: cp_model.CpSolverStatus = response.status
    return status


def _is_one_search(given: Any) -> bool:
    defaults = type(given)()
    tied = (name for name in fields_set(given) if _ONE_STAGE.match(name))
    is_tied = any(getattr(given, name) != getattr(defaults, name) for name in tied)
    return is_tied or not given.max_time_in_seconds >= 0  # The plain call reports the latter.


def _can_stage() -> bool:
    if not internals.behave_as_expected():
        warnings.warn(
            f"OR-Tools {version('ortools')} does not behave as cpcyclic expects, so solve makes "
            "one tuned plain call, which is exact but may be slower; upgrade cpcyclic",
            RuntimeWarning,
            stacklevel=3,
        )
    return internals.behave_as_expected()
