"""Turns the rows that concern one person alone into bans, charges and totals of their walk.

Rows that share variables of the caller's own, such as a slack, are taken together. What those
variables cost at least, for given values of the person's, is a small problem of its own.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from ...horizon.automaton import Array
from ..model.linear import LinearRow
from .features import Features
from .slack import Free, least_costs

_FEW_VARIABLES, _FEW_PERIODS = 3, 4
"""Rows on so few of a person's Booleans, within so few periods, are priced case by case."""

_MOST_PRICED_VALUES = 600
"""Values of a total for each of which that problem is solved."""

_MOST_VALUES = 1_000_000
"""Values that any total may range over."""


class Group(NamedTuple):
    """Rows that share free variables, and those. `own` is each row's part on the person."""

    rows: list[LinearRow]
    own: list[dict[int, int]]
    free: Mapping[int, Free]

    def least_costs(self, sums: Sequence[Sequence[int]]) -> Array:
        """For each list of what the person adds to the rows, what the free variables cost."""
        if not self.free:
            bounds = np.array([(row.low, row.high) for row in self.rows], float).T
            holds = (bounds[0] <= np.asarray(sums)) & (np.asarray(sums) <= bounds[1])
            return np.where(holds.all(axis=1), 0.0, math.inf)
        number = {variable: i for i, variable in enumerate(self.free)}
        rows = tuple(
            (tuple((number[v], a) for v, a in row.terms.items() if v in number), row.low, row.high)
            for row in self.rows
        )
        return least_costs(rows, tuple(self.free.values()), tuple(map(tuple, sums)))


@dataclass
class Sum:
    """A total of a person, with what each of its values costs, and the rows that say so.

    Attributes:
        weights: by period from `first`, and by symbol; `events` by period and shape.
        costs: for each value from `least` on.
    """

    first: int
    weights: Array
    events: dict[tuple[int, int], int]
    least: int
    costs: Array
    groups: list[Group] = field(default_factory=list)

    def steps(self, features: Features) -> tuple[Array, Array]:
        """The least and the most that each period can add."""
        usable = features.charges[self.first : self.first + len(self.weights)] < math.inf
        usable[~usable.any(axis=1)] = True
        least = np.where(usable, self.weights, self.weights.max()).min(axis=1)
        most = np.where(usable, self.weights, self.weights.min()).max(axis=1)
        for (t, _), weight in self.events.items():
            (most if weight > 0 else least)[t - self.first] += weight
        return least, most


def absorb(features: Features, groups: Sequence[Group]) -> tuple[list[Sum], list[Group]]:
    """Charge what is local. Return the totals, and the groups that are neither."""
    sums: dict[object, Sum] = {}
    left = []
    for group in groups:
        variables = list(dict.fromkeys(variable for terms in group.own for variable in terms))
        periods = list(map(features.period_of, variables))
        if len(set(periods)) == 1 and features.events.keys().isdisjoint(variables):
            _charge_period(features, group, periods[0])
        elif (
            len(variables) <= _FEW_VARIABLES
            and max(periods) - min(periods) < _FEW_PERIODS
            and all(variable in features.flags for variable in variables)
        ):
            _charge_cases(features, group, variables)
        elif not _add_sum(features, group, sums):
            left.append(group)
    for total in sums.values():
        _ban_excess(features, total)
    return list(sums.values()), left


def _charge_period(features: Features, group: Group, t: int) -> None:
    values = features.values
    sums = [[0] * len(group.own) for _ in values]
    for i, terms in enumerate(group.own):
        for variable, coefficient in terms.items():
            symbols = features.flags[variable][1] if variable in features.flags else None
            for symbol, value in enumerate(values):
                held = value if symbols is None else symbols >> symbol & 1
                sums[symbol][i] += coefficient * held  # type: ignore[operator]
    features.charges[t] += group.least_costs(sums)


def _charge_cases(features: Features, group: Group, variables: list[int]) -> None:
    cases = [dict(zip(variables, bits)) for bits in product((0, 1), repeat=len(variables))]
    sums = [[sum(a * case[v] for v, a in terms.items()) for terms in group.own] for case in cases]
    costs = group.least_costs(sums)
    usual = costs.min() if costs.min() < math.inf else 0
    features.charges[0] += usual
    for case, cost in zip(cases, costs - usual):
        needs: dict[int, int] = {}
        for variable, bit in case.items():
            t, symbols = features.flags[variable]
            needs[t] = needs.get(t, features.everything) & (symbols if bit else ~symbols)
        if cost and all(needs.values()):
            event = features.event(needs)
            features.event_charges[event] = features.event_charges.get(event, 0) + cost


def _add_sum(features: Features, group: Group, sums: dict[object, Sum]) -> bool:
    """Whether all rows are on one total. Two ways to write it, as by work or by rest, are one."""
    forms = [_normal(*features.table(terms)) if terms else None for terms in group.own]
    keys = {form.key for form in forms if form}
    if len(keys) > 1:
        return False
    form = next(filter(None, forms))
    total = sums.get(form.key) or Sum(form.first, form.weights, form.events, 0, np.zeros(0))
    if not total.groups:
        least, most = (int(ends.sum()) for ends in total.steps(features))
        if most - least > _MOST_VALUES:
            return False
        total.least, total.costs = least, np.zeros(most - least + 1)
    if group.free and len(total.costs) > _MOST_PRICED_VALUES:
        return False
    values = total.least + np.arange(len(total.costs))
    added = np.array(
        [form.factor * values + form.constant if form else 0 * values for form in forms]
    )
    total.costs = total.costs + group.least_costs(added.T.tolist())
    total.groups.append(group)
    sums[form.key] = total
    return True


class _Form(NamedTuple):
    """A row's part on the person is `constant + factor * total`."""

    first: int
    weights: Array
    events: dict[tuple[int, int], int]
    factor: int
    constant: int

    @property
    def key(self) -> object:
        return self.first, self.weights.tobytes(), frozenset(self.events.items())


def _normal(first: int, weights: Array, events: dict[tuple[int, int], int]) -> _Form:
    """Symbol 0 weighs nothing, the weights have no common factor, and the first is positive."""
    constant, weights = int(weights[:, 0].sum()), weights - weights[:, :1]
    numbers = [*weights[weights != 0].tolist(), *(events[key] for key in sorted(events))]
    factor = (math.gcd(*numbers) or 1) * (-1 if numbers and numbers[0] < 0 else 1)
    events = {key: weight // factor for key, weight in events.items()}
    return _Form(first, weights // factor, events, factor, constant)


def _ban_excess(features: Features, total: Sum) -> None:
    """Ban each symbol that alone would take the total out of bounds, as under a cap of 0."""
    feasible = total.least + np.flatnonzero(total.costs < math.inf)
    if len(feasible) and not total.events:
        least, most = total.steps(features)
        too_much = total.weights - least[:, None] > feasible[-1] - least.sum()
        too_little = most[:, None] - total.weights > most.sum() - feasible[0]
        features.charges[total.first : total.first + len(least)][too_much | too_little] = math.inf
