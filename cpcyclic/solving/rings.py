"""The encodings that `"auto"` would have taken, had it seen the finished model."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..arguments import TooLargeError
from ..cpsat.builder import FALSE, TRUE, Assignment, Builder, Posted
from ..cpsat.hinting import replace_hints
from ..cpsat.single.coarse import Coarse, coarse_network
from ..cpsat.single.encodings import clauses
from ..cpsat.single.encodings.flow import post_network
from ..cpsat.single.record import Record
from ..cpsat.single.ring import Ring

_CLAUSES = 100
"""The most terms a period at which clauses find a solution sooner than starts."""

_LONGEST_FLOW, _LARGEST_FLOW = 400, 6_000
"""The periods and the arcs of one schedule past which its flow is too slow to be of use."""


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
    """A schedule that gains by a flow, and the variables of each of its periods."""

    ring: Ring
    only_if: int
    runs: Posted
    coarse: Coarse
    variables: list[list[int]]


def may_flow(record: Record) -> bool:
    """For runs alone, starts or clauses do as well as a flow."""
    return bool(record.automatic and record.ring.quotas and record.ring.periods <= _LONGEST_FLOW)


def flowing(record: Record) -> Flowing | None:
    """The schedule with its network, if that holds a window."""
    ring, only_if, _, chosen = record
    with suppress(TooLargeError):
        coarse = coarse_network(ring)
        is_useful = coarse.rule.windows and len(coarse.network.arcs) <= _LARGEST_FLOW
        if chosen and is_useful and ring.schedule.is_as_read():
            periods = map(ring.schedule.variables, range(ring.periods))
            variables = [[v for v in period if v not in (TRUE, FALSE)] for period in periods]
            return Flowing(ring, only_if, chosen.runs, coarse, variables)
    return None


def post_flows(rings: Sequence[Flowing], builder: Builder) -> None:
    for one in rings:
        if not one.runs.variables:
            builder.erase(one.runs)
        post_network(one.ring.on(builder), one.coarse, one.only_if)


def hint_with(builder: Builder, known: Assignment) -> None:
    """Hint a private model with a solution of the caller's, and the flows that follow from it."""
    builder.complete(known)
    replace_hints(builder.model, known)
