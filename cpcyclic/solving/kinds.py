"""The kinds of step in a neighbourhood search, and which one is taken next.

A kind is a shape of region and a style of search. Each kind grows while CP-SAT finishes it and
shrinks while it does not. Shapes and styles are judged apart, so that a few steps tell about all
kinds, and those that have lately gained most for their effort are drawn most often.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..horizon.automaton import Array
from .regions import Shape

_THIN = 0.4
"""The share of a thin region's outline that is free."""

_SHAPES = (
    Shape(0.0),
    Shape(0.5),
    Shape(0.9),
    Shape(0.9, stretches=2),
    Shape(0.9, of_periods=_THIN),
    Shape(0.9, of_cells=_THIN),
    Shape(0.9, two_values=True),
)

_GUIDED_SHAPES = Shape(0.0), Shape(0.9), Shape(0.9, of_cells=_THIN)


class Style(NamedTuple):
    """How a step searches.

    Attributes:
        effort: the deterministic seconds of a step while steps gain.
        idle_to_double: steps without a better solution, after which it gets twice the effort.
        needs_presolve: whether that pays even on clauses and linear rows alone.
        is_hinted: whether it begins at the solution, and so seldom ends at an equal one.
    """

    settings: dict[str, Any]
    effort: float
    idle_to_double: int
    needs_presolve: bool
    is_hinted: bool = False


_BY_RELAXATION = Style(
    {"linearization_level": 2}, effort=0.03, idle_to_double=10, needs_presolve=True
)

_BY_CORES = Style(
    {
        "linearization_level": 0,
        "optimize_with_core": True,
        "core_minimization_level": 0,
        "cover_optimization": False,
        # Without it, steps keep returning the same one of many equal solutions.
        "permute_variable_randomly": True,
    },
    effort=0.03,
    idle_to_double=40,
    needs_presolve=False,
)
"""It suits soft limits. More effort buys it little more size, so it keeps to many short steps."""

_FOR_A_PULL = _BY_RELAXATION._replace(effort=0.1, idle_to_double=100, is_hinted=True)
"""Such a region takes time to find, and is hard for its size."""

_STYLES = _BY_RELAXATION, _BY_CORES

_FIRST_CELLS = 100
"""Schedules times periods that a kind frees at first. A thin one frees more."""

_EASY_CELLS = 400
"""The same for a kind with a guide or with two values, which fixes most of them again."""

_MOST_GROWTH, _SHRINKAGE = 1.4, 0.75
"""Factors on a kind's size after a step that took no effort, and after an unfinished one."""

_MEMORY = 0.8
"""The weight of earlier gains against the last."""

_STYLE_MEMORY = 0.95
"""The same for a style, which has far more steps than a shape."""

_FLOOR = 0.04
"""The effort that goes to what gains nothing, as a share of that for the best."""

_FLOOR_OF_TWO = 0.5
"""The same between the pulled kind and all others, which each open ways for the other."""


@dataclass
class _Score:
    """The gains of some steps and their effort, with older steps fading."""

    memory: float = _MEMORY
    gain: float = 0.0
    effort: float = 0.0
    steps: float = 0.0

    def add(self, gain: float, effort: float) -> None:
        self.gain, self.effort = self.memory * self.gain + gain, self.memory * self.effort + effort
        self.steps = self.memory * self.steps + 1


@dataclass
class Kind:
    """With a `guide`, cells that have its values in the solution stay fixed in the region too."""

    shape: Shape
    style: Style
    cells: float
    guide: Array | None = None
    scores: list[_Score] = field(default_factory=list)

    @property
    def is_sparing(self) -> bool:
        """Whether it leaves much of its region fixed."""
        return self.guide is not None or self.shape.two_values

    def resize(self, is_finished: bool, spare: float) -> None:
        """`spare` is the share of its effort that the step left unused."""
        self.cells *= _MOST_GROWTH ** (spare**2) if is_finished else _SHRINKAGE


class Kinds:
    """`pulled` has no shape of its own: the relaxation chooses its regions."""

    def __init__(self, values: int) -> None:
        """`values` is how many have variables of their own."""
        self._styles = [_Score(_STYLE_MEMORY) for _ in _STYLES]
        self._shapes: list[tuple[_Score, list[Kind]]] = []
        self._usual_gain = 0.0
        self._drawn, self._pulled = _Score(_STYLE_MEMORY), _Score()
        self.pulled = Kind(Shape(0), _FOR_A_PULL, _FIRST_CELLS, None, [self._pulled])
        for shape in (shape for shape in _SHAPES if values > 2 or not shape.two_values):
            cells = _EASY_CELLS if shape.two_values else _FIRST_CELLS / shape.density
            score, pairs = _Score(), zip(_STYLES, self._styles)
            kinds = [Kind(shape, style, cells, None, [score, other]) for style, other in pairs]
            self._shapes.append((score, kinds))

    def add_guided(self, guide: Array) -> None:
        for shape in _GUIDED_SHAPES:
            score = _Score()
            self._shapes.append((score, [Kind(shape, _BY_RELAXATION, _EASY_CELLS, guide, [score])]))

    def draw(self, rng: random.Random, can_pull: bool = False) -> Kind:
        if can_pull and _favoured([self._drawn, self._pulled], rng, _FLOOR_OF_TWO):
            return self.pulled
        _, kinds = self._shapes[_favoured([score for score, _ in self._shapes], rng)]
        return kinds[_favoured(self._styles[: len(kinds)], rng)]

    def reward(self, kind: Kind, saved: float, effort: float) -> None:
        """Gains shrink as the search goes on, so each is measured against those just before."""
        if saved:
            self._usual_gain = _MEMORY * (self._usual_gain or saved) + (1 - _MEMORY) * saved
        for score in kind.scores + [self._drawn] * (kind is not self.pulled):
            score.add(math.sqrt(saved / self._usual_gain) if saved else 0, effort)


def _favoured(scores: Sequence[_Score], rng: random.Random, floor: float = _FLOOR) -> int:
    if untried := [i for i, score in enumerate(scores) if not score.effort]:
        return rng.choice(untried)
    rates = [score.gain / score.effort for score in scores]
    shares = [floor + (rate / (max(rates) or 1)) ** 2 for rate in rates]
    weights = [share * score.steps / score.effort for share, score in zip(shares, scores)]
    return rng.choices(range(len(scores)), weights)[0]
