"""CP-SAT on the whole model."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import count, islice

from ..cpsat.posting.builder import Assignment, Builder
from ..cpsat.posting.hinting import current_hints
from . import rings
from .draft import Draft
from .session import Outcome, Session
from .settings import FEW_CUTS

_HINT_EFFORT = 0.1
"""Deterministic seconds in which a hint is checked."""

_FIRST_EFFORT = 0.3
"""Deterministic seconds of the first try for a solution. Each further try has twice as many."""

_FIRST_STYLES = {"use_ls_only": True}, {"use_ls_only": False}
"""Local search mostly finds a solution soonest, and clause learning where few exist."""


def try_hint(session: Session, draft: Draft) -> None:
    """The caller's hint, if it is a solution, for the stages that cannot start from one."""
    if current_hints(Builder(session.model)):
        session.announce("hint")
        as_hinted = draft.settings | {"fix_variables_to_their_hinted_value": True}
        session.run(draft.copy(), list, as_hinted, _HINT_EFFORT, restricted=True, alone=True)


def find_solution(
    session: Session, draft: Draft, attempts: int | None = None, skipped: int = 0
) -> None:
    """Return once there is any solution, from here or from another thread, or after `attempts`.

    The first `skipped` attempts are another thread's.
    """
    if session.best is None:
        session.announce("first solution")
    quick = draft.settings | {"linearization_level": 0, "stop_after_first_solution": True}
    for attempt in islice(count(skipped), attempts):
        if session.best is not None:
            return
        settings, effort = quick | _FIRST_STYLES[attempt % 2], _FIRST_EFFORT * 2**attempt
        session.run(
            draft.copy(), list, settings, effort, alone=True, until=lambda _: bool(session.best)
        )


def search_whole(
    session: Session,
    draft: Draft,
    flowing: Sequence[rings.Flowing] = (),
    effort: float = math.inf,
    *,
    alone: bool = False,
    until: Callable[[Outcome], bool] | None = None,
) -> None:
    """From the best solution so far, and with flows for these schedules."""
    session.announce("whole model, with flows" if flowing else "whole model")
    builder = rings.with_flows(session, draft, flowing)
    if session.best:
        rings.hint_with(builder, Assignment(enumerate(session.best)))
    settings = draft.settings | (FEW_CUTS if flowing else {})
    session.run(builder.model, list, settings, effort, alone=alone, until=until)
