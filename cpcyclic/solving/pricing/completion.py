"""CP-SAT has the last word: it completes a roster to a solution, or repairs it."""

from __future__ import annotations

from collections import defaultdict

from ...cpsat.posting.builder import Builder
from ..draft import Draft
from ..session import Session
from .person import Person, Schedule
from .problem import Problem
from .sweeps import Mixes, Roster

_EFFORT = 0.5
"""Deterministic seconds for the variables that the roster leaves open, after presolve."""

_EFFORT_A_VARIABLE = 2e-5
"""Further deterministic seconds, for the presolve."""

_REPAIRS = 10
"""Conflicts with the caller's constraints that are resolved in one roster."""

_PIECES = 4
"""Each schedule is cut into so many pieces, and those in a conflict are set free."""


def complete(
    session: Session, draft: Draft, problem: Problem, roster: Roster, repair: bool
) -> float:
    """The cost of the solution that the roster led to; infinite if it led to none."""
    pieces: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for who, (person, column) in enumerate(zip(problem.people, roster.columns)):
        for t, variable, value in _settings(person, column.schedule):
            pieces[who, _PIECES * t // person.features.n].append((variable, value))
    numbers = {cell for person in problem.people for cell in person.features.numbers}
    effort = _EFFORT + _EFFORT_A_VARIABLE * session.variables

    def attempt() -> float:
        fixed = [setting for piece in pieces.values() for setting in piece]
        model = draft.with_fixed(
            [v if value else ~v for v, value in fixed if v not in numbers],
            [setting for setting in fixed if setting[0] in numbers] if numbers else [],
        )
        return session.run(model, list, draft.settings, effort, restricted=True, alone=True).cost

    cost = float("inf") if roster.breaches else attempt()
    for _ in range(_REPAIRS if repair and cost == float("inf") else 0):
        model = draft.copy()
        model.clear_objective()  # type: ignore[no-untyped-call]
        builder, keeping = Builder(model), {}
        for key, piece in pieces.items():
            keeping[kept := builder.free(0, 1)] = key
            builder.each(
                "bool_or", [[v if value else ~v] for v, value in piece if v not in numbers], kept
            )
            for variable, value in piece:
                if variable in numbers:
                    builder.linear([(1, variable)], value, value, [kept])
        model.proto.assumptions.extend(list(keeping))
        quick = draft.settings | {"linearization_level": 0, "cp_model_presolve": False}
        outcome = session.run(model, list, quick, effort, restricted=True, alone=True)
        if not outcome.blamed:
            return min(outcome.cost, attempt()) if outcome.solution else cost
        for literal in outcome.blamed:
            del pieces[keeping[literal]]
    return cost


def _settings(person: Person, schedule: Schedule) -> list[tuple[int, int, int]]:
    """The period and the value of each cell, and of the parts that are 1."""
    features, symbols = person.features, schedule.symbols.tolist()
    flags = (features.flags[cell] for cell in features.cells if cell not in features.numbers)
    found = [(t, cell, held >> symbols[t] & 1) for cell, (t, held) in zip(features.cells, flags)]
    found += [(t, cell, features.values[symbols[t]]) for cell, t in features.numbers.items()]
    return found + [(features.flags[cell][0], part, 1) for cell, part in person.parts_in(schedule)]


def agreed(problem: Problem, mixes: Mixes) -> dict[int, int]:
    """The cells that have one value in all the schedules of their person's mix, with that value."""
    found = {}
    for who, mix in mixes.items():
        person = problem.people[who]
        each = (
            {(v, value) for _, v, value in _settings(person, column.schedule)} for column, _ in mix
        )
        found.update(dict(set.intersection(*each)))
    return found
