"""Which stages a model gets, and in which order."""

from __future__ import annotations

import math
from functools import partial

from ortools.sat.python import cp_model

from ..cpsat.builder import Assignment, Builder
from ..cpsat.counted.fleet.expanded import Expanded
from ..cpsat.counted.rotation import Rotation
from ..cpsat.hinting import current_hints
from ..cpsat.registry import registry_of
from . import fleets, neighbourhoods, rings, rotations
from .draft import Draft
from .session import Session
from .settings import FEW_CUTS

_HINT_EFFORT, _FIRST_EFFORT, _DIVE_EFFORT = 0.1, 0.3, 8

_AT_ONCE, _QUICK, _MOST_ARCS = 6_000, 12_000, 50_000
"""The arcs of all flows up to which they need no other stage, solve quickly, and are of use."""


class Plan:
    """Without `staged`, one plain call under `settings` does as well."""

    def __init__(self, model: cp_model.CpModel) -> None:
        registry, self._draft = registry_of(model), Draft(model)
        rows = registry.rows.values()
        self._rotations = {one.layout: one for one in rows if isinstance(one.layout, Rotation)}
        self._fleets = {
            one.layout: one
            for one in rows
            if isinstance(one.layout, Expanded) and fleets.is_large(one.layout)
        }
        if not model.has_objective() and (some := [*filter(rings.prefers_clauses, registry.rings)]):
            self._draft.edits.append(partial(rings.swap_for_clauses, some))
        self._flowing = rings.flowing(registry.rings) if model.has_objective() else []
        self._arcs = sum(len(one.coarse.network.arcs) for one in self._flowing)
        self.settings = self._draft.settings
        assuming = len(model.proto.assumptions) and self.settings
        self.staged = bool(
            self._rotations or self._fleets or self._flowing or self._draft.edits or assuming
        )

    def run(self, session: Session) -> None:
        draft = self._draft
        if (self._fleets or self._rotations) and current_hints(Builder(session.model)):
            as_hinted = draft.settings | {"fix_variables_to_their_hinted_value": True}
            session.run(draft.copy(), list, as_hinted, _HINT_EFFORT, restricted=True, alone=True)
        if self._fleets and not session.over:
            fleets.pool(session, draft, self._fleets)
        if self._rotations and not session.over:
            rotations.relax(session, draft, self._rotations)
        if self._arcs > _AT_ONCE:
            self._before_large_flows(session)
        self._whole(session, _MOST_ARCS >= self._arcs > 0, hinted=True)
        if len(session.model.proto.assumptions) and session.bound == math.inf:
            session.blame_assumptions(draft.settings)

    def _before_large_flows(self, session: Session) -> None:
        """Clauses give a first solution soonest. A search that follows the relaxation does best
        without it, for as long as that relaxation is quick to solve."""
        effort = _FIRST_EFFORT
        while not session.over and session.best is None:
            self._whole(session, False, effort)
            effort *= 3
        if self._arcs <= _QUICK:
            self._whole(session, True, _DIVE_EFFORT)
        if not session.over:
            neighbourhoods.improve(session, self._draft, self._flowing)

    def _whole(
        self, session: Session, flows: bool, effort: float = math.inf, hinted: bool = False
    ) -> None:
        if session.over:
            return
        builder, settings = Builder(self._draft.copy()), self.settings
        if flows:
            rings.post_flows(self._flowing, builder)
            settings = settings | FEW_CUTS
        if hinted and session.best:
            rings.hint_with(builder, Assignment(enumerate(session.best)))
        session.run(builder.model, list, settings, effort)
