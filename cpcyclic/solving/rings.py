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
from ..cpsat.single.encodings.auto import Automatic
from ..cpsat.single.encodings.flow import post_network
from ..cpsat.single.ring import Ring

_CLAUSES = 100
"""The most terms a period at which clauses find a solution sooner than starts."""

_LONGEST_FLOW, _LARGEST_FLOW = 400, 6_000
"""The periods and the arcs of one schedule past which its flow is too slow to be of use."""


def prefers_clauses(one: Automatic) -> bool:
    """Without an objective, nothing is gained by the relaxation that starts bring."""
    swappable = one.as_starts and not one.runs.variables
    return swappable and clauses.size(one.ring) <= _CLAUSES * one.ring.n


def swap_for_clauses(rings: Sequence[Automatic], builder: Builder) -> None:
    for one in rings:
        builder.erase(one.runs)
        clauses.post_runs(one.ring.on(builder), one.only_if)


class Flowing(NamedTuple):
    """A schedule that gains by a flow, and the variables of each of its periods."""

    ring: Ring
    only_if: int
    runs: Posted
    coarse: Coarse
    variables: list[list[int]]


def flowing(rings: Sequence[Automatic]) -> list[Flowing]:
    """Those whose network holds a window. For runs alone, starts or clauses do as well."""
    found = []
    for ring, only_if, runs, _ in rings:
        with suppress(TooLargeError):
            if ring.quotas and ring.periods <= _LONGEST_FLOW:
                coarse = coarse_network(ring)
                if coarse.rule.windows and len(coarse.network.arcs) <= _LARGEST_FLOW:
                    periods = map(ring.schedule.variables, range(ring.periods))
                    variables = [[v for v in one if v not in (TRUE, FALSE)] for one in periods]
                    found.append(Flowing(ring, only_if, runs, coarse, variables))
    return found


def post_flows(rings: Sequence[Flowing], builder: Builder) -> None:
    for one in rings:
        if not one.runs.variables:
            builder.erase(one.runs)
        post_network(one.ring.on(builder), one.coarse, one.only_if)


def hint_with(builder: Builder, known: Assignment) -> None:
    """Hint a private model with a solution of the caller's, and the flows that follow from it."""
    builder.complete(known)
    replace_hints(builder.model, known)
