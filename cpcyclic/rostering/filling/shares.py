"""What each person should get: their hours, and nights and weekends in proportion to those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from statistics import mean

from ..figures import hours_of
from ..plan import WEEK, Plan
from ..staff import Need
from .model import Person


def hours_to_aim_for(plan: Plan, people: Sequence[Person], needs: Sequence[Need]) -> list[float]:
    """With leave. Those whom the file gives no hours share alike what the others leave over."""
    weeks = len(people[0].marks) / WEEK
    given = [one.contract.hours for one in people]
    total = _hours_in(plan, wanted(needs, plan.shifts))
    total += sum(leave_hours(plan, person) for person in people)
    left = total - weeks * sum(float(hours) for hours in given if hours is not None)
    share = max(0, left) / max(1, given.count(None))
    return [share if hours is None else weeks * float(hours) for hours in given]


def fitted_to_demand(plan: Plan, aims: Sequence[float], needs: Sequence[Need]) -> list[float]:
    """Where the demand fixes the sum of all hours of work: these, moved alike to that sum.

    What cannot be helped then costs nothing, and does not draw the search from what can.
    """
    people = wanted(needs, plan.shifts)
    fixed = {
        (need.demand.shifts[0], need.day)
        for need in needs
        if need.low == need.high and len(need.demand.shifts) == 1 and not need.demand.skill
    }
    gap = _hours_in(plan, people) - sum(aims) if fixed.issuperset(people) else 0
    return [aim + gap / len(aims) for aim in aims]


def _hours_in(plan: Plan, people: Mapping[tuple[str, int], float]) -> float:
    return sum(float(plan.hours[shift]) * number for (shift, _), number in people.items())


def leave_hours(plan: Plan, person: Person) -> float:
    return float(hours_of(plan, [mark.value for mark in person.marks if mark.value in plan.leave]))


def wanted(needs: Sequence[Need], shifts: Collection[str]) -> dict[tuple[str, int], float]:
    """By shift and day, about the fewest people that meet the demand."""
    people: dict[tuple[str, int], float] = defaultdict(float)
    for need in sorted(needs, key=lambda need: len(need.demand.shifts)):
        own = [(shift, need.day) for shift in need.demand.shifts]
        lacking = max(0, need.low - sum(map(people.__getitem__, own)))
        for key in own:
            people[key] += lacking / len(own)
    return {key: number for key, number in people.items() if key[0] in shifts}


def in_proportion(total: float, weights: Sequence[float]) -> list[float]:
    """Equal shares if nobody has any weight."""
    usual = mean(weights) if weights else 0
    return [total / len(weights) * (weight / usual if usual else 1) for weight in weights]
