"""Large fleets, by a relaxation and a restriction that are both far smaller than the true model.

One circulation on the network, the paper's Q, gives the bound, but its members need not come back
to where they began. Rings that keep close to its arcs then make a pool, and a variable for each
ring of the pool gives true solutions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ..cpsat.counted.fleet.expanded import Expanded
from ..cpsat.counted.placement import Placement
from ..cpsat.posting.builder import Assignment, Builder, ones
from ..cpsat.posting.flow import Flow
from ..cpsat.posting.hinting import replace_hints
from ..horizon.network import Arc
from .draft import Draft
from .pooling import Ring, rings_near
from .session import Session
from .settings import FEW_CUTS

_LARGE = 4_000
"""The arcs from which the true model is slow to give a solution."""

_ROUNDS = 5
_EFFORT = 1.0


def is_large(fleet: Expanded) -> bool:
    arcs = sum(map(len, fleet.arcs.values()))
    return arcs > max(_LARGE, 2 * len(fleet.network.arcs))


def pool(session: Session, draft: Draft, fleets: Mapping[Expanded, Placement]) -> None:
    model = draft.copy()
    builder, flows = Builder(model), {}
    for fleet, placement in fleets.items():
        flow = flows[fleet] = Flow(builder, fleet.network.arcs, fleet.shape.most)
        _replace(builder, placement, list(flow.on.items()))
    outcome = session.run(model, lambda _: None, draft.settings, 3 * _EFFORT)
    if not outcome.solution:
        return
    relaxed, rng = outcome.solution, np.random.default_rng(session.seed)
    near = {
        fleet: Counter({arc: relaxed[on] for arc, on in flow.on.items() if relaxed[on]})
        for fleet, flow in flows.items()
    }
    chosen: dict[Expanded, Counter[Ring]] = {fleet: Counter() for fleet in fleets}
    effort = _EFFORT
    for _ in range(_ROUNDS):
        session.check()
        rings = {}
        for fleet, used in near.items():
            also = Counter(arc for ring in chosen[fleet] for arc in ring)
            rings[fleet] = [*chosen[fleet], *rings_near(fleet.network, used + also, rng)]
        found = _choose(session, draft, fleets, rings, chosen, effort)
        chosen, effort = found or chosen, effort if found else 2 * effort


def _choose(
    session: Session,
    draft: Draft,
    fleets: Mapping[Expanded, Placement],
    rings: Mapping[Expanded, Sequence[Ring]],
    before: Mapping[Expanded, Counter[Ring]],
    effort: float,
) -> dict[Expanded, Counter[Ring]] | None:
    """How many members take each ring, in the best solution found."""
    model = draft.copy()
    builder, members = Builder(model), {}
    for fleet, placement in fleets.items():
        members[fleet] = {
            ring: builder.free(0, fleet.shape.most) for ring in dict.fromkeys(rings[fleet])
        }
        _replace(builder, placement, [(a, on) for ring, on in members[fleet].items() for a in ring])
    hint = {}
    if session.best and any(before.values()):
        hint = dict(enumerate(session.best))
        for fleet, placement in fleets.items():
            hint.update(dict.fromkeys(placement.posted.variables, 0))
            hint.update({on: before[fleet][ring] for ring, on in members[fleet].items()})
    replace_hints(model, hint)

    def taken(solution: list[int]) -> dict[Expanded, Counter[Ring]]:
        return {
            fleet: Counter({ring: solution[on] for ring, on in some.items() if solution[on]})
            for fleet, some in members.items()
        }

    def complete(solution: list[int]) -> list[int]:
        known = Assignment(enumerate(solution))
        for fleet, some in taken(solution).items():
            fleet.encode_walks(some, known)
        return [known[variable] for variable in range(len(solution))]

    outcome = session.run(model, complete, draft.settings | FEW_CUTS, effort, restricted=True)
    return taken(outcome.solution) if outcome.solution else None


def _replace(builder: Builder, placement: Placement, flow: list[tuple[Arc, int]]) -> None:
    """Tie the fleet's totals to these arcs and their variables instead."""
    layout = placement.layout
    builder.erase(placement.posted)
    layout.shape.require_size(builder, ones(on for arc, on in flow if arc.tail[0] == 0))
    for variable, terms in zip(placement.totals, layout.totals_on(flow)):
        builder.linear([*terms, (-1, variable)], 0, 0)
