"""`solve`: the plain call's answer, by stages that only a finished model allows."""

from __future__ import annotations

import re
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ortools.sat.python import cp_model

from ..arguments import shown
from ..cpsat.answer import Answer
from ..cpsat.operands import as_model, as_solver
from ..cpsat.protos import fields_set
from ..cpsat.registry import registry_of
from ..cpsat.responses import install, shadowed
from .session import Session
from .settings import parameters_for
from .stages import Plan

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
    registry = registry_of(as_model(model))
    registry.answer = None
    status = _solved(model, solver, callback)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        registry.answer = Answer(solver)
    return status


def _solved(
    model: cp_model.CpModel, solver: cp_model.CpSolver, callback: Any
) -> cp_model.CpSolverStatus:
    given = solver.parameters
    plan, defaults = Plan(model), type(given)()
    tied = (name for name in fields_set(given) if _ONE_STAGE.match(name))
    is_tied = any(getattr(given, name) != getattr(defaults, name) for name in tied)
    if not plan.staged or is_tied or model.validate() or not given.max_time_in_seconds >= 0:
        settings = {} if given.enumerate_all_solutions else plan.settings
        with shadowed(solver, parameters=parameters_for(given, settings)):
            return solver.solve(model, callback)

    session = Session(model, solver, callback)
    with shadowed(solver, stop_search=session.stop), _stopped_by_ctrl_c(session, given):
        _in_a_thread(session, lambda: plan.run(session))
    response = session.response()
    install(solver, model, response)
    if session.error:
        raise session.error
    status: cp_model.CpSolverStatus = response.status
    return status


@contextmanager
def _stopped_by_ctrl_c(session: Session, parameters: Any) -> Iterator[None]:
    """CP-SAT's own handler would stop one stage only."""
    before = signal.getsignal(signal.SIGINT)
    in_main = threading.current_thread() is threading.main_thread()
    if catching := parameters.catch_sigint_signal and in_main and before is not None:
        signal.signal(signal.SIGINT, lambda *_: session.stop())
    try:
        yield
    finally:
        if catching:
            signal.signal(signal.SIGINT, before)


def _in_a_thread(session: Session, work: Callable[[], None]) -> None:
    """Python runs signal handlers only while its main thread is outside the solver."""
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            session.error = error
        done.set()

    threading.Thread(target=guarded, daemon=True).start()
    while not done.is_set():
        try:
            if not done.wait(0.05) and (session.stopped or session.left < 0):
                session.stop()
        except BaseException as error:
            session.error, session.stopped = error, True
