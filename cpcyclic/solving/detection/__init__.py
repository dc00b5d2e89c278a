"""Finds the people of a bare model, from the shape of its constraints and without any names.

A roster is a grid. Each person has constraints along time, and cover runs across the people.

1. `blocks` takes the families of alike rows in some order, and joins their variables. A family
   that would join nearly half of all is linking. What is left are blocks, which may be the people.
2. `periods` takes a block's Booleans in the cover for its cells, and orders them in time.
3. The narrowest families come first, since a person's rules are mostly narrower than cover. Where
   that gives no clear answer, two more orders are tried, and each guess is judged by what it
   leaves to the master for each head in the cover. So it gains by parting a team, and not by
   cutting a person's time in pieces.

Any grouping is valid, so a wrong guess costs only time.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...arguments import shown
from ..model.callers import CallersModel
from ..model.grouping import Grouping
from ..params import DetectionParams
from .blocks import Blocks, find_blocks
from .incidence import Incidence
from .periods import Timed, in_periods

_NAMED = 5
"""The people that the log names. More would not be read."""


class _Guess(NamedTuple):
    blocks: Blocks
    timed: Timed

    @property
    def is_clear(self) -> bool:
        return self.timed.has_sequence and self.blocks.are_consecutive and self.blocks.are_alike

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better. Without rules along time, people and periods differ only in that most
        programs make one person's variables after another's."""
        if not self.timed.has_sequence:
            return True, not self.blocks.are_consecutive
        return False, self.blocks.master_entries / self.blocks.heads


def find_people(
    callers: CallersModel, params: DetectionParams, check: Callable[[], None]
) -> Grouping:
    """Empty if the model does not look like a roster. `check` may end the search by raising."""
    incidence = Incidence(callers, check)
    guesses = _guesses(incidence, len(np.unique(incidence.variable)), params, check)
    if not any(one.timed.people for one in guesses):
        # Its blocks may be whole wards, which nothing but a figure ties together.
        guesses = _guesses(incidence, guesses[0].blocks.largest, params, check)
    found = [one for one in guesses if one.timed.people]
    return min(found, key=lambda one: one.rank).timed.people if found else []


def _guesses(
    incidence: Incidence, whole: int, params: DetectionParams, check: Callable[[], None]
) -> list[_Guess]:
    """Ways to part wards of so many variables as `whole`. A clear guess is the only one."""

    def guess(order: list[int]) -> _Guess:
        blocks = find_blocks(incidence, order, params.largest_share * whole, params, check)
        return _Guess(blocks, in_periods(incidence, blocks, params, check))

    families, first_rows = np.unique(incidence.family, return_index=True)
    by_width = guess(families.tolist())
    if by_width.is_clear and 2 * by_width.blocks.master_entries < len(incidence.row):
        return [by_width]
    entries = np.bincount(incidence.family[incidence.row], minlength=len(families))
    linking = sorted(by_width.blocks.linking_families, key=lambda family: -entries[family])
    linking_first = [*linking, *np.setdiff1d(families, linking).tolist()]
    by_stride = np.argsort(incidence.stride_class[first_rows], kind="stable").tolist()
    return [by_width, guess(linking_first), guess(by_stride)]


def describe_found(people: Grouping, proto: Any) -> str:
    """A line for the log, in which the first people are known by their first variables."""
    if not people:
        return "found no people; if the model has some, give solve the argument people"
    lengths = sorted({len(person) for person in people})
    periods = f"{lengths[0]} to {lengths[-1]}" if len(lengths) > 1 else lengths[0]
    firsts = [person[0][0] for person in people[:_NAMED]]
    names = [shown(name) if (name := proto.variables[v].name) else f"#{v}" for v in firsts]
    listing = ", ".join(names + ["..."] * (len(people) > _NAMED))
    return f"found {len(people)} people with {periods} periods; their first variables are {listing}"
