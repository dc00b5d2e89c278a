"""The private copy of the caller's model that all stages start from."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ortools.sat.python import cp_model

from ..cpsat.builder import Builder
from ..cpsat.internals import PrivateModel, private_copy
from ..cpsat.protos import listed, merge
from .session import Session


class Draft:
    """Its assumptions are constraints, so that presolve and all workers can be used."""

    def __init__(self, session: Session, settings: dict[str, Any]) -> None:
        self._session, self.settings = session, settings

    @cached_property
    def builder(self) -> Builder:
        """For changes that keep the true solutions. They may add variables."""
        return Builder(self._fresh())

    def _fresh(self) -> cp_model.CpModel:
        model, objective = private_copy(self._session.model), self._session.objective
        if objective.is_in_floats:
            objective.write(model, objective.coefficients)
        for literal in listed(model.proto.assumptions):
            Builder(model).clause([literal])
        model.clear_assumptions()
        return model

    def copy(self) -> cp_model.CpModel:
        self._session.check()
        return private_copy(self.builder.model) if "builder" in vars(self) else self._fresh()

    def with_fixed(
        self, literals: list[int], numbers: Iterable[tuple[int, int]] = ()
    ) -> cp_model.CpModel:
        """A copy in which these literals hold, and these variables have these values.

        CP-SAT reads the literals first, and skips the rows that they settle.
        """
        self._session.check()
        model = PrivateModel()
        model.proto.constraints.add().bool_and.literals.extend(literals)
        merge(model.proto, self.builder.model.proto)
        model.clear_hints()  # type: ignore[no-untyped-call]
        Builder(model).linear_each(([(1, variable)], value, value) for variable, value in numbers)
        return model
