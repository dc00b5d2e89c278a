"""The stages for single schedules under an objective, such as those of named people.

One thread prices whole schedules. The others improve the best solution by neighbourhoods, and the
first of those gives the whole model a trial while a proof may be near. When nothing gains, CP-SAT
gets them all.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from ..arguments import TooLargeError
from ..cpsat.single.record import Record
from . import rings
from .draft import Draft
from .neighbourhoods import Neighbourhoods
from .pricing.completion import agreed, complete
from .pricing.features import Unusable
from .pricing.problem import Problem
from .pricing.search import Search
from .pricing.sweeps import Roster
from .reading import Reading
from .session import Outcome, Session
from .threads import side_by_side
from .whole import find_solution, search_whole, try_hint

_FEWEST_SCHEDULES = 3
"""With fewer, CP-SAT does as well on the whole model."""

_FEW_SIZES = 4
"""Distinct coefficients in a row that still counts heads, such as full and part time."""

_MOST_THREADS = 8
"""Steps in further threads would mostly undo each other."""

_TRIAL_SECONDS = 2.0
"""The least that the whole model gets beside other threads, in which small ones are proved."""

_TRIAL_EFFORT = 0.5
"""Deterministic seconds: the same with one worker."""

_NEAR = 0.03
"""The relative gap within which a proof is worth a worker."""

_SMALL = 2_000
"""Variables, up to which it is worth one at any gap."""

_HUGE = 250_000
"""Variables. CP-SAT takes seconds and gigabytes to search more, so it waits for pricing to end."""

_SECONDS_A_VARIABLE = 3e-6
"""What completing a roster is taken to need, until that has been measured."""


def optimise(session: Session, draft: Draft, schedules: Sequence[Record], reading: Reading) -> None:
    flowing = rings.flows_for(session, schedules)
    if (
        len(schedules) >= _FEWEST_SCHEDULES
        and draft.settings
        and not _is_knapsack(schedules, reading)
    ):
        try_hint(session, draft)
        _Team(session, draft, schedules, reading, flowing).run()
    search_whole(session, draft, flowing)


def _is_knapsack(schedules: Sequence[Record], reading: Reading) -> bool:
    """Whether on/off machines of many sizes share a load. Their encoding is then as tight as
    pricing, and what is hard is the rows, for which CP-SAT has cuts."""
    if not all(record.ring.rule.on_off and not record.ring.quotas for record in schedules):
        return False
    wide = [row.terms.values() for row in reading.rows if 2 * len(row.terms) > len(schedules)]
    return 2 * sum(len(set(map(abs, sizes))) > _FEW_SIZES for sizes in wide) > len(wide)


class _Team:
    def __init__(
        self,
        session: Session,
        draft: Draft,
        schedules: Sequence[Record],
        reading: Reading,
        flowing: Sequence[rings.Flowing],
    ) -> None:
        self._session, self._draft, self._flowing = session, draft, flowing
        self._schedules, self._reading = schedules, reading
        self._neighbourhoods = Neighbourhoods(session, draft, schedules, reading)
        self._priced, self._is_huge = threading.Event(), session.variables > _HUGE
        self._turns = 0

    def run(self) -> None:
        self._take_turn()
        threads = range(1, min(self._session.workers, _MOST_THREADS))
        side_by_side(self._session, [self._lead, *(partial(self._assist, i) for i in threads)])

    def _take_turn(self) -> None:
        """With one worker, the whole model gets it first, and again while a proof may be near."""
        is_due = not self._turns or self._is_near()
        if is_due and self._session.workers == 1 and not self._is_huge:
            search_whole(self._session, self._draft, self._flowing, _TRIAL_EFFORT * 2**self._turns)
            self._turns += 1

    def _lead(self) -> None:
        steps, is_alone = self._neighbourhoods, self._session.workers == 1
        try:
            steps.is_beside_pricing = True
            with suppress(Unusable, TooLargeError):
                self._price()
        finally:
            steps.is_beside_pricing = False
            self._priced.set()
        find_solution(self._session, self._draft, skipped=int(self._session.workers > 1))
        while not steps.is_spent:
            steps.run(0, lambda: is_alone or steps.wants_relaxation)
            self._take_turn()
            if steps.wants_relaxation:
                steps.relax(self._flowing)

    def _price(self) -> None:
        session = self._session
        session.announce("pricing")
        problem = Problem(session, self._schedules, self._reading)

        def deliver(roster: Roster) -> float:
            began = session.elapsed
            cost = complete(session, self._draft, problem, roster, repair=not self._is_huge)
            if not roster.breaches:
                search.reserve = 1.5 * (session.elapsed - began)
            return cost

        search = Search(session, problem, deliver)
        search.on_relaxed = lambda mixes: self._neighbourhoods.guide(agreed(problem, mixes))
        search.reserve = _SECONDS_A_VARIABLE * session.variables
        if not search.start() and not self._is_huge and session.workers == 1:
            find_solution(session, self._draft, attempts=1)
        search.run(self._take_turn)

    def _assist(self, thread: int) -> None:
        session, steps = self._session, self._neighbourhoods
        if self._is_huge:
            self._priced.wait()
            if session.best is not None:
                return
        if thread == 1 and not self._is_near():
            find_solution(session, self._draft, attempts=1)
        if thread == 1 and (self._is_near() or session.best is None):
            self._give_trial()  # If there is no solution, its relaxation may be needed to show it.
        while True:
            find_solution(session, self._draft)
            steps.run(thread, self._is_trial_due if thread == 1 else bool)
            while thread > 1 and steps.is_spent and not self._priced.wait(0.05):
                session.check()
            if self._priced.is_set() and steps.is_spent:
                return
            if thread == 1:
                self._give_trial()

    def _give_trial(self) -> None:
        self._turns += 1
        until = partial(self._is_outdone, self._session.elapsed + _TRIAL_SECONDS)
        search_whole(self._session, self._draft, self._flowing, alone=True, until=until)

    def _is_trial_due(self) -> bool:
        """Where pricing has left the gap open, one trial may bring a bound that is near."""
        is_stuck = self._priced.is_set() and self._neighbourhoods.is_stalled
        return self._is_near() or (is_stuck and not self._turns)

    def _is_near(self) -> bool:
        best, bound = map(self._session.objective.shown, (self._session.cost, self._session.bound))
        is_close = math.isfinite(best) and abs(best - bound) <= _NEAR * abs(best)
        return is_close or self._session.variables <= _SMALL

    def _is_outdone(self, trial_ends: float, outcome: Outcome) -> bool:
        """Whether the whole model should give up its worker."""
        session, is_spent = self._session, self._neighbourhoods.is_spent
        if self._priced.is_set() and is_spent:
            return True
        if session.best is None or session.elapsed <= trial_ends:
            return False
        return session.cost < outcome.cost or not (is_spent or self._is_near())
