"""`solve`: the plain call's answer, by methods that only a finished model allows.

`strategy` chooses among the components, and `params` holds their tuning.

| Folder | Holds |
|---|---|
| `runtime` | The clock, the incumbent and its bound, the log, and the runs of CP-SAT |
| `model` | Views of the caller's model, and the working copy |
| `colgen`, `lns` | Column generation and large neighbourhood search, run by the `portfolio` |
| `rotation`, `fleet` | Subtour elimination, and a restricted master heuristic |
"""

from __future__ import annotations

import re
import warnings
from importlib.metadata import version
from typing import Any

from ortools.sat.python import cp_model

from ..arguments import shown
from ..cpsat.compat import internals
from ..cpsat.compat.answers import noting_solve
from ..cpsat.compat.protos import fields_set
from ..cpsat.operands import as_model, as_solver
from .model.inventory import Inventory
from .model.objective import Objective
from .params import Params
from .runtime.clock import Clock
from .runtime.cpsat_parameters import parameters_for
from .runtime.runner import Refused
from .runtime.session import Session
from .runtime.threads import stopped_by_ctrl_c, supervise
from .strategy import Strategy, settings_for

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
    return solve_with(Params(), model, solver, callback)


def solve_with(
    params: Params,
    model: cp_model.CpModel,
    solver: cp_model.CpSolver,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    """`solve` with other tuning, for tests and benchmarks."""
    as_solver(solver)
    if not (callback is None or isinstance(callback, cp_model.CpSolverSolutionCallback)):
        raise TypeError(f"callback is {shown(callback)}; give a CpSolverSolutionCallback or None")
    inventory, given = Inventory(as_model(model)), solver.parameters
    clock = Clock(given.max_time_in_seconds)
    if _is_one_search(given) or inventory.is_empty or not _can_stage() or model.validate():
        settings = settings_for(model, inventory, params.strategy)
        settings = {} if given.enumerate_all_solutions else settings
        with internals.shadowed(solver, parameters=parameters_for(given, settings)):
            return solver.solve(model, callback)

    with (
        noting_solve(model, solver, None),
        internals.stopping(solver, callback, clock.stop),
        stopped_by_ctrl_c(clock, given.catch_sigint_signal),
    ):
        session = Session(model, solver, callback, Objective(model.proto), clock, params)
        strategy = Strategy(session, inventory)
        supervise(session, strategy.run)
        response = session.close(strategy.core)
        if isinstance(clock.error, Refused):
            response.status, response.solution_info = cp_model.MODEL_INVALID, str(clock.error)
        internals.install(solver, response)
    if clock.error and not isinstance(clock.error, Refused):
        raise clock.error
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
            stacklevel=4,
        )
    return internals.behave_as_expected()
