"""The private copy of the caller's model that all stages start from."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from ..cpsat.builder import Builder
from ..cpsat.protos import listed
from .session import Session


class Draft:
    """Its assumptions are constraints, so that presolve and all workers can be used.

    Attributes:
        edits: changes to each copy that keep its true solutions. They may add variables.
    """

    def __init__(self, session: Session, settings: dict[str, Any]) -> None:
        self._session, self.settings = session, settings
        self.edits: list[Callable[[Builder], None]] = []

    def copy(self) -> cp_model.CpModel:
        self._session.check()
        model = self._session.model.clone()
        self._session.objective.write(model.proto)
        for literal in listed(model.proto.assumptions):
            Builder(model).clause([literal])
        model.clear_assumptions()
        for edit in self.edits:
            self._session.check()
            edit(Builder(model))
        return model
