"""The encodings that `"auto"` would have taken, had it seen the finished model."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..arguments import TooLargeError
from ..cpsat.posting.builder import Assignment, Builder, Posted
from ..cpsat.posting.hinting import replace_hints
from ..cpsat.single.coarse import Coarse, coarse_network
from ..cpsat.single.encodings import clauses
from ..cpsat.single.encodings.flow import post_network
from ..cpsat.single.record import Record
from ..cpsat.single.ring import Ring
from .draft import Draft
from .session import Session

_CLAUSES = 100
"""The most terms a period at which clauses find a solution sooner than starts."""

_FLOW_PERIODS = 600
"""Periods of all schedules with windows, past which their flows are too slow to be of use."""

_FLOW_ARCS = 6_000
"""The same for the arcs of one schedule."""


def prefers_clauses(record: Record) -> bool:
    """Without an objective, nothing is gained by the relaxation that starts bring."""
    chosen, ring = record.automatic, record.ring
    swappable = chosen is not None and chosen.as_starts and not chosen.runs.variables
    return swappable and clauses.size(ring) <= _CLAUSES * ring.n


def swap_for_clauses(record: Record, builder: Builder) -> None:
    assert record.automatic is not None
    builder.erase(record.automatic.runs)
    clauses.post_runs(record.ring.on(builder), record.only_if)


class Flowing(NamedTuple):
    """A schedule that gains by a flow."""

    ring: Ring
    only_if: int
    runs: Posted
    coarse: Coarse


def flows_for(session: Session, schedules: Sequence[Record]) -> list[Flowing]:
    """Those whose network holds a window. For runs alone, starts or clauses do as well."""
    windowed = [record for record in schedules if record.automatic and record.ring.quotas]
    found: list[Flowing] = []
    for record in windowed if sum(r.ring.periods for r in windowed) <= _FLOW_PERIODS else ():
        session.check()
        found += filter(None, [flowing(record)])
    return found


def flowing(record: Record) -> Flowing | None:
    ring, chosen = record.ring, record.automatic
    with suppress(TooLargeError):
        coarse = coarse_network(ring)
        is_useful = coarse.rule.windows and len(coarse.network.arcs) <= _FLOW_ARCS
        if chosen and is_useful and ring.schedule.is_as_read():
            return Flowing(ring, record.only_if, chosen.runs, coarse)
    return None


def post_flow(schedule: Flowing, builder: Builder) -> None:
    if not schedule.runs.variables:
        builder.erase(schedule.runs)
    post_network(schedule.ring.on(builder), schedule.coarse, schedule.only_if)


def with_flows(session: Session, draft: Draft, flowing: Sequence[Flowing]) -> Builder:
    """A copy of the draft, with flows for these schedules."""
    builder = Builder(draft.copy())
    for schedule in flowing:
        session.check()
        post_flow(schedule, builder)
    return builder


def hint_with(builder: Builder, known: Assignment) -> None:
    """Hint a private model with a solution of the caller's, and the flows that follow from it."""
    builder.complete(known)
    replace_hints(builder.model, known)
