"""Interchangeable members, each on its own ring. There are three exact models, one to a file."""

from __future__ import annotations

from ortools.sat.python import cp_model

from ....arguments import TooLargeError
from ....network import MAX_ARCS
from ....rule import Rule
from ..rows import Rows
from .expanded import Expanded
from .members import MAX_CELLS, Members
from .tallies import Tallies

BEATS_TALLIES = 1_500
BEATS_MEMBERS = 15_000
"""The arcs up to which the expanded network solves faster. It also does wherever it is smaller."""


def add_fleet(model: cp_model.CpModel, rule: Rule, n: int, size: int | cp_model.IntVar) -> Rows:
    """Add `size` interchangeable members, each on its own ring of `n` periods under `rule`.

    The model counts members instead of naming them, unless naming a few is far smaller. `size`
    may be an integer variable. It is exact under any constraints and objective on the handle's
    counts.
    """
    expanded = Expanded(model, rule, n, size)
    tallies, members = Tallies(model, rule, n, size), Members(model, rule, n, size)
    if tallies.applies():
        return Rows(expanded if expanded.fits(BEATS_TALLIES) else tallies)
    if expanded.fits(min(MAX_ARCS, max(BEATS_MEMBERS, 2 * members.cells))):
        return Rows(expanded)
    if members.cells > MAX_CELLS:
        raise TooLargeError(
            f"size is up to {members.most:,} and n is {n:,}, which for this rule is past the "
            f"limits of {MAX_ARCS:,} arcs as a network and {MAX_CELLS:,} literals member by "
            f"member{expanded.blame}; use a smaller size, fewer periods or shorter windows"
        )
    return Rows(members)
