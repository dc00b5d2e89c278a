"""Complete hints: a ring's values, and all that follows from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...arguments import named, shown
from ...rule import as_ring
from ..builder import FALSE, TRUE, Assignment, Builder
from ..protos import has_field
from .ring import Ring


def assignment_for(ring: Ring, seq: Any, guards: Sequence[int]) -> tuple[Assignment, set[int]]:
    """The values of the variables of `x` and of the guards, and which of them are not in `x`.

    A guard has the value that it is hinted with. Others are taken to be true if `seq` obeys the
    rule, and false if not.
    """
    values = as_ring(ring.rule, seq, line=ring.line)
    if len(values) != ring.periods:
        raise ValueError(
            f"seq has {len(values)} periods; give one value for each of {ring.periods}"
        )
    known = Assignment()
    for t, value in enumerate(values):
        for variable, number in ring.schedule.assignments(t, value):
            if not _assign(known, variable, number):
                raise ValueError(
                    f"seq[{t}] is {named(value)}, which a constant or a repeated variable in x "
                    "rules out; give a schedule that x can take"
                )
    in_x = set(known)
    broken = ring.rule.violations(values, line=ring.line)
    hinted = current_hints(ring.builder)
    for guard in guards:
        variable = max(guard, ~guard)
        if variable in hinted:
            _assign(known, variable, hinted[variable])
        _assign(known, guard, int(not broken))
    if broken and all(known[guard] for guard in guards):
        raise ValueError(
            f"seq is {shown(values)}, which breaks the rule: {broken[0]} "
            "Give a schedule that obeys it, such as one from sample() or cheapest()"
        )
    return known, set(known) - in_x


def current_hints(builder: Builder) -> dict[int, int]:
    proto = builder.proto
    if not has_field(proto, "solution_hint"):
        return {}
    return dict(zip(proto.solution_hint.vars, proto.solution_hint.values))


def write_hints(builder: Builder, known: Assignment, skip: set[int]) -> None:
    """Work out the helpers that `known` lacks, and hint all but `skip`, replacing older hints."""
    for variable, definition in builder.definitions:
        if variable not in known:
            known[variable] = int(definition(known))
    hint = builder.proto.solution_hint
    position = {variable: i for i, variable in enumerate(hint.vars)}
    for variable, value in known.items():
        if variable in skip:
            continue
        if variable in position:  # CP-SAT refuses a model that hints a variable twice.
            hint.values[position[variable]] = value
        else:
            hint.vars.append(variable)
            hint.values.append(value)


def _assign(known: Assignment, variable: int, value: int) -> bool:
    """Give a variable or literal a value, unless it has one. Whether it now has this value."""
    if variable not in (TRUE, FALSE):
        known.setdefault(max(variable, ~variable), value if variable >= 0 else 1 - value)
    return known[variable] == value
