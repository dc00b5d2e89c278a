"""The parameters of a stage: the caller's own, and the library's where those are silent."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ortools.sat.python import cp_model

from ..cpsat.counted.fleet.tallies import Tallies
from ..cpsat.protos import overwrite
from ..cpsat.registry import registry_of
from ..cpsat.tuning import TUNED, apply_settings

FEW_CUTS = {"add_mir_cuts": False, "add_zero_half_cuts": False}
"""For easy flows, which are solved before these cuts would have paid for themselves."""

_OWN_SHARE = 0.25
"""A model in which fewer of the constraints are the library's keeps CP-SAT's defaults."""


def settings_for(model: cp_model.CpModel) -> dict[str, Any]:
    registry = registry_of(model)
    own = sum(len(one.posted.rows) for one in registry.rows.values())
    erased = sum(one.erased for one in registry.rows.values())
    if own + registry.ring_rows <= _OWN_SHARE * (len(model.proto.constraints) - erased):
        return {}
    settings = dict(TUNED)
    if any(isinstance(one.layout, Tallies) for one in registry.rows.values()):
        del settings["add_lp_constraints_lazily"]  # Most of their windows never bind.
    elif not own and not model.has_objective():
        del settings["linearization_level"]
    return settings


def parameters_for(given: Any, settings: Mapping[str, Any]) -> Any:
    parameters = type(given)()
    overwrite(parameters, given)
    apply_settings(parameters, settings)
    return parameters
