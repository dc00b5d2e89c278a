"""The caller's objective as an integer cost to minimise, so that costs compare exactly."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import Any

from ortools.sat.python import cp_model

from ...cpsat.compat.protos import has_field, listed

_EXACT_IN_FLOATS = 2**53
"""The largest integer cost that a float objective is scaled to, as in CP-SAT itself."""

_ROUNDING = 4 * sys.float_info.epsilon
"""The relative error of a short decimal, or of a bound that CP-SAT gives as a float."""

_MOST_DECIMALS = 9
"""Digits. Coefficients that need more are scaled by a power of two instead."""

_NEGLIGIBLE = 1e-9
"""In the objective's unit. A finer scaling would only make the coefficients large."""


class Objective:
    """The objective is `offset + unit * cost`, give or take `_error`. A maximum has `unit < 0`.

    Attributes:
        variables, coefficients: the terms of the cost. Variables are never negated.
        has_domain: whether the model also restricts the objective's value.
        least: the bound that the variables' ranges give.
    """

    def __init__(self, proto: Any) -> None:
        self._floats: list[float] | None = None
        self.variables: list[int] = []
        self.coefficients: list[int] = []
        self.unit, self.offset, self._error = 1.0, 0.0, 0.0
        self.has_domain = has_field(proto, "objective") and len(proto.objective.domain) > 0
        in_floats = has_field(proto, "floating_point_objective")
        self.exists = in_floats or has_field(proto, "objective")
        if not self.exists:
            self.least = 0
            return
        given = proto.floating_point_objective if in_floats else proto.objective
        references = listed(given.vars)
        self.variables = [max(reference, ~reference) for reference in references]
        terms = [a if v >= 0 else -a for a, v in zip(listed(given.coeffs), references)]
        domains = (proto.variables[variable].domain for variable in self.variables)
        ranges = [(domain[0], domain[len(domain) - 1]) for domain in domains]
        if in_floats:
            self._floats, self.offset = terms, given.offset
            self._scale(terms, [max(-low, high) for low, high in ranges], given.maximize)
        else:
            self.coefficients, self.unit = terms, given.scaling_factor or 1.0
            self.offset = self.unit * given.offset
        self.least = sum(a * ends[a < 0] for a, ends in zip(self.coefficients, ranges))

    def _scale(self, terms: list[float], reaches: list[int], maximize: bool) -> None:
        reach_of: dict[float, int] = {}
        for term, reach in zip(terms, reaches):
            reach_of[term] = reach_of.get(term, 0) + max(1, reach)
        most = _EXACT_IN_FLOATS / (sum(abs(a) * reach for a, reach in reach_of.items()) or 1)
        fine_enough = sum(reach_of.values()) / _NEGLIGIBLE
        smallest = min((abs(a) for a in reach_of if a), default=1)
        scale: float = 2.0 ** math.floor(math.log2(min(most, fine_enough / min(1, smallest))))
        for decimal in (10**digits for digits in range(_MOST_DECIMALS + 1) if 10**digits <= most):
            scaled = (a * decimal for a in reach_of)
            if all(abs(a - round(a)) <= _ROUNDING * abs(a) for a in scaled):
                scale = decimal
                break
        else:
            self._error = sum(abs(a - round(a * scale) / scale) * k for a, k in reach_of.items())
        sense = -1 if maximize else 1
        self.coefficients, self.unit = [sense * round(a * scale) for a in terms], sense / scale

    @property
    def is_in_floats(self) -> bool:
        return self._floats is not None

    def cost_of_each(self) -> dict[int, int]:
        """By variable, the sum of its coefficients."""
        costs: dict[int, int] = {}
        for variable, coefficient in zip(self.variables, self.coefficients):
            costs[variable] = costs.get(variable, 0) + coefficient
        return costs

    def write(self, model: cp_model.CpModel, coefficients: list[int]) -> None:
        """Give a private copy these integer coefficients, in place of its objective's."""
        model.clear_objective()  # type: ignore[no-untyped-call]
        written = model.proto.objective
        written.vars.extend(self.variables)
        written.coeffs.extend(coefficients)
        written.scaling_factor, written.offset = self.unit, self.offset / self.unit

    def cost(self, solution: Sequence[int]) -> int:
        return sum(map(mul, self.coefficients, map(solution.__getitem__, self.variables)))

    def value(self, solution: Sequence[int]) -> float:
        """The caller's objective in this solution, rounded once."""
        if self._floats is None:
            return self.shown(self.cost(solution))
        values = map(solution.__getitem__, self.variables)
        return math.fsum([self.offset, *map(mul, self._floats, values)]) + 0.0

    def shown(self, cost: float) -> float:
        """A cost in the caller's terms."""
        if math.isinf(cost):
            return cost * self.unit
        return float(Fraction(self.unit) * Fraction(cost) + Fraction(self.offset)) + 0.0

    def shown_bound(self, cost: float, best: Sequence[int] | None) -> float:
        """A bound on the cost as one on the objective. Rounding never takes it past `best`."""
        if best is not None and not self._error and cost == self.cost(best):
            return self.value(best)
        bound = self.shown(cost) - math.copysign(self._error, self.unit) + 0.0
        return bound if best is None else (min if self.unit > 0 else max)(bound, self.value(best))

    def cost_at_least(self, bound: float) -> float:
        """The cost that follows from a bound of CP-SAT's, whatever that lost to rounding."""
        if not math.isfinite(bound):
            return -math.inf
        doubt = _ROUNDING * (abs(bound) + abs(self.offset)) / abs(self.unit)
        return math.ceil((bound - self.offset) / self.unit - doubt)
