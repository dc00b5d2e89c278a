"""The private copy of the caller's model that all stages start from."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ortools.sat.python import cp_model

from ..cpsat.compat.internals import PrivateModel, private_copy
from ..cpsat.compat.protos import has_field, listed, overwrite
from ..cpsat.posting.builder import Builder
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

        CP-SAT skips the rows that earlier ones settle, so the literals take the first row's place.
        Intervals are known by their positions, so none of them moves.
        """
        self._session.check()
        model = PrivateModel()
        overwrite(model.proto, self.builder.model.proto)
        rows = model.proto.constraints
        fixing = type(last := rows.add())()
        fixing.bool_and.literals.extend(literals)
        if has_field(rows[0], "interval"):
            overwrite(last, fixing)
        else:
            overwrite(last, rows[0])
            overwrite(rows[0], fixing)
        model.clear_hints()  # type: ignore[no-untyped-call]
        Builder(model).linear_each(([(1, variable)], value, value) for variable, value in numbers)
        return model
