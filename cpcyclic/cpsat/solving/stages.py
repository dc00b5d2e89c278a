"""Which stages a model gets, and in which order."""

from __future__ import annotations

import math
from functools import partial

from ortools.sat.python import cp_model

from ..builder import Builder
from ..counted.fleet.expanded import Expanded
from ..counted.rotation import Rotation
from ..hinting import current_hints, replace_hints
from ..registry import registry_of
from . import fleets, rings, rotations
from .draft import Draft
from .session import Session

_HINT_EFFORT = 0.1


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
        self.settings = self._draft.settings
        assuming = len(model.proto.assumptions) and self.settings
        self.staged = bool(self._rotations or self._fleets or self._draft.edits or assuming)

    def run(self, session: Session) -> None:
        draft = self._draft
        if (self._fleets or self._rotations) and current_hints(Builder(session.model)):
            as_hinted = draft.settings | {"fix_variables_to_their_hinted_value": True}
            session.run(draft.copy(), list, as_hinted, _HINT_EFFORT, restricted=True, alone=True)
        if self._fleets and not session.over:
            fleets.pool(session, draft, self._fleets)
        if self._rotations and not session.over:
            rotations.relax(session, draft, self._rotations)
        if not session.over:
            model = draft.copy()
            if session.best:
                replace_hints(model, dict(enumerate(session.best)))
            session.run(model, list, draft.settings)
        if len(session.model.proto.assumptions) and session.bound == math.inf:
            session.blame_assumptions(draft.settings)
