"""A parallel portfolio for many single schedules under an objective, such as named people.

| Thread | Does |
|---|---|
| The leader | Column generation, and then large neighbourhood search (LNS) |
| The prover | The whole model until there is a solution or while a proof may be near, else LNS |
| Any others | LNS |

With one worker there is only the leader, who gives the whole model turns. When nothing gains, the
portfolio ends, and the strategy gives all workers to CP-SAT.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from functools import partial

from .colgen.bands import BandSearch
from .colgen.decomposition import CompiledPeople, Decomposition
from .colgen.person import Unusable
from .colgen.report import describe
from .colgen.search import ColumnGeneration
from .lns.search import LargeNeighbourhoodSearch
from .model.people import People
from .model.reformulation import FlowPlan
from .model.working_copy import WorkingCopy
from .runtime.runner import RunResult
from .runtime.session import Session
from .runtime.threads import side_by_side
from .whole_model import FirstSearch, find_solution, search_whole


class Portfolio:
    def __init__(
        self,
        session: Session,
        working: WorkingCopy,
        people: People,
        flows: Sequence[FlowPlan],
        first_search: FirstSearch,
    ) -> None:
        self._session, self._working, self._flows = session, working, flows
        self._people, self._first_search = people, first_search
        self._params, self._incumbent = session.params.portfolio, session.incumbent
        self._colgen_ended = threading.Event()
        self._lns = LargeNeighbourhoodSearch(
            session, working, people, lambda: not self._colgen_ended.is_set()
        )
        self._is_huge = session.variables > self._params.huge_variables
        self._is_alone = session.workers == 1
        self._trials = 0
        """How often the whole model has had a worker."""

    def run(self) -> None:
        if self._is_huge:
            size = f"{self._params.huge_variables:,}"
            self._session.log.say(f"skipped all beside column generation: over {size} variables")
        self._take_turn()
        threads = min(self._session.workers, self._params.max_threads)
        others: list[Callable[[], None]] = [
            partial(self._improve, stream) for stream in range(2, threads)
        ]
        works = [self._lead, self._prove, *others]
        side_by_side(self._session.clock, works[:threads])

    def _lead(self) -> None:
        lns = self._lns
        try:
            if self._params.use_column_generation:
                self._generate_columns()
        except Unusable as reason:
            self._session.log.say(f"skipped column generation: {reason}")
        finally:
            self._colgen_ended.set()
        find_solution(self._session, self._working, skipped=0 if self._is_alone else 1)
        while not lns.is_spent:
            lns.run(stream=0, has_other_work=lambda: self._is_alone)
            self._take_turn()

    def _prove(self) -> None:
        if not self._may_assist():
            return
        find_solution(self._session, self._working, attempts=1)
        if self._is_proof_near() or self._incumbent.solution is None:
            self._give_trial()  # If there is no solution, its relaxation may be needed to show it.
        while True:
            find_solution(self._session, self._working)
            self._lns.run(stream=1, has_other_work=self._is_trial_due)
            if self._is_spent():
                return
            self._give_trial()

    def _improve(self, stream: int) -> None:
        if not self._may_assist():
            return
        while not self._is_spent():
            find_solution(self._session, self._working)
            self._lns.run(stream)
            while self._lns.is_spent and not self._colgen_ended.wait(self._params.wake_seconds):
                self._session.check()

    def _may_assist(self) -> bool:
        """A huge model gets a second thread only if column generation ends with no solution."""
        self._first_search.wait()
        if self._is_huge:
            self._colgen_ended.wait()
        return not self._is_huge or self._incumbent.solution is None

    def _generate_columns(self) -> None:
        session = self._session
        session.announce("column generation")
        compiled = CompiledPeople(session, self._people)
        decomposition = Decomposition(session, compiled)
        if session.log.is_on:
            for line in describe(self._people, compiled.graphs.values(), decomposition.leftovers):
                session.log.say(line)
        search = self._search_in(decomposition)
        if not search.start() and self._is_alone and not self._is_huge:
            find_solution(session, self._working, attempts=1)
        search.open(session.params.colgen.bands.opening_share if self._people.parameters else 1)
        if self._people.parameters and (solution := self._incumbent.solution):
            session.announce("search over bands")
            bands = BandSearch(
                session,
                self._people,
                solution,
                lambda band: self._search_in(Decomposition(session, compiled, band)),
            )
            if banded := bands.best(search):
                banded.keep_diving(when_idle=self._take_turn)
        search.keep_diving(when_idle=self._take_turn)

    def _search_in(self, decomposition: Decomposition) -> ColumnGeneration:
        on_relaxed, may_repair = self._lns.add_rins, not self._is_huge
        return ColumnGeneration(self._session, self._working, decomposition, on_relaxed, may_repair)

    def _take_turn(self) -> None:
        """With one worker, the whole model gets it first, and again while a proof may be near."""
        is_due = not self._trials or self._is_proof_near()
        if is_due and self._is_alone and not self._is_huge and self._params.use_whole_model:
            dtime = self._params.trial_dtime * 2**self._trials
            search_whole(self._session, self._working, self._flows, dtime)
            self._trials += 1

    def _give_trial(self) -> None:
        """Give the prover's worker to the whole model, until it is outdone."""
        self._trials += 1
        if not self._params.use_whole_model:
            self._colgen_ended.wait(self._params.wake_seconds)
            return
        safe_until = self._session.clock.elapsed + self._params.trial_seconds
        until = partial(self._is_outdone, safe_until)
        search_whole(self._session, self._working, self._flows, one_worker=True, until=until)

    def _is_spent(self) -> bool:
        return self._colgen_ended.is_set() and self._lns.is_spent

    def _is_trial_due(self) -> bool:
        """Where column generation has left the gap open, one trial may bring a near bound."""
        is_stuck = self._colgen_ended.is_set() and self._lns.is_stalled
        return self._is_proof_near() or (is_stuck and not self._trials)

    def _is_proof_near(self) -> bool:
        shown = self._session.objective.shown
        best, bound = shown(self._incumbent.cost), shown(self._incumbent.bound)
        is_close = math.isfinite(best) and abs(best - bound) <= self._params.near_gap * abs(best)
        return is_close or self._session.variables <= self._params.small_variables

    def _is_outdone(self, safe_until: float, trial: RunResult) -> bool:
        """Whether the whole model should give up its worker."""
        if self._is_spent():
            return True
        if self._incumbent.solution is None or self._session.clock.elapsed <= safe_until:
            return False
        is_behind = self._incumbent.cost < trial.cost
        return is_behind or not (self._lns.is_spent or self._is_proof_near())
