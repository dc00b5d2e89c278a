"""Which stages a model gets, and in which order."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

from ..cpsat.builder import Assignment, Builder
from ..cpsat.hinting import current_hints
from . import fleets, neighbourhoods, rings, rotations
from .draft import Draft
from .inventory import Inventory
from .session import Over, Session
from .settings import FEW_CUTS

_HINT_EFFORT = 0.1
"""Deterministic seconds in which a complete hint is checked."""

_FIRST_EFFORT = 0.3
"""Deterministic seconds of the first try for a solution. Each further try has three times more."""

_DIVE_EFFORT = 8
"""Deterministic seconds for a search that follows the relaxation of flows."""

_FEW_PERIODS = 600
"""Periods of all schedules, up to which their networks are built before any search."""

_AT_ONCE = 6_000
"""Arcs of all flows, up to which they need no other stage."""

_QUICK = 12_000
"""Arcs up to which their relaxation solves quickly."""

_MOST_ARCS = 50_000
"""Arcs up to which they are of use in the whole model."""


def run_stages(session: Session, inventory: Inventory) -> None:
    """Each stage builds what it needs when its turn comes, and `Over` ends them all."""
    with suppress(Over):
        session.prepare()
        draft = Draft(session, inventory.settings)
        if not session.optimising:
            swapped = filter(rings.prefers_clauses, inventory.schedules)
            draft.edits += [partial(rings.swap_for_clauses, record) for record in swapped]
        _counted_rows(session, draft, inventory)
        _single_schedules(session, draft, inventory)
    session.blame_assumptions(inventory.settings)


def _counted_rows(session: Session, draft: Draft, inventory: Inventory) -> None:
    large = {fleet: placed for fleet, placed in inventory.fleets.items() if fleets.is_large(fleet)}
    if (large or inventory.rotations) and current_hints(Builder(session.model)):
        session.announce("hint")
        as_hinted = draft.settings | {"fix_variables_to_their_hinted_value": True}
        session.run(draft.copy(), list, as_hinted, _HINT_EFFORT, restricted=True, alone=True)
    if large:
        session.announce("pool of rings")
        fleets.pool(session, draft, large)
    if inventory.rotations:
        session.announce("rotations in pieces")
        rotations.relax(session, draft, inventory.rotations)


def _single_schedules(session: Session, draft: Draft, inventory: Inventory) -> None:
    windowed = list(filter(rings.may_flow, inventory.schedules)) if session.optimising else []
    if sum(record.ring.periods for record in windowed) > _FEW_PERIODS:
        _find_a_solution(session, draft)
    flowing: list[rings.Flowing] = []
    for record in windowed:
        session.check()
        flowing += filter(None, [rings.flowing(record)])
    arcs = sum(len(schedule.coarse.network.arcs) for schedule in flowing)
    if arcs > _AT_ONCE:
        _find_a_solution(session, draft)
        if arcs <= _QUICK:
            _whole(session, draft, flowing, _DIVE_EFFORT)
        session.announce("neighbourhoods")
        neighbourhoods.improve(session, draft, flowing)
    _whole(session, draft, flowing if arcs <= _MOST_ARCS else [], hinted=True)


def _find_a_solution(session: Session, draft: Draft) -> None:
    """Clauses give a first solution soonest."""
    effort = _FIRST_EFFORT
    while session.best is None:
        _whole(session, draft, [], effort)
        effort *= 3


def _whole(
    session: Session,
    draft: Draft,
    flowing: list[rings.Flowing],
    effort: float = math.inf,
    hinted: bool = False,
) -> None:
    session.announce("whole model, with flows" if flowing else "whole model")
    builder = Builder(draft.copy())
    for schedule in flowing:
        session.check()
        rings.post_flows([schedule], builder)
    if hinted and session.best:
        rings.hint_with(builder, Assignment(enumerate(session.best)))
    session.run(builder.model, list, draft.settings | (FEW_CUTS if flowing else {}), effort)
