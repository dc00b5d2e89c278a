"""The stages for single schedules under an objective, such as those of named people."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..cpsat.single.record import Record
from . import rings
from .draft import Draft
from .neighbourhoods import Neighbourhoods
from .reading import Reading
from .session import Session
from .threads import side_by_side
from .whole import find_solution, search_whole, try_hint

_FEWEST_SCHEDULES = 3
"""With fewer, a neighbourhood is hardly smaller than the whole."""

_MOST_THREADS = 8
"""Steps in further threads would mostly undo each other."""

_TRIAL_SECONDS, _TRIAL_EFFORT = 2.0, 1.0
"""What the whole model gets to show that a proof is near: beside other threads, and alone."""

_NEAR = 0.2
"""The relative gap within which the whole model keeps its worker."""


def optimise(session: Session, draft: Draft, schedules: Sequence[Record], reading: Reading) -> None:
    flowing = rings.flows_for(session, schedules)
    if len(schedules) >= _FEWEST_SCHEDULES and draft.settings:
        _improve(session, draft, Neighbourhoods(session, draft, schedules, reading), flowing)
    search_whole(session, draft, flowing)


def _improve(
    session: Session, draft: Draft, search: Neighbourhoods, flowing: Sequence[rings.Flowing]
) -> None:
    """One worker stays on the whole model while that may soon be proved."""
    try_hint(session, draft)
    trial_ends = session.elapsed + _TRIAL_SECONDS

    def is_far() -> bool:
        return session.best is not None and session.gap > _NEAR

    def gives_way() -> bool:
        return search.is_spent or (session.elapsed > trial_ends and is_far())

    def improve(thread: int) -> None:
        if thread == 1:
            search_whole(session, draft, flowing, alone=True, until=gives_way)
        find_solution(session, draft)
        if thread == 0:
            session.announce("neighbourhoods")
        search.run(thread)

    if session.workers == 1:
        search_whole(session, draft, flowing, _TRIAL_EFFORT)
    threads = range(min(session.workers, _MOST_THREADS))
    side_by_side(session, [partial(improve, thread) for thread in threads])
