"""The order of the work in column generation, and how the time is shared.

1. Passes of block-coordinate descent come near the LP relaxation, and give a first bound.
2. A dive leads from there to a roster, which CP-SAT completes.
3. The restricted master takes the bound to that of the relaxation, if time allows.
4. Further dives start from its solution, until they stop gaining.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..model.working_copy import WorkingCopy
from ..runtime.session import Session
from .blocks import Column
from .completion import Completion, agreed
from .decomposition import Decomposition
from .descent import BlockDescent, PassSettings, Roster
from .lagrangian_bound import price_all
from .master import TOLERANCE, RestrictedMaster
from .penalties import Penalties


class _DiveSettings(NamedTuple):
    """A dive's penalty parameter, against the usual one, and its step on the multipliers."""

    penalty: float
    dual_step: float


class ColumnGeneration:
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
        self._session, self._working, self._decomposition = session, working, decomposition
        self._clock, self._incumbent = session.clock, session.incumbent
        self._params = session.params.colgen.dive
        self._on_relaxed, self._may_repair = on_relaxed, may_repair
        self._penalties = penalties = Penalties(decomposition)
        self._descent = BlockDescent(session, decomposition, penalties)
        self._usual_penalty = math.sqrt(penalties.unit * penalties.dearest) / 2
        self._pass_seconds = self._spared = 0.0
        self._reserve = session.params.colgen.completion.seconds_per_variable * session.variables
        """The seconds that are kept for the last completion."""
        self._relaxed = self._descent.snapshot()
        self._best: Roster | None = None
        self._dive_costs: dict[_DiveSettings, float] = {}

    def start(self) -> bool:
        """Make one greedy pass. Whether that gave a solution, as it does unless cover is hard."""
        greedy = PassSettings(2 * self._usual_penalty, primal_step=1, commitment=1, dual_step=0.5)
        roster = self._make_pass(greedy)
        return not roster.violation and self._offer(roster) < math.inf

    def open(self, time_share: float = 1.0) -> None:
        """Relax, dive once and solve the restricted master, in this share of the time left."""
        session, params = self._session, self._params
        self._spared = (1 - time_share) * self._clock.left if time_share < 1 else 0.0
        deadline = self._clock.elapsed + time_share * self._clock.left
        session.announce("Lagrangian relaxation")
        affordable = params.relaxation_share * self._affordable_passes()
        passes = int(min(params.relaxation_passes, affordable))
        self._relax(passes, wants_roster=True)
        if passes > 0:
            price_all(session, self._decomposition, self._relaxed.duals, self._descent.latest)
        columns = self._recent_columns()
        session.announce("dives")
        self.dive()
        self._spared = 0.0
        if reason := self._reason_against_master():
            session.log.say(f"skipped the restricted master: {reason}")
        else:
            session.announce("restricted master")
            self._solve_master(columns, session.params.colgen.master.close_gap, deadline=deadline)

    def relaxed_cost(self, near: ColumnGeneration, cutoff: float, deadline: float) -> float:
        """The cost of the LP relaxation, from the multipliers of a similar search.

        It is infinite as soon as it is known to reach `cutoff`, and only an estimate where the
        restricted master cannot be used.
        """
        decomposition, params = self._decomposition, self._session.params.colgen.bands
        known = dict(zip(near._decomposition.row_keys, near._relaxed.duals.tolist()))
        duals = np.array([known.get(key, 0.0) for key in decomposition.row_keys])
        if decomposition.is_exact and price_all(self._session, decomposition, duals)[0] >= cutoff:
            return math.inf
        self._descent.duals = duals.copy()
        self._relax(params.passes, wants_roster=False)
        if self._reason_against_master():
            return self._descent.relaxed_cost()
        self._relaxed = self._relaxed._replace(duals=duals)
        return self._solve_master(self._recent_columns(), params.close_gap, cutoff, deadline)

    def dive(self) -> None:
        """One dive, which takes all the time if there is little."""
        affordable, length = self._affordable_passes(), self._params.first_length
        is_one_of_many = affordable > self._params.min_dives * length
        self._offer(self._dive(length if is_one_of_many else affordable))

    def keep_diving(self, when_idle: Callable[[], None]) -> None:
        """Until dives stop gaining. `when_idle` is called after each that gains nothing."""
        self._session.announce("dives")
        params, incumbent = self._params, self._incumbent
        length, idle = params.first_length, 0
        while idle < params.patience:
            affordable, before = self._affordable_passes(), incumbent.cost
            if affordable <= -params.polishing_passes:
                return
            roster = self._dive(length if affordable > params.growth * length else affordable)
            if self._offer(roster) < before:
                idle = 0
                continue
            near = max(self._penalties.dearest, incumbent.cost - incumbent.bound)
            is_far = roster.cost - incumbent.cost > near
            idle += params.far_miss if is_far or self._best is None else 1
            length = min(params.max_length, round(params.growth * length))
            when_idle()

    def _seconds_left(self) -> float:
        return self._clock.left - self._reserve - self._spared

    def _affordable_passes(self) -> int:
        """Those that there is time for, besides polishing and completion."""
        passes = min(1e9, self._seconds_left() / self._pass_seconds)
        return math.floor(passes) - self._params.polishing_passes

    def _make_pass(self, settings: PassSettings) -> Roster:
        began = self._clock.elapsed
        roster = self._descent.make_pass(settings)
        spent = max(1e-6, self._clock.elapsed - began)
        self._pass_seconds = ((self._pass_seconds or spent) + 2 * spent) / 3
        return roster

    def _relax(self, passes: int, wants_roster: bool) -> None:
        """Take ever shorter Frank-Wolfe steps, and average the multipliers, since they swing."""
        params, descent = self._params, self._descent
        duals, (first, last) = descent.duals.copy(), params.relaxation_penalties
        for number in range(passes):
            step = max(params.min_primal_step, 2 / (number + 3))
            penalty = first * (last / first) ** (number / passes) * self._usual_penalty
            self._make_pass(PassSettings(penalty, step, 0, params.relaxation_dual_step))
            duals += (descent.duals - duals) * max(params.dual_averaging_share, step)
            is_early = number + 1 == min(params.early_roster_pass, passes)
            is_needed = self._incumbent.solution is None or 2 * params.early_roster_pass < passes
            if wants_roster and is_early and is_needed and self._best is None:
                state = descent.snapshot()
                self._offer(self._polish([]))
                descent.restore(state)
        self._relaxed = descent.snapshot()._replace(duals=duals)

    def _reason_against_master(self) -> str:
        """Empty if the restricted master is worth solving."""
        params = self._session.params.colgen.master
        if not self._decomposition.is_exact:
            return "some totals are too large to price exactly, so its columns would be poor"
        if (rows := (self._decomposition.owners < 0).sum()) > params.max_rows:
            return f"there are over {params.max_rows:,} linking rows"
        rounds = params.time_share * self._affordable_passes()
        return "" if rounds > params.rounds_per_row * rows else "there is too little time for it"

    def _recent_columns(self) -> list[tuple[int, Column]]:
        return [(who, column) for who, own in enumerate(self._descent.recent) for column in own]

    def _solve_master(
        self,
        columns: list[tuple[int, Column]],
        close_gap: float,
        cutoff: float = math.inf,
        deadline: float = math.inf,
    ) -> float:
        """Its value, which is infinite if its bound reaches `cutoff`. Dives then start from it."""
        session, clock, objective = self._session, self._clock, self._session.objective
        params, decomposition = session.params.colgen.master, self._decomposition
        deadline = min(deadline, clock.elapsed + params.time_share * self._seconds_left())
        artificial_cost = params.artificial_cost * self._penalties.dearest
        master = RestrictedMaster(session, decomposition, self._relaxed.duals, artificial_cost)
        master.add([*columns, *enumerate(self._best.columns if self._best else [])])
        while clock.elapsed < deadline and master.bound < cutoff and master.improve(deadline):
            size = abs(objective.shown(master.value) / objective.unit)
            is_close = master.value - master.bound < close_gap * size
            may_prove = decomposition.is_relaxation and self._incumbent.cost - master.value < 1
            if math.ceil(master.bound) >= master.value - TOLERANCE or (is_close and not may_prove):
                break
        best_cost = self._best.cost if self._best else math.inf
        if master.combinations and master.value <= min(best_cost, cutoff):
            self._descent.hold(master.combinations, master.best_duals)
            self._relaxed = self._descent.snapshot()
            self._dive_costs.clear()
            self._on_relaxed(agreed(decomposition, master.combinations))
        return master.value if master.bound < cutoff else math.inf

    def _dive(self, length: int) -> Roster:
        """Go from the relaxation to a roster, by raising the commitment and the penalty."""
        params, descent, settings = self._params, self._descent, self._next_settings()
        if length >= params.min_length:
            descent.restore(self._relaxed)
        step = min(1, max(params.min_dive_step, params.min_length / max(1, length)))
        rosters: list[Roster] = []
        for number in range(length):
            progress, most = (number + 1) / length, params.max_commitment
            commitment = min(most, step + most * progress) if step < 1 else 1
            penalty = settings.penalty * self._usual_penalty
            penalty *= params.penalty_growth ** (progress - 0.5)
            roster = self._make_pass(PassSettings(penalty, step, commitment, settings.dual_step))
            rosters.append(roster)
            is_done = _is_settled(rosters, params.settled_passes) and not roster.violation
            if is_done or self._affordable_passes() < 0:
                break
        if rosters:
            start = min(rosters, key=self._penalised_cost)
            duals = np.where(self._decomposition.owners < 0, descent.duals, 0)
            descent.hold({who: [(column, 1)] for who, column in enumerate(start.columns)}, duals)
        best = self._polish(rosters)
        self._dive_costs[settings] = self._penalised_cost(best)
        return best

    def _polish(self, rosters: list[Roster]) -> Roster:
        """The best of these rosters and of a few passes of plain descent."""
        passes = self._params.polishing_passes
        penalty = self._params.polishing_penalty * self._penalties.dearest
        settings = PassSettings(penalty, primal_step=1, commitment=1, dual_step=0)
        for number in range(passes):
            rosters = [*rosters, self._make_pass(settings)]
            if (number and _is_settled(rosters, 1)) or self._affordable_passes() <= -passes:
                break
        return min(rosters, key=lambda roster: (roster.violation, roster.cost))

    def _penalised_cost(self, roster: Roster) -> float:
        return roster.cost + roster.violation * self._penalties.dearest

    def _next_settings(self) -> _DiveSettings:
        """Each in turn, and then the one whose last dive ended cheapest."""
        choices = map(_DiveSettings._make, self._params.settings)
        return min(choices, key=lambda settings: self._dive_costs.get(settings, -math.inf))

    def _offer(self, roster: Roster) -> float:
        """Complete a roster that may gain. Return what it then cost, or infinity."""
        if roster.cost >= self._incumbent.cost:
            self._best = self._best or (None if roster.violation else roster)
            return math.inf
        began = self._clock.elapsed
        completion = Completion(self._session, self._working, self._decomposition, roster)
        cost = completion.cost(self._may_repair)
        if not roster.violation:
            factor = self._session.params.colgen.completion.reserve_factor
            self._reserve = factor * (self._clock.elapsed - began)
            self._best = roster if cost < math.inf else self._best
        return cost


def _is_settled(rosters: list[Roster], passes: int) -> bool:
    latest = {(roster.cost, roster.violation) for roster in rosters[-passes - 1 :]}
    return len(rosters) > passes and len(latest) == 1
