"""Solver parameters that suit these models. docs/performance.md has the measurements."""

from __future__ import annotations

import os
import re

from ortools.sat.python import cp_model

from ..arguments import shown

_SETTINGS: dict[str, int] = {
    # The relaxation is nearly exact, so solve all of it, to the end, before branching.
    "root_lp_iterations": 1_000_000,
    "add_lp_constraints_lazily": False,
    # These look for structure that the encodings already state.
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
    "use_sat_inprocessing": False,
}

_FULL_PORTFOLIO = 8
"""From this many workers on, CP-SAT runs workers with the full relaxation unasked."""


def tune(solver: cp_model.CpSolver) -> cp_model.CpSolver:
    """Set the parameters that suit models with cyclic runs, and return the solver.

    A parameter that the caller has set keeps its value. Set `num_workers` first, if at all.
    """
    if not isinstance(solver, cp_model.CpSolver):
        raise TypeError(f"solver is {shown(solver)}; give a cp_model.CpSolver")
    parameters = solver.parameters
    # The text form lists exactly what is set. Newer releases of OR-Tools have no `HasField`.
    given = set(re.findall(r"^\w+", str(parameters), re.MULTILINE))
    settings = dict(_SETTINGS)
    workers = parameters.num_workers or parameters.num_search_workers or os.cpu_count() or 1
    portfolio = {"subsolvers", "extra_subsolvers", "ignore_subsolvers", "filter_subsolvers"}
    if workers == 1:
        settings["linearization_level"] = 2
    elif workers < _FULL_PORTFOLIO and given.isdisjoint({*portfolio, "linearization_level"}):
        # This worker keeps clauses in its relaxation, as `max_lp` does. Unlike it, it steps aside
        # in a model with no objective, where that relaxation only slows the search.
        parameters.extra_subsolvers.append("reduced_costs")
    for name, value in settings.items():
        if name not in given:
            setattr(parameters, name, value)
    return solver
