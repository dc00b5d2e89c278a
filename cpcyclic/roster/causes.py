"""Simple reasons why a roster problem has no answer, by counting alone."""

from __future__ import annotations

from collections.abc import Iterator

from ..arguments import Key, plural
from .problem import OFF, Problem


def simple_causes(problem: Problem) -> Iterator[str]:
    """Sentences, each of which alone proves that there is no roster."""
    days = range(problem.days)
    working = [problem.working(day) for day in days]
    for day in days:
        if working[day] > problem.employees:
            yield (
                f"Day {day + 1} needs {working[day]} people at work, "
                f"but the staff is {problem.employees}."
            )
            return
    kinds: list[tuple[str, Key, list[int]]] = [
        ("working days", tuple(problem.demand), working),
        ("days off", OFF, [problem.employees - number for number in working]),
        *((f"days of shift {shift}", shift, row) for shift, row in problem.demand.items()),
    ]
    blocks = []
    for what, key, row in kinds:
        low, high = problem.rule.runs[key]
        assert isinstance(low, int)
        assert isinstance(high, int)
        total = sum(row)
        blocks.append(range(-(-total // high), total // low + 1))
        if not blocks[-1]:
            yield f"The {total} {what} do not split into blocks of {low} to {high}."
        yield from _local_causes(what, row, low)
    work, rest = blocks[:2]
    if work and rest and max(work[0], rest[0]) > min(work[-1], rest[-1]):
        yield (
            f"Work and rest alternate, but the {sum(working)} working days make {_span(work)} "
            f"and the {sum(kinds[1][2])} days off make {_span(rest)}."
        )


def _local_causes(what: str, row: list[int], low: int) -> Iterator[str]:
    """Each rise in demand starts blocks, and those must last."""
    days = len(row)
    for day in range(days):
        rise = row[day] - row[day - 1]
        for later in range(day + 1, day + min(low, days)) if rise > 0 else ():
            if row[later % days] < rise:
                yield (
                    f"At least {plural(rise, 'block')} of {what} must start on day {day + 1} and "
                    f"last {low} days or more, but day {later % days + 1} has room for "
                    f"{row[later % days]}."
                )


def _span(blocks: range) -> str:
    return plural(blocks[0], "block") if len(blocks) == 1 else f"{blocks[0]} to {blocks[-1]} blocks"
