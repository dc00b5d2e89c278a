"""Hands a solution of a private model to the caller's solver or callback.

Neither can be given a response directly in every release of OR-Tools. Both take one from a solve,
so they solve a model in which every variable is fixed, and the rest is then corrected.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from ortools.sat.python import cp_model, cp_model_helper

from .protos import has_field, merge_text, overwrite

_WRAPPER = "_CpSolver__response_wrapper"


@contextmanager
def shadowed(thing: object, **attributes: Any) -> Iterator[None]:
    """Give an object other attributes for a while."""
    own = vars(thing)
    before = {name: own[name] for name in attributes if name in own}
    own.update(attributes)
    try:
        yield
    finally:
        for name in attributes:
            del own[name]
        own.update(before)


def install(solver: cp_model.CpSolver, model: cp_model.CpModel, response: Any) -> None:
    """Make `response` the solver's answer to `model`."""
    is_wrapped = _WRAPPER in vars(solver)
    fixed = _fixed(model, response.solution) if is_wrapped else _empty_model()
    with shadowed(solver, parameters=_quick(), log_callback=None, best_bound_callback=None):
        cp_model.CpSolver.solve(solver, fixed)
    if is_wrapped:
        vars(solver)[_WRAPPER] = _Corrected(vars(solver)[_WRAPPER], response)
    else:
        overwrite(solver.response_proto, response)


def report(callback: Any, model: cp_model.CpModel, response: Any, stop: Callable[[], None]) -> None:
    """Call a solution callback with `response`."""
    solver = cp_model.CpSolver()
    solver.parameters = _quick()
    with shadowed(
        callback,
        Response=lambda: response,
        StopSearch=stop,
        ObjectiveValue=lambda: response.objective_value,
        BestObjectiveBound=lambda: response.best_objective_bound,
        WallTime=lambda: response.wall_time,
        UserTime=lambda: response.user_time,
    ):
        solver.solve(_fixed(model, response.solution), callback)


@cache
def _empty_model() -> cp_model.CpModel:
    return cp_model.CpModel()


def _quick() -> Any:
    parameters = cp_model.CpSolver().parameters
    parameters.num_workers, parameters.catch_sigint_signal = 1, False
    return parameters


def _fixed(model: cp_model.CpModel, solution: Sequence[int]) -> cp_model.CpModel:
    fixed = cp_model.CpModel()
    merge_text(fixed.proto, "".join(f"variables{{domain:[{v},{v}]}}" for v in solution))
    for name in ("objective", "floating_point_objective") if len(solution) else ():
        if has_field(model.proto, name):
            overwrite(getattr(fixed.proto, name), getattr(model.proto, name))
    return fixed


class _Corrected:
    """Stands in for the read-only response of older releases. Values come from the real one."""

    def __init__(self, wrapper: Any, response: Any) -> None:
        self._wrapper, self._response = wrapper, response

    def response(self) -> Any:
        return self._response

    def response_stats(self) -> str:
        return str(cp_model_helper.CpSatHelper.solver_response_stats(self._response))

    def __getattr__(self, name: str) -> Any:
        if name == "sufficient_assumptions_for_infeasibility":
            return lambda: list(getattr(self._response, name))
        if hasattr(self._response, name):
            return lambda: getattr(self._response, name)
        return getattr(self._wrapper, name)
