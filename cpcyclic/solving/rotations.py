"""Rotations without their connectivity, which most circulations have or can be given.

Such a model is quicker to solve, and bounds the true one. Where its best solution stays in several
rings, the stray ones are cut off, for some rounds. Windows that the network leaves out are left
out here too, and the tour is then reordered to keep them.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from ..cpsat.counted.placement import Placement
from ..cpsat.counted.rotation.circulation import Rotation
from ..cpsat.counted.rotation.spelt import SpeltOut
from ..cpsat.posting.builder import Assignment, Builder, ones
from ..horizon.network import Arc, Node
from .draft import Draft
from .reordering import reordered
from .session import Completion, Outcome, Session
from .settings import FEW_CUTS
from .splicing import rings_of, spliced

_ROUNDS = 20
"""Of cutting off stray rings."""

_STEERINGS = 12
"""Further circulations that are tried where reordering fails."""

_EFFORT = 1.0
"""Deterministic seconds for one circulation."""

_GLANCE_EFFORT = 0.02
"""Most rotations are settled by one worker at a glance."""

_BARE = {"cp_model_presolve": False, "cut_level": 0, "linearization_level": 1}
"""Without an objective, presolve and cuts mostly take longer than the search."""

_BARE_EFFORT = 0.006
"""Deterministic seconds that are tried in that way."""

_SMALL_EFFORT = 0.2
"""Deterministic seconds that one worker then gets with presolve, in place of a glance."""

_BARE_VARIABLES = 3_000
"""Of the model. With more, presolve is needed to drop those of the rows that were left out."""


def relax(session: Session, draft: Draft, rotations: Mapping[Rotation, Placement]) -> None:
    model = draft.copy()
    builder = Builder(model)
    rng, spelt = random.Random(session.seed), False
    is_bare = not session.optimising and session.variables <= _BARE_VARIABLES
    for placement in rotations.values():
        layout = placement.layout
        assert isinstance(layout, Rotation | SpeltOut)
        if is_bare and isinstance(layout, Rotation):
            for needless in (layout.connecting, *placement.unasked_starts()):
                builder.erase(needless)  # As presolve would.
        else:
            builder.erase_rows(layout.connecting.rows)
        spelt |= isinstance(layout, SpeltOut)

    blame = {rotation: Counter[Arc]() for rotation in rotations}

    def complete(solution: list[int]) -> list[int] | None:
        known = Assignment(enumerate(solution))
        for rotation, placement in rotations.items():
            used = spliced(rotation.network, _used(rotation, solution), rotation.visible_marks())
            if used is None or not _restate(
                placement, used, known, blame[rotation], rng, session.check
            ):
                return None
        return [known[variable] for variable in range(len(solution))]

    def run(settings: Mapping[str, Any], effort: float, alone: bool) -> Outcome:
        """Reordering takes time, so it gets only a run's last solution."""
        outcome = session.run(
            model, (lambda _: None) if spelt else complete, settings, effort, alone=alone
        )
        is_wanted = spelt and outcome.cost < session.cost and (outcome.finished or not alone)
        if is_wanted and outcome.solution and (true := complete(outcome.solution)):
            session.offer(true)
        return outcome

    ways = [(draft.settings | FEW_CUTS, _GLANCE_EFFORT, True), (draft.settings, _EFFORT, False)]
    if is_bare:
        ways[0] = draft.settings | FEW_CUTS, _SMALL_EFFORT, True
        ways.insert(0, (draft.settings | _BARE, _BARE_EFFORT, True))
    uncounted = list(rotations) if is_bare else []
    for _ in range(_ROUNDS):
        while not (outcome := run(*ways[0])).finished and len(ways) > 1:
            del ways[0]
            while uncounted:
                _count_runs(builder, uncounted.pop())
        if not outcome.finished or not outcome.solution:
            return
        session.check()
        strays = [(r, part) for r in rotations for part in _strays(r, _used(r, outcome.solution))]
        if not strays:
            return _steer(session, model, draft.settings | FEW_CUTS, outcome.cost, blame, complete)
        for rotation, part in strays:
            _cut(builder, rotation, part)
            _cut(draft.builder, rotation, part)


def _count_runs(builder: Builder, rotation: Rotation) -> None:
    """Add the number of each group's runs. Many demands fail only because it must be whole."""
    shape = rotation.shape
    for i in range(len(shape.groups)):
        starts = ones(on for arc, on in rotation.flow.on.items() if arc.marks[i])
        builder.total(starts, 0, shape.n * shape.most)


def _steer(
    session: Session,
    model: cp_model.CpModel,
    settings: Mapping[str, Any],
    cost: float,
    blame: Mapping[Rotation, Counter[Arc]],
    complete: Completion,
) -> None:
    """Try other circulations of that cost, which avoid the arcs that reordering could not place."""
    objective, builder = session.objective, Builder(model)
    builder.linear(zip(objective.coefficients, objective.variables), high=int(cost))
    for _ in range(_STEERINGS):
        terms = [
            (times, r.flow.on[arc]) for r, arcs in blame.items() for arc, times in arcs.items()
        ]
        if not terms:
            return
        model.minimize(builder.expression(terms))
        outcome = session.run(model, lambda _: None, settings, _EFFORT, restricted=True, alone=True)
        if true := outcome.solution and complete(outcome.solution):
            return session.offer(true)


def _restate(
    placement: Placement,
    used: Counter[Arc],
    known: Assignment,
    blame: Counter[Arc],
    rng: random.Random,
    check: Callable[[], None],
) -> bool:
    """Give `known` the values of a connected circulation, if a roster can be made of it."""
    layout, n = placement.layout, placement.layout.shape.n
    if isinstance(layout, Rotation):
        for variable in layout.connecting.variables:
            del known[variable]
        layout.encode_flow(used, known)
        placement.complete(known)
        return True
    assert isinstance(layout, SpeltOut)
    tour = reordered(layout, layout.rotation.tour(used), blame, rng, check)
    if tour is None:
        return False
    rows = [tour[first : first + n] for first in range(0, len(tour), n)]
    values = layout.shape.rule.values
    if any(layout.faults([[values[symbol] for symbol in row] for row in rows])):
        return False
    for variable in placement.posted.variables:
        del known[variable]
    placement.encode(rows, known)
    return True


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
        flow.on[a] for node in sorted(part) for a in flow.leaving(node) if a.head not in part
    ]
    inside = ones(
        flow.on[arc] for node in sorted(part) if node[0] == 0 for arc in flow.leaving(node)
    )
    leaves, none_inside, all_inside = (builder.free(0, 1) for _ in range(3))
    builder.clause([leaves, none_inside, all_inside])
    builder.linear([*ones(leaving), (-1, leaves)], low=0)
    builder.linear(inside, high=0, only_if=[none_inside])
    rotation.shape.require_size(builder, inside, [all_inside])
