"""The private copy of the caller's model that all stages start from."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from ..cpsat.builder import Builder
from .settings import settings_for


class Draft:
    """Its assumptions are constraints, so that presolve and all workers can be used.

    Attributes:
        edits: changes to each copy that keep its true solutions. They may add variables.
    """

    def __init__(self, model: cp_model.CpModel) -> None:
        self._model = model
        self.edits: list[Callable[[Builder], None]] = []
        self.settings: dict[str, Any] = settings_for(model)

    def copy(self) -> cp_model.CpModel:
        model = self._model.clone()
        for literal in model.proto.assumptions:
            Builder(model).clause([literal])
        model.clear_assumptions()
        for edit in self.edits:
            edit(Builder(model))
        return model
