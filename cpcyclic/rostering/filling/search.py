"""Seeks the goals of a sheet in their order.

One solve under weights that fall steeply from goal to goal comes near the best on all of them. Each
goal is then sought alone among the rotas that do as well on those before it, which makes the order
strict and may prove it.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, Literal

from ortools.sat.python import cp_model

from ..judging import Breach, breaches, breaches_of
from ..plan import Plan
from ..rota import Rota
from ..searcher import SOLVED, Progress, Searcher
from .blame import Blame, Clash
from .goals import COUNTED_GOALS, Cost, Costs
from .mending import Mender
from .model import SheetModel, people_of
from .scores import FirstGoalKeeper, Found, found_by, weighted

_SPARE_SHARE = 0.2
"""Of the time: what the solve on all goals at once may have to leave for seeking each alone."""

_MIN_STAGE_SECONDS = 1.0
_SECONDS_A_CELL = 2e-3
"""The least time for which a solve on one goal is begun: a second, or so much for each cell, which
is what `solve` takes to read the model and make its first passes."""

_SECONDS_A_PERSON = 5
"""For telling whether one person has any rota, which mostly takes a hundredth of that."""

_ENDING_SECONDS = 2
"""For planning the last week again where somebody has a dead end, on top of the time limit."""

_COVER_SHARE = 0.07
"""Of the time limit, and on top of it: for mending cover where it could not be sought alone."""


@dataclass(frozen=True)
class Filled:
    """What a search came to.

    Attributes:
        breaches: of the demand, or of a person's own shifts by their fixed cells.
        proved: the names of the goals on which no rota is better, given those before.
        excuses: sentences on rules that the past had made impossible for a time.
        dead_ends: the people whose last days no further week can follow.
    """

    status: Literal["feasible", "infeasible", "unknown"]
    rota: Rota | None = None
    breaches: Sequence[Breach] = ()
    proved: Sequence[str] = ()
    clashes: Sequence[Clash] = ()
    excuses: Sequence[str] = ()
    dead_ends: Sequence[str] = ()


class SheetSearch(Searcher):
    """The sheet's cells are marks."""

    def __init__(
        self, plan: Plan, sheet: Rota, replans: bool, time_limit: float, workers: int = 0
    ) -> None:
        super().__init__(time_limit, workers)
        self._plan, self._sheet = plan.framed(sheet.frame), sheet
        self._people = people_of(self._plan, sheet, replans)

    def run(self) -> Filled:
        blame, clashes = Blame(self._plan, self._sheet, self._is_refuted), []
        if self._sheet.past:  # On a large sheet, to learn this from the search takes half the time.
            pasts = replace(self._sheet, rows=[person.past for person in self._people])
            for i in self._mender().stuck(pasts, range(len(self._people))):
                self._people[i] = blame.excusing_the_past(self._people[i])
        filled = self._search()
        if filled.status != "infeasible":
            return filled
        self.stage = "no rota exists; looking for the cause"
        for i, person in enumerate(self._people):
            if not blame.is_possible(person):
                self._people[i] = person = blame.excusing_the_past(person)
                if not person.excused or not blame.is_possible(person):
                    clashes.append(blame.clash_of(person))
        is_excused = any(person.excused for person in self._people)
        return self._search() if is_excused and not clashes else replace(filled, clashes=clashes)

    def _is_refuted(self, model: cp_model.CpModel) -> bool:
        """The time limit is for the search, and does not cut short the word on the cause."""
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
        solver.parameters.max_time_in_seconds = _SECONDS_A_PERSON
        return not self.is_stopped and solver.solve(model) == cp_model.INFEASIBLE

    def _search(self) -> Filled:
        self.stage = "building the model"
        sheet = SheetModel(self._plan, self._sheet, self._people)
        costs, cells = Costs(sheet).in_order(), len(self._people) * len(self._people[0].marks)
        self._least_seconds = max(_MIN_STAGE_SECONDS, _SECONDS_A_CELL * cells)
        status, first = self._on_all_goals(sheet, costs)
        if first is None:
            return Filled("infeasible" if status == cp_model.INFEASIBLE else "unknown")
        ordered, proved = self._in_strict_order(sheet, costs, first)
        best, stuck = self._without_dead_ends(ordered)
        still_best = takewhile(lambda i: best.values[i] == ordered.values[i], range(proved))
        self.stage = "checking the rota"
        return Filled(
            "feasible",
            best.rota,
            self._judged(best.rota),
            [costs[i].goal.want for i in still_best],
            excuses=self._excuses(),
            dead_ends=[self._people[i].name for i in stuck],
        )

    def _on_all_goals(
        self, sheet: SheetModel, costs: list[Cost]
    ) -> tuple[cp_model.CpSolverStatus, Found | None]:
        """A new solve is slow to get going. So this one keeps all the time while it is gaining,
        unless a counted goal is above 0."""
        self.stage, seconds = "all goals", self._seconds_left
        keeper, spare = FirstGoalKeeper(self, sheet, costs), _SPARE_SHARE * seconds
        counted = [i for i, cost in enumerate(costs) if cost.goal.want in COUNTED_GOALS]

        def give_way() -> None:
            is_stalled = time.monotonic() - keeper.latest > spare
            if keeper.best and (is_stalled or any(keeper.best.values[i] for i in counted)):
                self._solver.stop_search()

        timer = threading.Timer(seconds - spare, give_way)
        is_spare_of_use = self._least_seconds < spare
        if is_spare_of_use and seconds < threading.TIMEOUT_MAX:
            timer.start()
        sheet.model.minimize(weighted(costs))
        try:
            status = self._solve(sheet.model, keeper)
        finally:
            timer.cancel()
        if status != cp_model.FEASIBLE or is_spare_of_use or costs[0].goal.want != "cover":
            return status, keeper.best
        self.stage, latest = "cover", found_by(self._solver, sheet, costs)
        self._allow(_COVER_SHARE * seconds)
        mended = self._mender().with_better_cover(latest)
        self._allow(0)  # Its variables are another model's, so it is no start for a later solve.
        return status, min(mended, keeper.best or mended, key=lambda one: one.values[0])

    def _minimise(self, sheet: SheetModel, cost: Any, seconds: float) -> cp_model.CpSolverStatus:
        sheet.model.minimize(cost)
        return self._solve(sheet.model, Progress(self), seconds)

    def _in_strict_order(
        self, sheet: SheetModel, costs: list[Cost], best: Found
    ) -> tuple[Found, int]:
        """The best from this rota on, and for how many first goals that is proved.

        Where a goal gains, those after it are sought anew.
        """
        proved, is_strict = 0, True
        for i, cost in enumerate(costs):
            is_proved = best.values[i] == 0
            if not is_proved and self._seconds_left > self._least_seconds / 2:
                self.stage = cost.goal.name
                _hint(sheet.model, best.solution)
                seconds = max(self._least_seconds, self._seconds_left / 2)
                status = self._minimise(sheet, cost.expression, seconds)
                is_proved = status == cp_model.OPTIMAL
                if status in SOLVED and self._solver.value(cost.expression) < best.values[i]:
                    gained, is_settled = self._with_later_goals(sheet, costs, i)
                    is_dearer = gained.weighted > best.weighted
                    if is_dearer and not is_settled and cost.goal.want not in COUNTED_GOALS:
                        break
                    best = gained
            sheet.model.add(cost.expression <= best.values[i])
            is_strict &= is_proved
            proved += is_strict
        return best, proved

    def _with_later_goals(self, sheet: SheetModel, costs: list[Cost], i: int) -> tuple[Found, bool]:
        """The best that keeps the solver's gain on goal `i`, and whether that is proved."""
        found, later = found_by(self._solver, sheet, costs), costs[i + 1 :]
        if not later:
            return found, True
        sheet.model.add(costs[i].expression <= found.values[i])
        _hint(sheet.model, found.solution)
        status = self._minimise(sheet, weighted(later), self._seconds_left / 2)
        return found_by(
            self._solver, sheet, costs
        ) if status in SOLVED else found, status == cp_model.OPTIMAL

    def _mender(self) -> Mender:
        return Mender(
            self._plan,
            self._people,
            self._solve_small,
            self._is_refuted,
            has_time=lambda: self._seconds_left > 0,
        )

    def _without_dead_ends(self, found: Found) -> tuple[Found, list[int]]:
        self.stage, mender = "looking past the last day", self._mender()
        stuck = mender.stuck(found.rota, range(len(self._people)))
        self._allow(_ENDING_SECONDS)
        return mender.without_dead_ends(found, stuck)

    def _judged(self, rota: Rota) -> list[Breach]:
        """By `check`'s own code. Only the demand, or somebody's fixed shift, may be at fault."""
        plan, names = self._plan, {part.name for part in self._plan.parts}
        found = breaches(plan, rota)
        excused = {(one.name, part.name) for one in self._people for part in one.excused}
        wrong = [
            b for b in found if b.person and b.rule in names and (b.person, b.rule) not in excused
        ]
        for person, row in zip(self._people, rota.rows):
            for part, known in person.excused.items():
                own = replace(
                    rota, rows=[row[rota.past - known :]], names=[person.name], past=known
                )
                wrong += breaches_of(plan, part, own)
        if wrong:
            raise RuntimeError(f"cpcyclic found a wrong rota; please report this. {wrong[0]}")
        return [breach for breach in found if (breach.person, breach.rule) not in excused]

    def _excuses(self) -> list[str]:
        sheet = self._sheet
        return [
            f"{person.name}: after the past, {part.name} cannot be kept, so it looks back only to "
            f"{sheet.day_in_words(sheet.past - known)}."
            for person in self._people
            for part, known in person.excused.items()
        ]


def _hint(model: cp_model.CpModel, solution: Sequence[int]) -> None:
    model.clear_hints()  # type: ignore[no-untyped-call]
    model.proto.solution_hint.vars.extend(range(len(solution)))
    model.proto.solution_hint.values.extend(solution)
