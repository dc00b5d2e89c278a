"""Rotations without their connectivity, which most circulations have or can be given.

Such a model is quicker to solve, and bounds the true one. Where its best solution stays in several
rings, the stray ones are cut off, for some rounds.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from ..cpsat.builder import Assignment, Builder, ones
from ..cpsat.counted.placement import Placement
from ..cpsat.counted.rotation import Rotation
from ..horizon.network import Arc, Node
from .draft import Draft
from .session import Session
from .settings import FEW_CUTS
from .splicing import rings_of, spliced

_ROUNDS = 20
_EFFORT = 1.0

_GLANCE_EFFORT = 0.02
"""Most rotations are settled by one worker at a glance."""


def relax(session: Session, draft: Draft, rotations: Mapping[Rotation, Placement]) -> None:
    model = draft.copy()
    builder = Builder(model)
    for rotation in rotations:
        builder.erase_rows(rotation.connecting.rows)

    def complete(solution: list[int]) -> list[int] | None:
        known = Assignment(enumerate(solution))
        for rotation, placement in rotations.items():
            used = spliced(rotation.network, _used(rotation, solution), rotation.visible_marks())
            if used is None:
                return None
            for variable in rotation.connecting.variables:
                del known[variable]
            rotation.encode_flow(used, known)
            placement.complete(known)
        return [known[variable] for variable in range(len(solution))]

    glancing = True
    for _ in range(_ROUNDS):
        if glancing:
            settings = draft.settings | FEW_CUTS
            outcome = session.run(model, complete, settings, _GLANCE_EFFORT, alone=True)
            glancing = outcome.finished
        if not glancing:
            outcome = session.run(model, complete, draft.settings, _EFFORT)
        if not outcome.finished or not outcome.solution:
            return
        session.check()
        for rotation in rotations:
            for part in _strays(rotation, _used(rotation, outcome.solution)):
                _cut(builder, rotation, part)
                _cut(draft.builder, rotation, part)


def _strays(rotation: Rotation, used: Counter[Arc]) -> Iterator[set[Node]]:
    """Sets of nodes that hold a stray ring, and that no row leaves.

    A ring is mostly stray because of where its blocks of work lie, whichever shifts fill them. So
    a set takes in the other fillings too, and one cut bars them all.
    """
    network, rings = rotation.network, rings_of(rotation.network, used)
    taken = {node for ring in rings for node in ring}
    for ring in rings[:-1]:
        arcs = [arc for node in ring for arc in network.leaving[node] if arc in used]
        parts = []
        for symbols in rotation.shape.starting:
            places = {(arc.tail[0], arc.symbol in symbols) for arc in arcs}
            reached, part = list(ring), set(ring)
            for node in reached:
                for arc in network.leaving[node]:
                    alike = (node[0], arc.symbol in symbols) in places
                    if alike and arc.head not in part and arc.head not in taken:
                        part.add(arc.head)
                        reached.append(arc.head)
            if len({inside for _, inside in places}) > 1:
                parts.append((len(places), -len(part), reached))
        yield set(min(parts)[2] if parts else ring)


def _used(rotation: Rotation, solution: Sequence[int]) -> Counter[Arc]:
    return Counter({arc: solution[on] for arc, on in rotation.flow.on.items() if solution[on]})


def _cut(builder: Builder, rotation: Rotation, part: set[Node]) -> None:
    """Unless some row leaves these nodes, all rows are inside them or all are outside."""
    flow = rotation.flow

    leaving = [
        flow.on[a] for node in sorted(part) for a in flow.leaving[node] if a.head not in part
    ]
    inside = ones(
        flow.on[arc] for node in sorted(part) if node[0] == 0 for arc in flow.leaving[node]
    )
    leaves, none_inside, all_inside = (builder.free(0, 1) for _ in range(3))
    builder.clause([leaves, none_inside, all_inside])
    builder.linear([*ones(leaving), (-1, leaves)], low=0)
    builder.linear(inside, high=0, only_if=[none_inside])
    rotation.shape.require_size(builder, inside, [all_inside])
