"""Which stages a model gets, and in which order."""

from __future__ import annotations

from contextlib import suppress

from . import fleets, people, rings, rotations
from .draft import Draft
from .inventory import Inventory
from .reading import Reading
from .session import Over, Session
from .slimming import slim
from .whole import search_whole, try_hint


def run_stages(session: Session, inventory: Inventory) -> None:
    """Each stage builds what it needs when its turn comes, and `Over` ends them all."""
    with suppress(Over):
        session.prepare()
        draft, schedules = Draft(session, inventory.settings), inventory.schedules
        if session.optimising and schedules:
            reading = Reading(session, schedules)
            session.exact = slim(session, draft.builder, schedules, reading)
            _counted_rows(session, draft, inventory)
            people.optimise(session, draft, schedules, reading)
        else:
            for record in filter(rings.prefers_clauses, schedules):
                session.check()
                rings.swap_for_clauses(record, draft.builder)
            _counted_rows(session, draft, inventory)
            search_whole(session, draft)
    session.blame_assumptions(inventory.settings)


def _counted_rows(session: Session, draft: Draft, inventory: Inventory) -> None:
    large = {fleet: placed for fleet, placed in inventory.fleets.items() if fleets.is_large(fleet)}
    if large or inventory.rotations:
        try_hint(session, draft)
    if large:
        session.announce("pool of rings")
        fleets.pool(session, draft, large)
    if inventory.rotations:
        session.announce("rotations in pieces")
        rotations.relax(session, draft, inventory.rotations)
