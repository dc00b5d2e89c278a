"""CP-SAT has the last word: it completes a roster to a solution, or repairs it."""

from __future__ import annotations

from collections import defaultdict

from ...cpsat.posting.builder import Builder
from ..model.working_copy import WorkingCopy
from ..runtime.runner import Job, Scope
from ..runtime.session import Session
from .decomposition import Decomposition
from .descent import Combinations, Roster
from .pricing import Person, Schedule


def complete(
    session: Session,
    working: WorkingCopy,
    decomposition: Decomposition,
    roster: Roster,
    may_repair: bool,
) -> float:
    """The cost of the solution that the roster led to; infinite if it led to none."""
    params = session.params.colgen.completion
    pieces: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for who, (person, column) in enumerate(zip(decomposition.people, roster.columns)):
        for t, variable, value in _settings(person, column.schedule):
            pieces[who, params.pieces * t // person.features.n].append((variable, value))
    numbers = {cell for person in decomposition.people for cell in person.features.numbers}
    dtime = params.dtime + params.dtime_per_variable * session.variables

    def attempt() -> float:
        fixed = [setting for piece in pieces.values() for setting in piece]
        model = working.with_fixed(
            [v if value else ~v for v, value in fixed if v not in numbers],
            [setting for setting in fixed if setting[0] in numbers] if numbers else [],
        )
        return working.run(Job(model, working.settings, dtime, Scope.SUBPROBLEM)).cost

    cost = float("inf") if roster.violation else attempt()
    for _ in range(params.repairs if may_repair and cost == float("inf") else 0):
        model = working.copy()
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
        quick = working.settings | {"linearization_level": 0, "cp_model_presolve": False}
        result = working.run(Job(model, quick, dtime, Scope.SUBPROBLEM))
        if not result.core:
            return min(result.cost, attempt()) if result.solution else cost
        for literal in result.core:
            del pieces[keeping[literal]]
    return cost


def _settings(person: Person, schedule: Schedule) -> list[tuple[int, int, int]]:
    """The period and the value of each cell, and of the parts that are 1."""
    features, symbols = person.features, schedule.symbols.tolist()
    flags = (features.flags[cell] for cell in features.cells if cell not in features.numbers)
    found = [(t, cell, held >> symbols[t] & 1) for cell, (t, held) in zip(features.cells, flags)]
    found += [(t, cell, features.values[symbols[t]]) for cell, t in features.numbers.items()]
    return found + [(features.flags[cell][0], part, 1) for cell, part in person.parts_in(schedule)]


def agreed(decomposition: Decomposition, combinations: Combinations) -> dict[int, int]:
    """The cells that have one value in all schedules of their person's combination, with it."""
    found = {}
    for who, combination in combinations.items():
        person = decomposition.people[who]
        each = (
            {(v, value) for _, v, value in _settings(person, column.schedule)}
            for column, _ in combination
        )
        found.update(dict(set.intersection(*each)))
    return found
