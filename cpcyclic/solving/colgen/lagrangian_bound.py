"""The Lagrangian bound, which any duals give with the cheapest schedules under them.

It rests on no LP, but only on sums of floats, whose rounding is taken off.

A sum of k terms, each a product of two rounded numbers, is off by at most (k + 3) / 2 epsilons
times the sum of their sizes. No sum here has more terms than its block has entries and charges.
The shortest path compares such sums, so the length that it finds is at most that of the cheapest
schedule plus that schedule's error. The sizes of a path's terms come to at most its length plus
twice its negative terms, and those are among the prices and the negative charges.
"""

from __future__ import annotations

import math
import sys

import numpy as np

from ...horizon.automaton import Array
from ..runtime.session import Session
from .decomposition import Column, Decomposition
from .person import Unusable


def price_all(
    session: Session, decomposition: Decomposition, duals: Array
) -> tuple[float, list[Column]]:
    """The bound and each person's cheapest schedule. The incumbent is told of a valid one."""
    is_valid = decomposition.is_exact and decomposition.is_relaxation
    sides = np.where(duals > 0, decomposition.low, decomposition.high)
    duals = np.where(np.isfinite(sides), duals, 0)
    used = np.flatnonzero(duals)
    terms, margin = (duals[used] * sides[used]).tolist(), 0.0

    free, ranges = decomposition.free, decomposition.free_ranges
    prices, errors = (
        free.priced(duals),
        _error(np.bincount(free.variable).max(initial=0)) * free.sizes(duals),
    )
    ends = np.where(prices > 0, *ranges)
    terms += (prices * ends).tolist()
    is_sign_sure = np.abs(prices) > errors
    margin += float(errors @ np.where(is_sign_sure, np.abs(ends), 2 * np.abs(ranges).max(axis=0)))

    columns = []
    for who, (pricer, block) in enumerate(zip(decomposition.pricers, decomposition.blocks)):
        session.check()
        found = pricer.price_and_refine(block.priced(duals), is_rough=not is_valid)
        if found is None:
            raise Unusable("a person has no schedule")
        length, path = found
        rewards = float(block.sizes(duals) @ pricer.largest) + pricer.rewards
        terms.append(length)
        margin += _error(len(block.row) + len(block.costs) + pricer.charge_terms) * (
            abs(length) + 3 * rewards
        )
        columns.append(decomposition.column(who, path))
    bound = math.fsum(terms) - margin - _error(1) * math.fsum(map(abs, terms))
    if is_valid:
        session.incumbent.raise_bound(math.ceil(bound))
    return bound, columns


def _error(terms: int) -> float:
    """Twice the relative error of a sum of so many terms, which also covers the margin's own."""
    return (terms + 3) * sys.float_info.epsilon
