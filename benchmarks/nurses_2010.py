"""The First International Nurse Rostering Competition, of 2010: exact cover, and all else soft."""

import csv
from collections import defaultdict
from datetime import date
from functools import partial
from typing import NamedTuple
from xml.etree import ElementTree

from cpcyclic import Line, Pattern, Rule, add_runs

from .people import race
from .soft_limits import Soft, Sum, check_cost, new_cells, read_cells, run_lengths, soft_by_hand

OFF = "-"
CLOSED = Line([], closed_end=True)
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
SPLIT_WEEKEND = 4
"""The units that work, a free day and work cost, as a weekend that should be whole."""


class Unwanted(NamedTuple):
    """A step is a value or the group of all shifts. With `at`, it begins on that weekday."""

    steps: tuple
    at: int | None
    weight: int

    def firsts(self, n):
        return range(self.at or 0, n - len(self.steps) + 1, 1 if self.at is None else 7)


class Nurse(NamedTuple):
    """`soft` maps days off and the group of all shifts to their soft limits.

    `weekends` holds the days of each. `charges` holds a value or that group, a day and a weight,
    for each request and each lack of a skill.
    """

    total: Soft
    soft: dict
    weekends: list[range]
    weekend_runs: Soft
    whole_weekends: int
    same_shifts: int
    patterns: list[Unwanted]
    charges: list[tuple]


class Instance(NamedTuple):
    """`cover` maps a shift and a day to the exact number."""

    n: int
    shifts: tuple[str, ...]
    nurses: list[Nurse]
    cover: dict


def weight_of(term):
    """The weight of a term of a contract, or 0 if it is switched off."""
    return int(term.get("weight")) if term.get("on") == "1" or term.text == "true" else 0


def limits_of(contract, name):
    least, most = contract.find(f"Min{name}"), contract.find(f"Max{name}")
    return Soft(int(least.text), int(most.text), weight_of(least), weight_of(most))


def skills_of(element):
    return {skill.text for skill in element.iter("Skill")}


def read_pattern(element, shifts, first_of):
    """The `Unwanted` that a pattern stands for, of which no two can begin on the same day."""
    entries, weight = list(element.iter("PatternEntry")), int(element.get("weight"))
    names = [entry.findtext("ShiftType") for entry in entries]
    at = first_of.get(entries[0].findtext("Day"))
    if names[0] == "None" and set(names[1:]) == {"Any"}:  # Free, then work on any of those days.
        return [Unwanted((*[OFF] * free, shifts), at, weight) for free in range(1, len(names))]
    steps = tuple({"None": OFF, "Any": shifts}.get(name, name) for name in names)
    return [Unwanted(steps, at, weight)]


def read(path):
    root = ElementTree.parse(path).getroot()
    start = date.fromisoformat(root.findtext("StartDate"))

    def day_of(element, field="Date"):
        return (date.fromisoformat(element.findtext(field)) - start).days

    n = day_of(root, "EndDate") + 1
    first_of = {name: (number - start.weekday()) % 7 for number, name in enumerate(DAYS)}
    needs = {shift.get("ID"): skills_of(shift) for shift in root.find("ShiftTypes")}
    shifts = tuple(needs)
    patterns = {
        element.get("ID"): read_pattern(element, shifts, first_of)
        for element in root.iterfind("Patterns/Pattern")
    }
    cover = {(shift, t): 0 for shift in shifts for t in range(n)}
    for weekday in root.iter("DayOfWeekCover"):
        for demand in weekday.iter("Cover"):
            for t in range(first_of[weekday.findtext("Day")], n, 7):
                cover[demand.findtext("Shift"), t] = int(demand.findtext("Preferred"))
    requests = defaultdict(list)
    for request in [*root.iter("DayOff"), *root.iter("ShiftOff")]:
        charge = (
            request.findtext("ShiftTypeID", shifts),
            day_of(request),
            int(request.get("weight")),
        )
        requests[request.findtext("EmployeeID")].append(charge)
    contracts = {contract.get("ID"): contract for contract in root.find("Contracts")}

    def read_nurse(employee):
        contract = contracts[employee.findtext("ContractID")]
        weekend = [name for name in DAYS if name in contract.findtext("WeekendDefinition")]
        firsts = range(first_of[weekend[0]], n - len(weekend) + 1, 7)
        charges = requests[employee.get("ID")]
        if unskilled := weight_of(contract.find("AlternativeSkillCategory")):
            lacking = [shift for shift in shifts if needs[shift] - skills_of(employee)]
            charges += [(shift, t, unskilled) for shift in lacking for t in range(n)]
        return Nurse(
            total=limits_of(contract, "NumAssignments"),
            soft={
                shifts: limits_of(contract, "ConsecutiveWorkingDays"),
                OFF: limits_of(contract, "ConsecutiveFreeDays"),
            },
            weekends=[range(first, first + len(weekend)) for first in firsts],
            weekend_runs=limits_of(contract, "ConsecutiveWorkingWeekends"),
            whole_weekends=weight_of(contract.find("CompleteWeekends")),
            same_shifts=weight_of(contract.find("IdenticalShiftTypesDuringWeekend")),
            patterns=[one for name in contract.iter("Pattern") for one in patterns[name.text]],
            charges=charges,
        )

    return Instance(n, shifts, [read_nurse(employee) for employee in root.find("Employees")], cover)


def cell_of(x, key, t):
    """The literal for a value, or for the group of all shifts."""
    return ~x[OFF][t] if isinstance(key, tuple) else x[key][t]


def by_hand(model, x, worked, nurse):
    """The cost of the patterns, and of the runs of work, of days off and of worked weekends."""
    n, costs = len(x[OFF]), [soft_by_hand(model, worked, nurse.weekend_runs, line=CLOSED)]
    for key, soft in nurse.soft.items():
        inside = [cell_of(x, key, t) for t in range(n)]
        costs.append(soft_by_hand(model, inside, soft, line=CLOSED))
    for pattern in nurse.patterns:
        for first in pattern.firsts(n):
            occurs = model.new_bool_var("")
            cells = [cell_of(x, key, t) for t, key in enumerate(pattern.steps, first)]
            model.add_bool_or([*(~cell for cell in cells), occurs])
            costs.append(pattern.weight * occurs)
    return Sum(costs)


def by_library(model, x, worked, nurse):
    runs = add_runs(model, x, Rule(dict.fromkeys(nurse.soft, (None, None))), line=CLOSED)
    costs = [runs.length_cost(soft, key) for key, soft in nurse.soft.items()]
    for steps, at, weight in nurse.patterns:
        pattern = Pattern(*steps) if at is None else Pattern(*steps, at=at, every=7)
        costs.append(weight * runs.occurrences(pattern))
    if nurse.weekend_runs.short or nurse.weekend_runs.long:
        weekends = add_runs(model, worked, Rule(on=(1, None)), line=CLOSED)
        costs.append(weekends.length_cost(nurse.weekend_runs))
    return Sum(costs)


def any_of(model, cells):
    literal = model.new_bool_var("")
    model.add_max_equality(literal, cells)
    return literal


def weekend_cost(model, x, shifts, nurse, days, worked):
    """What one weekend costs for being worked in part, or in several shifts."""
    costs, off = [], [x[OFF][t] for t in days]
    if nurse.whole_weekends:
        costs.append(nurse.whole_weekends * (Sum(off) - len(days) * (1 - worked)))
        if len(days) == 3:
            split = model.new_bool_var("")
            model.add_bool_or(off[0], ~off[1], off[2], split)
            costs.append(nurse.whole_weekends * (SPLIT_WEEKEND - 1) * split)
    for shift in shifts if nurse.same_shifts else ():
        cells = [x[shift][t] for t in days]
        costs.append(nurse.same_shifts * (len(days) * any_of(model, cells) - Sum(cells)))
    return Sum(costs)


def ward(instance, post, model):
    n, shifts, people, costs = instance.n, instance.shifts, [], []
    for nurse in instance.nurses:
        people.append(x := new_cells(model, (OFF, *shifts), n))
        worked = [any_of(model, [~x[OFF][t] for t in days]) for days in nurse.weekends]
        costs.append(post(model, x, worked, nurse))
        for days, literal in zip(nurse.weekends, worked):
            costs.append(weekend_cost(model, x, shifts, nurse, days, literal))
        under, over = model.new_int_var(0, n, ""), model.new_int_var(0, n, "")
        least, most, short, long = nurse.total
        model.add_linear_constraint(n - Sum(x[OFF]) + under - over, least, most)
        costs += [short * under, long * over]
        costs += [weight * cell_of(x, key, t) for key, t, weight in nurse.charges]
    for (shift, t), number in instance.cover.items():
        model.add(Sum([x[shift][t] for x in people]) == number)
    model.minimize(Sum(costs))

    def check(solver):
        check_cost(solver, cost_of(instance, [read_cells(solver, x) for x in people]))

    return check


def cost_of(instance, rows):
    """What a roster costs, worked out plainly. It must keep the hard rules."""

    def fits(value, key):
        return value in key if isinstance(key, tuple) else value == key

    for (shift, t), number in instance.cover.items():
        assert sum(row[t] == shift for row in rows) == number
    n, total = instance.n, 0
    for nurse, row in zip(instance.nurses, rows):
        assert len(row) == n
        total += nurse.total(n - row.count(OFF))
        for key, soft in nurse.soft.items():
            total += sum(map(soft, run_lengths(row, key)))
        weekends = [[row[t] for t in days] for days in nurse.weekends]
        worked = [set(weekend) != {OFF} for weekend in weekends]
        total += sum(map(nurse.weekend_runs, run_lengths(worked, [True])))
        for weekend in weekends:
            free = [value == OFF for value in weekend]
            if not all(free):
                split = free == [False, True, False]
                total += nurse.whole_weekends * (SPLIT_WEEKEND if split else sum(free))
            for shift in set(weekend) - {OFF}:
                total += nurse.same_shifts * (len(weekend) - weekend.count(shift))
        for pattern in nurse.patterns:
            for first in pattern.firsts(n):
                total += pattern.weight * all(map(fits, row[first:], pattern.steps))
        total += sum(weight for key, t, weight in nurse.charges if fits(row[t], key))
    return total


def instances(options):
    listing = options.data / "nurses-2010/best_known.csv" if options.data else None
    if not listing or not listing.exists():
        return print("\nThe 2010 nurses need --data.")
    best = list(csv.reader(listing.read_text().splitlines()))[1 : 2 if options.quick else None]
    cases = {
        f"{name}, best known {cost}": partial(ward, read(listing.with_name(f"{name}.xml")))
        for name, cost in best
    }
    race("the 2010 nurses", cases, by_hand, by_library, options, seconds=[60])
