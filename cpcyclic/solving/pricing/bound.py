"""The bound that any duals give, with the cheapest schedules under them.

It rests on no linear programme, but only on sums of floats, whose rounding is taken off.
"""

from __future__ import annotations

import math

import numpy as np

from ...horizon.automaton import Array
from ..session import Session
from .features import Unusable
from .problem import Column, Problem

_ROUNDING = 1e-11
"""Relative to the sizes of its terms, more than floats lose in a sum over 100,000 periods."""


def price_all(session: Session, problem: Problem, duals: Array) -> tuple[float, list[Column]]:
    """The bound, which the session is told of, and each person's cheapest schedule."""
    assert problem.is_exact
    bounds = np.where(duals > 0, problem.low, problem.high)
    duals = np.where(np.isfinite(bounds), duals, 0)
    free, used = problem.free, np.flatnonzero(duals)
    prices = free.priced(duals)
    ends = np.where(prices > 0, *problem.free_ranges)
    terms = [*(duals[used] * bounds[used]).tolist(), *(prices * ends).tolist()]
    is_sure = np.abs(prices) > _ROUNDING * free.sizes(duals)
    size = float(
        free.sizes(duals) @ np.where(is_sure, np.abs(ends), np.abs(problem.free_ranges).max(axis=0))
    )
    columns = []
    for who, (person, matrix) in enumerate(zip(problem.people, problem.matrices)):
        session.check()
        found = person.cheapest(matrix.priced(duals), problem.scratch)
        if found is None:
            raise Unusable
        terms.append(found[0])
        size += float(matrix.sizes(duals).sum()) * person.features.largest + abs(found[1].charges)
        columns.append(problem.column(who, found[1]))
    bound = math.fsum(terms) - _ROUNDING * (size + sum(map(abs, terms)))
    session.raise_bound(math.ceil(bound))
    return bound, columns
