"""What a model holds of the library's, sorted by the stages that it calls for."""

from __future__ import annotations

from typing import Any

from ortools.sat.python import cp_model

from ..cpsat.counted.fleet.expanded import Expanded
from ..cpsat.counted.fleet.tallies import Tallies
from ..cpsat.counted.layout import Layout
from ..cpsat.counted.placement import Placement
from ..cpsat.counted.rotation.circulation import Rotation
from ..cpsat.counted.rotation.spelt import SpeltOut
from ..cpsat.registry import registry_of
from ..cpsat.single.record import Record
from ..cpsat.tuning import TUNED
from ..rule import Pattern, repeats

_OWN_SHARE = 0.25
"""A model in which fewer of the constraints are the library's keeps CP-SAT's defaults."""


class Inventory:
    """Taking it is quick: it builds nothing and reads no constraint.

    Attributes:
        settings: the parameters that suit the model.
    """

    def __init__(self, model: cp_model.CpModel) -> None:
        registry, rows = registry_of(model), len(model.proto.constraints)
        placements, self.schedules = registry.records(Placement), registry.records(Record)
        ends = [*(placed.posted.rows.stop for placed in placements), *registry.own_rows.values()]
        if max(ends, default=0) > rows:  # The caller has cut the library's constraints off.
            placements, self.schedules = [], []
        self.is_empty = not placements and not self.schedules
        self.rotations = {flowing: p for p in placements if (flowing := _circulation(p.layout))}
        self.fleets = {p.layout: p for p in placements if isinstance(p.layout, Expanded)}
        self.settings: dict[str, Any] = {}
        own = sum(len(placed.posted.rows) for placed in placements)
        own += sum(stop - first for first, stop in registry.own_rows.items())
        if own > _OWN_SHARE * (rows - sum(placement.erased for placement in placements)):
            self.settings = dict(TUNED)
            if any(isinstance(placement.layout, Tallies) for placement in placements):
                del self.settings["add_lp_constraints_lazily"]  # Most of their windows never bind.
            elif not placements and not model.has_objective():
                del self.settings["linearization_level"]


def _circulation(layout: Layout) -> Rotation | None:
    """That of a rotation, if it has every total and reordering can see to the rest."""
    if not isinstance(layout, SpeltOut):
        return layout if isinstance(layout, Rotation) else None
    is_whole = len(layout.rotation.measures) == len(layout.measures)
    is_plain = not any(isinstance(part, Pattern) and repeats(part) for part in layout.loose)
    return layout.rotation if is_whole and is_plain else None
