"""CP-SAT on the whole model: for the caller's hint, for a first solution, and for the proof."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count, islice

from ..cpsat.posting.builder import Assignment, Builder
from ..cpsat.posting.hinting import current_hints, replace_hints
from .model.reformulation import FlowPlan, with_flows
from .model.working_copy import WorkingCopy
from .runtime.cpsat_parameters import FEW_CUTS
from .runtime.runner import Job, RunResult, Scope
from .runtime.session import Session
from .runtime.threads import start

_FIRST_SEARCHES = {"use_ls_only": True}, {"use_ls_only": False}
"""Local search mostly finds a solution soonest, and clause learning where few exist."""


class FirstSearch:
    """The plain call up to its first solution, in a thread of its own while the model is read.

    So a solution, or a proof that there is none, comes about as soon as it would without `solve`.
    It ends when any component has a solution, or after some seconds. With one worker or a huge
    model it does not run.
    """

    def __init__(self, session: Session, is_wanted: bool) -> None:
        self._session, self._is_stopped, params = session, False, session.params.portfolio
        self._done: threading.Event | None = None
        is_wanted &= session.workers > 1 and params.use_whole_model
        if is_wanted and session.variables <= params.huge_variables:
            self._done = start(session.clock, self._search)

    def wait(self) -> None:
        if self._done:
            self._done.wait()

    def __enter__(self) -> FirstSearch:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_stopped = True
        self.wait()

    def _search(self) -> None:
        self._session.announce("first solution, as the plain call")
        plain = WorkingCopy(self._session, {"stop_after_first_solution": True})
        plain.run(Job(plain.copy(), plain.settings, until=self._is_needless))

    def _is_needless(self, _: RunResult) -> bool:
        is_late = self._session.clock.elapsed > self._session.params.portfolio.first_search_seconds
        return self._is_stopped or is_late or self._session.incumbent.solution is not None


def try_hint(session: Session, working: WorkingCopy) -> None:
    """Offer the caller's hint, if it is a solution, for components that cannot start from one."""
    if current_hints(Builder(session.model)):
        session.announce("hint")
        as_hinted = working.settings | {"fix_variables_to_their_hinted_value": True}
        dtime = session.params.whole_model.hint_dtime
        working.run(Job(working.copy(), as_hinted, dtime, Scope.SUBPROBLEM))


def find_solution(
    session: Session, working: WorkingCopy, attempts: int | None = None, skipped: int = 0
) -> None:
    """Return once there is any solution, from here or from another thread, or after `attempts`.

    The first `skipped` attempts are another thread's.
    """

    def is_found(_: object = None) -> bool:
        return session.incumbent.solution is not None

    if not is_found():
        session.announce("first solution")
    quick = working.settings | {"linearization_level": 0, "stop_after_first_solution": True}
    for attempt in islice(count(skipped), attempts):
        if is_found():
            return
        settings = quick | _FIRST_SEARCHES[attempt % 2]
        dtime = session.params.whole_model.first_solution_dtime * 2**attempt
        working.run(Job(working.copy(), settings, dtime, one_worker=True, until=is_found))


def search_whole(
    session: Session,
    working: WorkingCopy,
    flows: Sequence[FlowPlan] = (),
    dtime: float = math.inf,
    *,
    one_worker: bool = False,
    until: Callable[[RunResult], bool] | None = None,
) -> None:
    """Search from the incumbent, with these flows in place of their schedules' encodings."""
    session.announce("whole model, with flows" if flows else "whole model")
    builder = with_flows(session, working, flows)
    if solution := session.incumbent.solution:
        known = Assignment(enumerate(solution))
        builder.complete(known)
        replace_hints(builder.model, known)
    settings = working.settings | (FEW_CUTS if flows else {})
    job = Job(builder.model, settings, dtime, one_worker=one_worker, until=until)
    if working.run(job).is_finished:
        # CP-SAT measures its gap in floats, which may have taken it for closed too soon.
        working.run(replace(job, ignores_gap_limits=True))
