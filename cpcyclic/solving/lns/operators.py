"""Adaptive LNS: the operators, and the roulette wheel that picks the next.

An operator is an outline of neighbourhood and a method of repair. Each grows while CP-SAT finishes
its subproblems and shrinks while it does not. Outlines and methods are scored apart, so that a few
iterations tell about all operators, and those that have lately gained most for their time are drawn
most often.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...horizon.automaton import Array
from ..params import OperatorParams, RepairParams
from .neighbourhoods import Outline

_BY_LP = {"linearization_level": 2}

_BY_CORES = {
    "linearization_level": 0,
    "optimize_with_core": True,
    "core_minimization_level": 0,
    "cover_optimization": False,
    # Without it, iterations keep returning the same one of many equal solutions.
    "permute_variable_randomly": True,
}
"""Core-based search, which suits soft limits."""


class RepairMethod(NamedTuple):
    """How CP-SAT searches a subproblem.

    Attributes:
        needs_presolve: whether that pays even on clauses and linear rows alone.
        is_hinted: whether it begins at the solution, and so seldom ends at an equal one.
    """

    settings: dict[str, Any]
    params: RepairParams
    needs_presolve: bool
    is_hinted: bool = False

    def dtime_after(self, idle: int) -> float:
        """Its time limit after so many iterations without a better solution."""
        return self.params.dtime * (1 + idle / self.params.idle_to_double)


@dataclass
class _Score:
    """The gains of some iterations and their time, with older ones fading."""

    decay: float
    gain: float = 0.0
    dtime: float = 0.0
    iterations: float = 0.0

    def add(self, gain: float, dtime: float) -> None:
        self.gain = self.decay * self.gain + gain
        self.dtime = self.decay * self.dtime + dtime
        self.iterations = self.decay * self.iterations + 1


@dataclass
class Operator:
    """A way to destroy and repair.

    Attributes:
        size: the schedules times periods that it frees.
        scores: those that its iterations count for.
        relaxed: for RINS, the LP's value of each cell. A cell that has it stays fixed.
    """

    outline: Outline
    method: RepairMethod
    size: float
    scores: list[_Score]
    relaxed: Array | None = None

    @property
    def is_sparing(self) -> bool:
        """Whether it leaves much of its neighbourhood fixed."""
        return self.relaxed is not None or self.outline.two_values


class Operators:
    """All operators of one search.

    Attributes:
        proximity: the one whose neighbourhoods the LP relaxation chooses, whatever its outline.
    """

    def __init__(self, values: int, params: OperatorParams) -> None:
        """`values` is how many have variables of their own."""
        self._params, self._usual_gain = params, 0.0
        self._by_lp = RepairMethod(_BY_LP, params.by_lp, needs_presolve=True)
        methods = self._by_lp, RepairMethod(_BY_CORES, params.by_cores, needs_presolve=False)
        self._method_scores = [_Score(params.slow_decay_share) for _ in methods]
        self._by_outline: list[tuple[_Score, list[Operator]]] = []
        for outline in _outlines(params.thin_share):
            if outline.two_values and values <= 2:
                continue
            size = params.first_size / outline.density
            size = params.first_sparing_size if outline.two_values else size
            score = _Score(params.decay_share)
            operators = [
                Operator(outline, method, size, [score, method_score])
                for method, method_score in zip(methods, self._method_scores)
            ]
            self._by_outline.append((score, operators))
        hinted = RepairMethod(_BY_LP, params.by_proximity, needs_presolve=True, is_hinted=True)
        self._others_score = _Score(params.slow_decay_share)
        self.proximity = Operator(
            Outline(0), hinted, params.first_size, [_Score(params.decay_share)]
        )

    def add_rins(self, relaxed: Array) -> None:
        params = self._params
        for outline in Outline(0.0), Outline(0.9), Outline(0.9, of_cells=params.thin_share):
            score = _Score(params.decay_share)
            operator = Operator(outline, self._by_lp, params.first_sparing_size, [score], relaxed)
            self._by_outline.append((score, [operator]))

    def draw(self, rng: random.Random, can_use_proximity: bool = False) -> Operator:
        rivals, floor = [self._others_score, *self.proximity.scores], self._params.floor_share
        if can_use_proximity and _roulette(rivals, self._params.proximity_floor_share, rng):
            return self.proximity
        outline_scores = [score for score, _ in self._by_outline]
        _, operators = self._by_outline[_roulette(outline_scores, floor, rng)]
        return operators[_roulette(self._method_scores[: len(operators)], floor, rng)]

    def resize(self, operator: Operator, is_finished: bool, unused_share: float) -> None:
        """`unused_share` is that of the time that its last subproblem had."""
        growth = self._params.max_growth ** (unused_share**2)
        operator.size *= growth if is_finished else self._params.shrinkage

    def reward(self, operator: Operator, saved: float, dtime: float) -> None:
        """Gains shrink as the search goes on, so each is measured against those just before."""
        gain, decay = 0.0, self._params.decay_share
        if saved:
            self._usual_gain = decay * (self._usual_gain or saved) + (1 - decay) * saved
            gain = math.sqrt(saved / self._usual_gain)
        for score in operator.scores:
            score.add(gain, dtime)
        if operator is not self.proximity:
            self._others_score.add(gain, dtime)


def _outlines(thin: float) -> list[Outline]:
    """A few whole schedules, a block, and five ways to free a few periods of nearly everybody."""
    return [
        Outline(0.0),
        Outline(0.5),
        Outline(0.9),
        Outline(0.9, stretches=2),
        Outline(0.9, of_periods=thin),
        Outline(0.9, of_cells=thin),
        Outline(0.9, two_values=True),
    ]


def _roulette(scores: Sequence[_Score], floor: float, rng: random.Random) -> int:
    """The position of one, drawn so that its share of the time follows its rate of gain."""
    if untried := [i for i, score in enumerate(scores) if not score.dtime]:
        return rng.choice(untried)
    rates = [score.gain / score.dtime for score in scores]
    shares = [floor + (rate / (max(rates) or 1)) ** 2 for rate in rates]
    weights = [share * score.iterations / score.dtime for share, score in zip(shares, scores)]
    return rng.choices(range(len(scores)), weights)[0]
