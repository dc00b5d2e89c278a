"""Reads and writes a model's hints."""

from __future__ import annotations

from collections.abc import Mapping

from ortools.sat.python import cp_model

from ..compat.protos import has_field
from .builder import Assignment, Builder


def current_hints(builder: Builder) -> dict[int, int]:
    proto = builder.proto
    if not has_field(proto, "solution_hint"):
        return {}
    return dict(zip(proto.solution_hint.vars, proto.solution_hint.values))


def write_hints(builder: Builder, known: Assignment, skip: set[int]) -> None:
    """Work out the helpers that `known` lacks, and hint all but `skip`, replacing older hints."""
    builder.complete(known)
    hint = builder.proto.solution_hint
    position = {variable: i for i, variable in enumerate(hint.vars)}
    for variable, value in known.items():
        if variable in skip:
            continue
        if variable in position:  # CP-SAT refuses a model that hints a variable twice.
            hint.values[position[variable]] = value
        else:
            hint.vars.append(variable)
            hint.values.append(value)


def replace_hints(model: cp_model.CpModel, values: Mapping[int, int]) -> None:
    model.clear_hints()  # type: ignore[no-untyped-call]
    if values:
        model.proto.solution_hint.vars.extend(list(values))
        model.proto.solution_hint.values.extend(list(values.values()))
