"""Solves a plan as a rotation: the rows, then each goal in turn; or why there is no roster."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from ortools.sat.python import cp_model

from ..arguments import TooLargeError, plural
from ..cpsat.counted.rotation import add_rotation
from ..cpsat.counted.rows import Rows
from ..exact.explaining import minimal_conflict
from ..roster.problem import OFF
from ..roster.solving import Progress, Searcher
from ..rule import Window, exact
from ..shifts import free_weekend
from .figures import free_weekends, longest_wait
from .judging import breaches
from .plan import Demand, Goal, Part, Plan
from .reading import MAX_DAYS

_SECONDS_PER_TRY = 2
"""For one wait between free weekends, one number of rows nearby, or one set of rules."""

_SECONDS_OF_SPREADING = 10

_NEAR = 3, 0.25
"""How far from `rows` a number that works is looked for: so many, or this share of them."""

_MORE_ROWS = 30
"""Past the least that runs, patterns and demand allow, "fewest" tries so many, or twice as many."""

_SOLVED = cp_model.OPTIMAL, cp_model.FEASIBLE


class Reached(NamedTuple):
    """What a goal came to. `bound` equals `value` once that is proved the best."""

    goal: Goal
    value: int | None
    bound: int | None


@dataclass(frozen=True)
class Outcome:
    """What a search came to.

    Attributes:
        fewest: with `rows = "fewest"`, their number; with no roster, the most that were tried.
        clash: with no roster, the names of rules that cannot all hold.
        is_minimal: whether it is proved that without any one of them the others can.
        nearest: the nearest number of rows that works, if one is near.
    """

    status: Literal["feasible", "infeasible", "unknown"]
    rows: list[tuple[Any, ...]] = field(default_factory=list)
    goals: Sequence[Reached] = ()
    fewest: int | None = None
    clash: Sequence[str] = ()
    is_minimal: bool = True
    nearest: int | None = None


class PlanSearch(Searcher):
    def __init__(self, plan: Plan, time_limit: float = math.inf, workers: int = 0) -> None:
        super().__init__(time_limit, workers)
        assert plan.clock is not None
        self._plan, self._days, self._clock = plan, plan.days or 7, plan.clock
        self._weekend = free_weekend(plan.clock, OFF)
        self._everything: list[Part | Demand] = [*plan.demands, *plan.parts]

    def run(self) -> Outcome:
        """The best roster by the deadline, checked by the plain checker."""
        self.stage, size = "looking for a roster", self._plan.rows
        outcome = self._of_size(size) if isinstance(size, int) else self._fewest()
        if outcome.status == "infeasible":
            return self._explained(outcome)
        if outcome.status == "feasible":
            outcome = self._towards_goals(outcome)
            self.stage = "checking the roster"
            if found := breaches(self._plan, outcome.rows):
                raise RuntimeError(f"cpcyclic found a wrong roster; please report this. {found[0]}")
        return outcome

    def _model(
        self, size: int | None, rules: Sequence[Part | Demand], more: Sequence[Window] = ()
    ) -> tuple[cp_model.CpModel, Rows]:
        """Without a size, it seeks the fewest rows under all but the windows, as a bound."""
        plan, days, model = self._plan, self._days, cp_model.CpModel()
        parts = [part for part in rules if isinstance(part, Part)]
        number = size or model.new_int_var(1, MAX_DAYS // days, "")
        rows = add_rotation(model, plan.rule(parts, size and size * days, more), days, number)
        wanted = {demand.shift for demand in plan.demands}
        for day in range(days):
            for demand in (rule for rule in rules if isinstance(rule, Demand)):
                low, high = demand.on(day)
                model.add_linear_constraint(
                    rows.count(day, demand.shift), low, MAX_DAYS if high is None else high
                )
            for shift in (shift for shift in plan.shifts if shift not in wanted):
                model.add(rows.count(day, shift) == 0)
        if size is None:
            model.minimize(number)
            spans = self._clock.spans.items()
            minutes = sum(
                (s.end - s.start) * rows.count(t, v) for v, s in spans for t in range(days)
            )
            for fewest, most in (part.weekly_hours for part in parts if part.weekly_hours):
                each = [Fraction(60 * exact(hours or 0) * days, 7) for hours in (fewest, most)]
                model.add(minutes >= math.floor(each[0]) * number)
                if most is not None:
                    model.add(minutes <= math.ceil(each[1]) * number)
        return model, rows

    def _suits(self, size: int) -> bool:
        """Whether each `every` comes round in a rota of so many rows."""
        return size * self._days <= MAX_DAYS and not self._plan.out_of_step(size * self._days)

    def _of_size(self, size: int, seconds: float = math.inf) -> Outcome:
        model, rows = self._model(size, self._everything)
        status = self._solve(model, seconds=seconds)
        if status in _SOLVED:
            return Outcome("feasible", rows.schedules(self._solver))
        return Outcome("infeasible" if status == cp_model.INFEASIBLE else "unknown")

    def _sizes(self, rules: Sequence[Part | Demand], seconds: float = math.inf) -> range | None:
        """The numbers of rows to try for the fewest; `None` if time ran out."""
        status = self._solve(self._model(None, rules)[0], seconds=seconds)
        if status not in _SOLVED:
            return range(0) if status == cp_model.INFEASIBLE else None
        least = max(1, round(self._solver.best_objective_bound))
        return range(least, max(2 * least, least + _MORE_ROWS) + 1)

    def _fewest(self) -> Outcome:
        """More rows do not always help, so each number is tried in turn."""
        sizes = self._sizes(self._everything)
        for size in filter(self._suits, sizes or ()):
            self.stage = f"trying {plural(size, 'row')}"
            if (outcome := self._of_size(size)).status != "infeasible":
                return replace(outcome, fewest=size)
        return Outcome(
            "unknown" if sizes is None else "infeasible", fewest=sizes[-1] if sizes else None
        )

    def _towards_goals(self, outcome: Outcome) -> Outcome:
        """Each goal is sought among the rosters that do as well on those before it."""
        reached, size, found = list[Reached](), len(outcome.rows), outcome.rows
        waits: list[Window] = []

        def held(more: Sequence[Window]) -> tuple[cp_model.CpModel, Rows]:
            model, rows = self._model(size, self._everything, more)
            for goal, value, _ in reached:
                if goal.want != "even weekends" and value is not None:
                    sense = -1 if goal.want == "free weekends" else 1
                    model.add(sense * self._measure(goal, rows) <= sense * value)
            return model, rows

        def with_wait(wait: int) -> list[tuple[Any, ...]] | None:
            model, rows = held([self._wait_window(wait)])
            is_solved = self._solve(model, seconds=_SECONDS_PER_TRY) in _SOLVED
            return rows.schedules(self._solver) if is_solved else None

        for goal in self._plan.goals:
            self.stage = goal.name
            if goal.want == "even weekends":
                counted = (value for goal, value, _ in reached if goal.want == "free weekends")
                weeks = size * self._days // 7
                least = -(-weeks // (next(counted, weeks) or 1)) - 1
                found = self._spread(found, least, self._wait, with_wait, _SECONDS_OF_SPREADING)
                wait = self._wait(found)
                waits = [self._wait_window(wait)] * (wait < weeks)
                reached.append(Reached(goal, wait if waits else None, None))
                continue
            model, rows = held(waits)
            (model.maximize if goal.want == "free weekends" else model.minimize)(
                self._measure(goal, rows)
            )
            rows.hint(found)
            if self._solve(model, Progress(self, self._solver)) in _SOLVED:
                found, solver = rows.schedules(self._solver), self._solver
                reached.append(
                    Reached(goal, round(solver.objective_value), round(solver.best_objective_bound))
                )
            else:
                reached.append(Reached(goal, None, None))
            self._solver.best_bound_callback = None
        return replace(outcome, rows=found, goals=reached)

    def _measure(self, goal: Goal, rows: Rows) -> cp_model.LinearExpr:
        if goal.want == "free weekends":
            return rows.occurrences(self._weekend)
        low, high = goal.lengths
        return rows.length_cost(lambda days: max(0, low - days, days - high), goal.of)

    def _wait(self, rows: Sequence[Sequence[Any]]) -> int:
        free = free_weekends(self._clock, [cell for row in rows for cell in row])
        return len(free) if (wait := longest_wait(free)) is None else wait

    def _wait_window(self, wait: int) -> Window:
        return Window(self._weekend, min=1, length=7 * (wait + 1), every=7)

    def _explained(self, outcome: Outcome) -> Outcome:
        size, doubts = self._plan.rows, list[object]()
        self.stage = "no roster exists; looking for the rules that clash"

        def is_feasible(rules: list[Part | Demand]) -> bool:
            """What is not refuted in time counts as feasible, so the set left does clash."""
            sizes = [size] if isinstance(size, int) else self._sizes(rules, _SECONDS_PER_TRY)
            if sizes and not isinstance(size, int):
                sizes = [k for k in sizes if k <= (outcome.fewest or sizes[-1]) and self._suits(k)]
            for number in sizes or ():
                try:
                    status = self._solve(self._model(number, rules)[0], seconds=_SECONDS_PER_TRY)
                except TooLargeError:
                    status = cp_model.UNKNOWN
                if status != cp_model.INFEASIBLE:
                    doubts.extend([rules] * (status not in _SOLVED))
                    return True
            doubts.extend([rules] * (sizes is None))
            return sizes is None

        clash = minimal_conflict([], self._everything, is_feasible)
        outcome = replace(outcome, clash=[rule.name for rule in clash], is_minimal=not doubts)
        for other in self._nearby(size) if isinstance(size, int) else ():
            self.stage = f"no roster exists; trying {plural(other, 'row')}"
            if self._of_size(other, _SECONDS_PER_TRY).status == "feasible":
                return replace(outcome, nearest=other)
        return outcome

    def _nearby(self, size: int) -> Iterator[int]:
        for distance in range(1, min(_MORE_ROWS, max(_NEAR[0], round(_NEAR[1] * size))) + 1):
            yield from (k for k in (size + distance, size - distance) if k > 0 and self._suits(k))
