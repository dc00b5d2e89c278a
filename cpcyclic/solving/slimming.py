"""Drops the half of each measure's definition that the objective makes needless.

A measure's literal is defined in both directions, so that it is exact in every solution. One that
only the objective uses is pushed one way, and the rows against that way can only mislead the
search. Without them a solution may overstate its cost, so its literals are worked out anew.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np

from ..cpsat.builder import Builder
from ..cpsat.protos import has_field
from ..cpsat.single.record import Record
from .reading import Reading
from .session import Session


def slim(
    session: Session, builder: Builder, schedules: Sequence[Record], reading: Reading
) -> Callable[[list[int]], list[int]]:
    """Erase those rows in a private copy. Return what makes its solutions exact."""
    objective, proto = session.objective, session.model.proto
    push: dict[int, int] = {}
    for variable, coefficient in zip(objective.variables, objective.coefficients):
        push[variable] = push.get(variable, 0) + coefficient
    kept = set(reading.used)
    if has_field(proto, "objective") and len(proto.objective.domain):
        kept.update(push)
    for record in schedules:
        leaned_on = record.ring.schedule.inputs().union(record.ring.pinned(), record.guards)
        kept.update(max(literal, ~literal) for literal in leaned_on)
    loosened: dict[int, tuple[int, ...]] = {}
    for record in schedules:
        session.check()
        own, rows = record.ring.builder, []
        for inputs, gate in own.gates.items():
            if gate in kept or gate in record.extent.variables:
                continue
            if gate not in own.dormant:
                row, pushed = own.gate_rows[gate], push.get(gate, 0)
                rows += [row] * (pushed >= 0) + [row + 1] * (pushed <= 0)
            elif not push.get(gate):
                rows.append(own.dormant[gate])
            loosened[gate] = inputs
        builder.erase_rows(rows)
    return _evaluator(loosened) if loosened else list


def _evaluator(gates: dict[int, tuple[int, ...]]) -> Callable[[list[int]], list[int]]:
    """No gate is an input of another."""
    outputs = np.fromiter(gates, int)
    literals = np.fromiter(chain.from_iterable(gates.values()), int)
    firsts = np.cumsum([0, *map(len, gates.values())])[:-1]
    variables, negated = np.maximum(literals, ~literals), literals < 0

    def exact(solution: list[int]) -> list[int]:
        values = np.array(solution)
        values[outputs] = np.minimum.reduceat(values[variables] ^ negated, firsts)
        return list(values.tolist())

    return exact
