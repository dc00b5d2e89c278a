"""The order of the work in column generation, and how the time is shared.

The work comes in rounds, each longer than the last, so that a good roster comes early:

1. Passes of block-coordinate descent come near the LP relaxation, and give a bound.
2. A dive leads from there to a roster, and another from the best roster so far.
3. The restricted master takes the bound to that of the relaxation, if time allows.
4. Branch and price takes it further, for as long as that closes the gap.

Once the master is solved, its solution takes the place of the first step.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.working_copy import WorkingCopy
from ..runtime.session import Session
from .best_roster import BestRoster
from .blocks import Column
from .branching import Branching, Node
from .completion import agreed
from .decomposition import Decomposition
from .descent import Roster
from .diver import Diver
from .lagrangian_bound import price_all
from .master import TOLERANCE, RestrictedMaster
from .penalties import Penalties
from .tree import SearchTree

_PARTS_OF_A_ROUND = 3
"""Relaxing, diving and reheating, which take as many passes each."""


class Relaxation(NamedTuple):
    """What is known of a decomposition's LP relaxation.

    Attributes:
        cost: only an estimate, unless the restricted master was solved.
        bound: no solution of the decomposition costs less.
        values: of the variables that belong to nobody, if the master was solved.
    """

    cost: float
    bound: float
    values: Mapping[int, float]


class ColumnGeneration:
    """One thread leads it. Any others may `dive_apart`.

    Attributes:
        is_gaining: whether the last round found a better solution.
        is_relaxed_exactly: whether the restricted master has been solved.
    """

    def __init__(
        self,
        session: Session,
        working: WorkingCopy,
        decomposition: Decomposition,
        on_relaxed: Callable[[Mapping[int, int]], None],
        may_repair: bool,
    ) -> None:
        """Nothing is priced until `start`.

        Args:
            on_relaxed: is told the cells that the restricted master leaves at an integer.
            may_repair: whether CP-SAT may search for a solution near a roster that is none.
        """
        self.decomposition = decomposition
        self.is_gaining = True
        self._session = session
        self._clock = session.clock
        self._incumbent = session.incumbent
        self._params = params = session.params.colgen.rounds
        self._on_relaxed = on_relaxed
        self._penalties = Penalties(decomposition)
        self._diver = Diver(session, decomposition, self._penalties)
        self._divers_apart: dict[int, Diver] = {}
        self._best = BestRoster(session, working, decomposition, may_repair)
        self._relaxed = self._diver.descent.snapshot()
        self.is_relaxed_exactly = False
        self._master: RestrictedMaster | None = None
        self._master_rounds = (
            session.params.colgen.master.rounds_per_row * decomposition.linking_rows
        )
        """About as many as it needs."""
        self._tree: SearchTree[Node] | None = None
        self._longest = min(params.max_length, params.length_a_person * len(decomposition.pricers))
        self._length = min(params.first_length, self._longest)
        self._opening_deadline = math.inf

    @property
    def multipliers(self) -> dict[Hashable, float]:
        """Those of the relaxation, by the keys of their rows."""
        return dict(zip(self.decomposition.row_keys, self._relaxed.duals.tolist()))

    @property
    def can_dive_apart(self) -> bool:
        """Whether there is a relaxation to start from, and time for a dive."""
        return bool(self._relaxed.latest) and self._has_time(self._diver, self._params.first_length)

    def start(self) -> bool:
        """Make one greedy pass. Whether that gave a solution, as it does unless cover is hard."""
        roster = self._diver.greedy()
        return not roster.violation and self._best.offer(roster)

    def open(self, time_share: float = 1.0) -> None:
        """Make the first round, in this share of the time left."""
        session = self._session
        self._opening_deadline = self._clock.elapsed + time_share * self._clock.left
        session.announce("Lagrangian relaxation")
        if self._incumbent.solution is None:
            self._diver.relax(self._params.early_passes, self._deadline_for(1 / _PARTS_OF_A_ROUND))
            self._best.offer(self._diver.polish(self._deadline))
        length = self._affordable_length()
        self._relax(length)
        columns = self._recent_columns()
        session.announce("dives")
        self._dive_from_relaxation(self._diver, length)
        if reason := self._reason_against_master():
            session.log.say(f"skipped the restricted master: {reason}")
        else:
            self._solve_master(columns, is_patient=False)
        self._opening_deadline = math.inf

    def make_round(self) -> Roster:
        """One that is longer than the last. Return the best that its dives led to."""
        may_grow = self._length < self._longest
        self._length = min(self._longest, round(self._params.growth * self._length))
        length = self._affordable_length()
        before = self._incumbent.cost
        if may_grow and not self.is_relaxed_exactly and length >= self._params.first_length:
            self._diver.descent.restore(self._relaxed)
            self._relax(length)
        if self._is_master_due():
            self._solve_master(self._recent_columns(), is_patient=True)
        roster = self._dive_twice(self._diver, length)
        self.is_gaining = max(roster.cost, self._incumbent.cost) < before
        self._branch()
        return roster

    def keep_going(self, when_idle: Callable[[], None]) -> None:
        """Make rounds until they stop gaining. `when_idle` follows each that gains nothing."""
        self._session.announce("dives")
        idle = 0
        while (idle < self._params.patience or self._may_branch) and self._has_time(self._diver):
            roster = self.make_round()
            if self.is_gaining:
                idle = 0
            else:
                idle += self._params.far_miss if self._is_far_off(roster) else 1
                when_idle()

    def dive(self) -> None:
        """One dive, of the present length if there is time for that."""
        self._dive_from_relaxation(self._diver, self._length)

    def dive_apart(self, stream: int) -> bool:
        """A round's dives, in another thread with its own `stream`. Whether any could be made."""
        if not self.can_dive_apart:
            return False
        if stream not in self._divers_apart:
            diver = Diver(self._session, self.decomposition, self._penalties, stream)
            self._divers_apart[stream] = diver
        self._dive_twice(self._divers_apart[stream], self._length)
        return True

    def relax_from(
        self,
        multipliers: Mapping[Hashable, float],
        close_gap: float,
        cutoff: float,
        deadline: float,
    ) -> Relaxation:
        """Solve the relaxation from those of a similar search, to within a relative `close_gap`, or
        until it reaches `cutoff`."""
        params = self._session.params.colgen.bands
        decomposition = self.decomposition
        duals = np.array([multipliers.get(key, 0.0) for key in decomposition.row_keys])
        bound = -math.inf
        if decomposition.is_exact:
            bound, _ = price_all(self._session, decomposition, duals)
        if bound >= cutoff:
            return Relaxation(bound, bound, {})
        self._diver.descent.duals = duals.copy()
        self._diver.greedy()
        self._relaxed = self._diver.relax(params.passes, self._deadline)
        if self._reason_against_master():
            return Relaxation(self._diver.descent.relaxed_cost(), bound, {})
        self._relaxed = self._relaxed._replace(duals=duals)
        master = self._new_master(self._recent_columns())
        is_close = partial(self._is_close, master, close_gap, cutoff)
        if master.solve(is_close, min(deadline, self._deadline)) and master.bound < cutoff:
            self._go_on_from(master)
        return Relaxation(master.value, master.bound, master.free_values)

    @property
    def _deadline(self) -> float:
        """For the last pass."""
        limit = self._clock.elapsed + self._clock.left
        return min(limit, self._opening_deadline) - self._best.reserve

    def _deadline_for(self, share: float) -> float:
        """For a step that gets this share of the time left."""
        now = self._clock.elapsed
        return now + share * (self._deadline - now)

    def _has_time(self, diver: Diver, passes: int = 1) -> bool:
        polishing = self._session.params.colgen.dive.polishing_passes
        return diver.passes_until(self._deadline) > passes - polishing

    def _affordable_length(self) -> int:
        """Of the next round. It takes all the time if too little would be left for a longer one."""
        parts = _PARTS_OF_A_ROUND - self.is_relaxed_exactly
        affordable = self._diver.passes_until(self._deadline) / parts
        if affordable > (1 + self._params.growth) * self._length:
            return self._length
        return max(0, min(self._longest, math.floor(affordable)))

    def _relax(self, passes: int) -> None:
        self._relaxed = self._diver.relax(passes, self._deadline_for(1 / _PARTS_OF_A_ROUND))
        if passes:
            price_all(self._session, self.decomposition, self._relaxed.duals, self._relaxed.latest)

    def _dive_from_relaxation(self, diver: Diver, length: int) -> Roster:
        """With time for too few passes, it goes on from the best roster instead."""
        shortest = self._session.params.colgen.dive.min_length
        affordable = diver.passes_until(self._deadline)
        if affordable < shortest and self._best.roster:
            return self._reheat(diver, self._best.roster, shortest)
        if affordable < self._params.first_length + length:  # A second dive would be too short.
            length = max(length, math.floor(affordable))
        roster = diver.dive(self._relaxed, length, self._deadline)
        self._best.offer(roster)
        return roster

    def _reheat(self, diver: Diver, start: Roster, length: int) -> Roster:
        roster = diver.reheat(start, self._relaxed.duals, length, self._deadline)
        self._best.offer(roster)
        return roster

    def _dive_twice(self, diver: Diver, length: int) -> Roster:
        """From the relaxation, and then from the best roster. Return the cheaper result."""
        rosters = [self._dive_from_relaxation(diver, length)]
        if (
            self._best.roster
            and self._has_time(diver)
            and self._session.params.colgen.dive.reheating_share
        ):
            rosters.append(self._reheat(diver, self._best.roster, length))
        return min(rosters, key=lambda roster: roster.rank)

    def _is_far_off(self, roster: Roster) -> bool:
        """Whether further dives are unlikely to reach the incumbent."""
        near = max(self._penalties.dearest, self._incumbent.cost - self._incumbent.bound)
        return self._best.roster is None or roster.cost - self._incumbent.cost > near

    def _recent_columns(self) -> list[tuple[int, Column]]:
        recent = self._diver.descent.recent
        return [(who, column) for who, own in enumerate(recent) for column in own]

    def _is_master_due(self) -> bool:
        """Again, after it was left: once dives have little to gain, the bound is what matters."""
        if self.is_relaxed_exactly or self._reason_against_master():
            return False
        is_near = self._incumbent.relative_gap <= self._session.params.portfolio.near_gap
        return is_near or not self.is_gaining

    def _reason_against_master(self) -> str:
        """Empty if the restricted master is worth solving."""
        params = self._session.params.colgen.master
        if not self.decomposition.is_exact:
            return "some totals are too large to price exactly, so its columns would be poor"
        if self.decomposition.linking_rows > params.max_rows:
            return f"there are over {params.max_rows:,} linking rows"
        rounds = params.time_share * self._diver.passes_until(self._deadline)
        return "" if rounds > self._master_rounds else "there is too little time for it"

    def _new_master(self, columns: list[tuple[int, Column]]) -> RestrictedMaster:
        session = self._session
        artificial_cost = session.params.colgen.master.artificial_cost * self._penalties.dearest
        master = RestrictedMaster(session, self.decomposition, self._relaxed.duals, artificial_cost)
        master.add(columns)
        if self._best.roster:
            master.add(enumerate(self._best.roster.columns))
        return master

    def _solve_master(self, columns: list[tuple[int, Column]], is_patient: bool) -> None:
        """Go on with it. Unless it `is_patient`, it is left once it looks too slow to be solved."""
        params = self._session.params.colgen.master
        self._session.announce("restricted master")
        if self._master:
            self._master.add(columns)
            self._master.try_duals(self._relaxed.duals)
        self._master = master = self._master or self._new_master(columns)
        is_close = partial(self._is_close, master, params.close_gap, math.inf)
        rounds_needed = 0 if is_patient else self._master_rounds
        if master.solve(is_close, self._deadline_for(params.time_share), rounds_needed):
            self._go_on_from(master)
        else:
            self._session.log.say("skipped the rest of the restricted master: it is too slow")

    def _is_close(self, master: RestrictedMaster, close_gap: float, cutoff: float) -> bool:
        if master.bound >= cutoff or math.ceil(master.bound) >= master.value - TOLERANCE:
            return True
        objective = self._session.objective
        size = abs(objective.shown(master.value) / objective.unit)
        may_prove = self.decomposition.is_relaxation and self._incumbent.cost - master.value < 1
        return master.value - master.bound < close_gap * size and not may_prove

    def _go_on_from(self, master: RestrictedMaster) -> None:
        """Dives start from its solution, and branch and price takes it over."""
        self._diver.descent.hold(master.combinations, master.best_duals)
        self._relaxed = self._diver.descent.snapshot()
        self.is_relaxed_exactly = True
        self._on_relaxed(agreed(self.decomposition, master.combinations))
        if self.decomposition.is_relaxation:
            branching = Branching(self._session, self.decomposition, master, self._offer_columns)
            self._tree = SearchTree(self._session, Node({}, master.best_duals), branching.expand)

    def _offer_columns(self, columns: list[Column]) -> None:
        self._best.offer(self._diver.descent.roster_of(columns))

    @property
    def _may_branch(self) -> bool:
        has_cutoff = self._incumbent.solution is not None
        return self._tree is not None and self._tree.is_promising and has_cutoff

    def _branch(self) -> None:
        if self._tree and self._may_branch:
            self._session.announce("branch and price")
            self._tree.grow(self._deadline_for(self._session.params.colgen.tree.time_share))
