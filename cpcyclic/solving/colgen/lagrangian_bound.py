"""The Lagrangian bound, which any duals give with the cheapest schedules under them.

It rests on no LP, but only on sums of floats, whose rounding is taken off.
"""

from __future__ import annotations

import math

import numpy as np

from ...horizon.automaton import Array
from ..runtime.session import Session
from .decomposition import Column, Decomposition
from .features import Unusable

_ROUNDING = 1e-11
"""Relative to the sizes of its terms, more than floats lose in a sum over 100,000 periods."""


def price_all(
    session: Session, decomposition: Decomposition, duals: Array
) -> tuple[float, list[Column]]:
    """The bound, which the incumbent is told of, and each person's cheapest schedule."""
    assert decomposition.is_exact
    bounds = np.where(duals > 0, decomposition.low, decomposition.high)
    duals = np.where(np.isfinite(bounds), duals, 0)
    free, used = decomposition.free, np.flatnonzero(duals)
    prices = free.priced(duals)
    ends = np.where(prices > 0, *decomposition.free_ranges)
    terms = [*(duals[used] * bounds[used]).tolist(), *(prices * ends).tolist()]
    is_sure = np.abs(prices) > _ROUNDING * free.sizes(duals)
    size = float(
        free.sizes(duals)
        @ np.where(is_sure, np.abs(ends), np.abs(decomposition.free_ranges).max(axis=0))
    )
    columns = []
    for who, (person, block) in enumerate(zip(decomposition.people, decomposition.blocks)):
        session.check()
        found = person.cheapest(block.priced(duals), decomposition.scratch)
        if found is None:
            raise Unusable
        terms.append(found[0])
        size += float(block.sizes(duals).sum()) * person.features.largest + abs(found[1].charges)
        columns.append(decomposition.column(who, found[1]))
    bound = math.fsum(terms) - _ROUNDING * (size + sum(map(abs, terms)))
    session.incumbent.raise_bound(math.ceil(bound))
    return bound, columns
