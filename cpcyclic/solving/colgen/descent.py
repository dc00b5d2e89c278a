"""Block-coordinate descent on the augmented Lagrangian: each person in turn is priced anew.

Each person holds a convex combination of schedules, and moves part of it to their cheapest one, as
in the Frank-Wolfe method. Prices are the slopes of the augmented Lagrangian: the multipliers, plus
a quadratic penalty on each row's violation.

With `commitment` at 0 the combinations tend to the LP relaxation's. At 1 a person's own combination
no longer counts against them, so what they hold attracts them, and each combination turns into one
schedule. Raising it slowly is a dive that can take a choice back.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...horizon.automaton import Array
from ..runtime.session import Session
from .decomposition import Column, Decomposition
from .penalties import Penalties
from .person import Unusable

Combinations = Mapping[int, Sequence[tuple[Column, float]]]
"""For each person, a convex combination: schedules and their shares."""


class PassSettings(NamedTuple):
    """The settings of one pass over all people.

    Attributes:
        penalty: the penalty parameter: what a row's price gains for each person too few or many.
        primal_step: the share of a person's combination that moves to the new schedule.
        commitment: the share of their own combination that is left out of the rows as they choose.
        dual_step: how far the multipliers move towards the rows' prices after the pass.
    """

    penalty: float
    primal_step: float
    commitment: float
    dual_step: float


class Roster(NamedTuple):
    """A schedule for each person, and by the rows its cost and how far it breaks hard ones."""

    columns: list[Column]
    cost: float
    violation: float


class Snapshot(NamedTuple):
    """What each person's combination adds to their rows, and the duals."""

    held: list[Array]
    duals: Array


class BlockDescent:
    def __init__(
        self, session: Session, decomposition: Decomposition, penalties: Penalties
    ) -> None:
        self._params = params = session.params.colgen.descent
        self._session, self._decomposition, self._penalties = session, decomposition, penalties
        self._rng, rows = np.random.default_rng(session.seed), len(decomposition.low)
        self.duals, self._total = np.zeros(rows), np.zeros(rows)
        self._rows = [np.unique(block.row, return_inverse=True) for block in decomposition.blocks]
        """For each person, their rows, and which of those each entry is in."""
        self._held = [np.zeros(len(own)) for own, _ in self._rows]
        self._held_costs = np.zeros(len(self._held))
        self.latest: dict[int, Column] = {}
        self.recent: list[deque[Column]] = [
            deque(maxlen=params.remembered_columns) for _ in decomposition.pricers
        ]
        self._is_own = decomposition.owners >= 0
        entries = sum(np.bincount(block.row, minlength=rows) for block in decomposition.blocks)
        own = np.minimum(1, params.own_row_penalty / np.maximum(1, entries))
        self._row_factors = np.where(self._is_own, own, 1) / penalties.scale**2
        self._surcharges = np.zeros(rows)

    def hold(self, combinations: Combinations, duals: Array) -> None:
        """Start again from these combinations, each with its main schedule last."""
        self.duals = duals.copy()
        for who, combination in combinations.items():
            self._move(
                who, sum(share * self._amounts(who, column) for column, share in combination), 1
            )
            self.latest[who] = combination[-1][0]

    def relaxed_cost(self) -> float:
        """The cost of the combinations that passes alone have led to, with a price on violation."""
        violation = self._penalties.violation(self._total).sum() * self._penalties.dearest
        return float(self._held_costs.sum() + self._penalties.cost(self._total) + violation)

    def snapshot(self) -> Snapshot:
        return Snapshot([held.copy() for held in self._held], self.duals.copy())

    def restore(self, snapshot: Snapshot) -> None:
        self.duals = snapshot.duals.copy()
        for who, held in enumerate(snapshot.held):
            self._move(who, held, 1)

    def make_pass(self, settings: PassSettings) -> Roster:
        penalty = settings.penalty * self._row_factors
        for who in self._rng.permutation(len(self._held)).tolist():
            self._session.check()
            column = self._choose(who, settings, penalty)
            step = settings.primal_step if who in self.latest else 1
            self._move(who, self._amounts(who, column), step)
            self._held_costs[who] += step * (column.cost - self._held_costs[who])
            self.latest[who] = column
            self.recent[who].append(column)
        row_prices = self._penalties.row_prices(slice(None), self._total, self.duals, penalty)
        self.duals += settings.dual_step * (row_prices - self.duals)
        columns = [self.latest[who] for who in range(len(self._held))]
        activity = np.zeros(len(self.duals))
        for column in columns:
            activity[column.rows] += column.amounts
        cost = sum(column.cost for column in columns) + self._penalties.cost(activity)
        return Roster(columns, cost, float(self._penalties.violation(activity).sum()))

    def _choose(self, who: int, settings: PassSettings, penalty: Array) -> Column:
        """A person whose schedule may be kept pays more until it obeys their own rows."""
        decomposition, penalties, (own, entry) = (
            self._decomposition,
            self._penalties,
            self._rows[who],
        )
        pricer, block, before = (
            decomposition.pricers[who],
            decomposition.blocks[who],
            self.latest.get(who),
        )
        rows, is_whole = block.row, settings.primal_step == 1
        shift = settings.commitment * (self._held[who][entry] - block.coefficient / 2)
        activity = self._total[rows] - np.where(self._is_own[rows], 0, shift)
        row_prices = penalties.row_prices(rows, activity, self.duals[rows], penalty[rows])
        may_be_kept = is_whole or settings.commitment >= self._params.own_row_commitment
        private = own[self._is_own[own]] if may_be_kept else own[:0]
        if len(private) and is_whole:
            is_hard = (penalties.room[:, rows] == 0).all(axis=0) & self._is_own[rows]
            row_prices = np.where(is_hard, self.duals[rows], row_prices)
        noise = self._rng.random(pricer.person.charges.shape) * (
            self._params.noise_share * penalties.unit
        )
        self._surcharges[private] /= 2
        is_strict = settings.commitment >= self._params.strict_commitment
        find = pricer.within_caps if is_strict else partial(pricer.price_and_refine, is_rough=True)
        for _ in range(self._params.retries + 1):
            earned = block.coefficient * (row_prices + may_be_kept * self._surcharges[rows])
            prices = block.costs - np.bincount(block.variable, earned, len(block.costs))
            near = before.path if before else None
            found = find(prices, noise, near)
            if found is None:
                raise Unusable("a person has no schedule")
            column = decomposition.column(who, found[1])
            excess = self._excess(column, private)
            if not excess.any():
                may_stay = is_whole and before and not self._excess(before, private).any()
                stays = before and may_stay and _price(before, prices) < _price(column, prices)
                return before if before and stays else column
            self._session.check()
            raised = (
                2 * self._surcharges[private]
                - np.sign(excess) * penalties.unit / penalties.scale[private]
            )
            most = self._params.max_surcharge * penalties.dearest
            raised = raised.clip(-most, most)
            self._surcharges[private] = np.where(excess != 0, raised, self._surcharges[private])
        is_worse = before and np.abs(self._excess(before, private)).sum() < np.abs(excess).sum()
        return before if before and is_worse else column

    def _excess(self, column: Column, rows: Array) -> Array:
        """How far the column alone is above these rows' hard bounds; negative if it is below."""
        if not len(rows):
            return np.zeros(0)
        activity = np.zeros(len(self.duals))
        activity[column.rows] = column.amounts
        below, above = np.maximum(0, self._penalties.outside(activity) - self._penalties.room)[
            :, rows
        ]
        excess: Array = above - below
        return excess

    def _amounts(self, who: int, column: Column) -> Array:
        amounts = np.zeros(len(self._held[who]))
        amounts[np.searchsorted(self._rows[who][0], column.rows)] = column.amounts
        return amounts

    def _move(self, who: int, amounts: Array | float, step: float) -> None:
        change = step * (amounts - self._held[who])
        self._held[who] += change
        self._total[self._rows[who][0]] += change


def _price(column: Column, prices: Array) -> float:
    return float((prices * column.path.values).sum() + column.path.charges)
