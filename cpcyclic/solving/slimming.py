"""Drops the half of each measure's definition that the objective makes needless.

A measure's literal is defined in both directions, so that it is exact in every solution. One that
only the objective uses is pushed one way, and the rows against that way can only mislead the
search. Without them a solution may overstate its cost, so its literals are worked out anew.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, starmap
from typing import cast

import numpy as np

from ..cpsat.posting.builder import Builder
from ..cpsat.posting.dormant import Dormant
from ..cpsat.single.record import Record
from ..horizon.automaton import Array
from .reading import Reading
from .session import Session


def slim(
    session: Session, builder: Builder, schedules: Sequence[Record], reading: Reading
) -> Callable[[Array], Array]:
    """Erase those rows in a private copy. Return what makes its solutions exact."""
    objective = session.objective
    push: dict[int, int] = {}
    for variable, coefficient in zip(objective.variables, objective.coefficients):
        push[variable] = push.get(variable, 0) + coefficient
    kept = set(reading.used)
    if objective.has_domain:
        kept.update(push)
    for record in schedules:
        leaned_on = record.ring.schedule.inputs().union(record.ring.pinned(), record.guards)
        kept.update(max(literal, ~literal) for literal in leaned_on)
    loosened: dict[int, tuple[int, ...]] = {}
    unused: list[Dormant] = []
    needed = kept.union(variable for variable, pushed in push.items() if pushed)
    for record in schedules:
        session.check()
        own, rows = record.ring.builder, []
        for gate, row in chain.from_iterable(starmap(zip, own.gate_rows.items())):
            inputs, pushed = own.definitions[gate], push.get(gate, 0)
            if gate not in kept and gate not in record.extent.variables:
                rows += [row] * (pushed >= 0) + [row + 1] * (pushed <= 0)
                loosened[gate] = cast(tuple[int, ...], inputs)
        for dormant in own.dormant.values():
            if needed.isdisjoint(dormant.gates):
                rows += dormant.rows
                unused.append(dormant)
        builder.erase_rows(rows)
    return _evaluator(loosened, unused)


def _evaluator(
    gates: dict[int, tuple[int, ...]], unused: list[Dormant]
) -> Callable[[Array], Array]:
    """No gate is an input of another."""
    outputs, literals = _array([gates]), _array(gates.values())
    firsts = np.cumsum([0, *map(len, gates.values())])[:-1]
    changes = _array(one.gates for one in unused)
    now, before = _array(one.now for one in unused), _array(one.before for one in unused)

    def exact(values: Array) -> Array:
        values[outputs] = np.minimum.reduceat(_truth(values, literals), firsts)
        values[changes] = _truth(values, now) > _truth(values, before)
        return values

    return exact


def _array(rows: Iterable[Iterable[int]]) -> np.ndarray:
    return np.fromiter(chain.from_iterable(rows), int)


def _truth(values: np.ndarray, literals: np.ndarray) -> np.ndarray:
    return np.asarray(values[np.maximum(literals, ~literals)] ^ (literals < 0))
