"""Curtois and Qu's nurse rostering instances, which do not repeat."""

import csv
from collections import defaultdict
from functools import partial
from typing import NamedTuple

from cpcyclic import Line, Pattern, Rule, Window, add_runs

from .people import race
from .soft_limits import Sum, new_cells, read_cells

OFF = "-"


class Contract(NamedTuple):
    """One person's limits. `minutes` and `caps` are by shift, and `runs` by value or group."""

    runs: dict
    banned: list[tuple[str, str]]
    caps: dict[str, int]
    minutes: dict[str, int]
    total_minutes: tuple[int, int]
    free_weekends: int


def read(path):
    """The rows of each section, split at commas."""
    sections, rows = defaultdict(list), []
    for line in map(str.strip, path.read_text().splitlines()):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")]
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return sections


def contracts_of(sections, n):
    shifts, contracts = sections["SHIFTS"], {}
    banned = [(name, later) for name, _, after in shifts for later in after.split("|") if later]
    minutes = {name: int(length) for name, length, _ in shifts}
    for name, written_caps, *figures in sections["STAFF"]:
        caps = {shift: int(cap) for shift, cap in (c.split("=") for c in written_caps.split("|"))}
        most, least, longest, shortest, rest, weekends = map(int, figures)
        runs = {tuple(caps): (shortest, longest), OFF: (rest, None)}
        free_weekends = max(0, n // 7 - weekends)
        contracts[name] = Contract(runs, banned, caps, minutes, (least, most), free_weekends)
    return contracts


def rule_of(contract):
    least, most = contract.total_minutes
    return Rule(
        contract.runs,
        forbid=contract.banned,
        windows=[
            *(Window(shift, max=cap) for shift, cap in contract.caps.items()),
            Window(contract.minutes, min=least, max=most),
            Window(Pattern(OFF, OFF, at=5, every=7), min=contract.free_weekends),
        ],
    )


def by_library(model, x, contract):
    """Making the rule counts as building, since the model by hand needs none."""
    add_runs(model, x, rule_of(contract))


def by_hand(model, x, contract):
    """A clause against each short run, long window and succession, and a row for each total."""
    off, n = x[OFF], len(x[OFF])
    for key, (low, high) in contract.runs.items():
        inside = off if key == OFF else [~literal for literal in off]
        for t in range(n):
            for later in inside[t + 1 : t + low] if t else ():
                model.add_bool_or(inside[t - 1], ~inside[t], later)
            if high and t + high < n:
                model.add_bool_or(~literal for literal in inside[t : t + high + 1])
    for first, second in contract.banned:
        for t in range(n - 1):
            model.add_bool_or(~x[first][t], ~x[second][t + 1])
    for shift, cap in contract.caps.items():
        model.add(Sum(x[shift]) <= cap)
    worked = Sum([length * Sum(x[shift]) for shift, length in contract.minutes.items()])
    model.add_linear_constraint(worked, *contract.total_minutes)
    free = [model.new_bool_var("") for _ in range(5, n, 7)]
    for week, literal in enumerate(free):
        model.add_bool_and(off[7 * week + 5 : 7 * week + 7]).only_enforce_if(literal)
    model.add(Sum(free) >= contract.free_weekends)


def ward(sections, post, model):
    n = int(sections["HORIZON"][0][0])
    contracts, people, costs = contracts_of(sections, n), {}, []
    for name, contract in contracts.items():
        x = people[name] = new_cells(model, sorted([OFF, *contract.caps]), n)
        post(model, x, contract)
    for name, *days in sections["DAYS_OFF"]:
        model.add_bool_and(people[name][OFF][int(day)] for day in days)
    for name, day, shift, weight in sections["SHIFT_ON_REQUESTS"]:
        costs.append(int(weight) * (1 - people[name][shift][int(day)]))
    for name, day, shift, weight in sections["SHIFT_OFF_REQUESTS"]:
        costs.append(int(weight) * people[name][shift][int(day)])
    for day, shift, needed, *weights in sections["COVER"]:
        under, over = model.new_int_var(0, int(needed), ""), model.new_int_var(0, len(people), "")
        present = Sum([x[shift][int(day)] for x in people.values()])
        model.add(present + under - over == int(needed))
        costs += [int(weights[0]) * under, int(weights[1]) * over]
    model.minimize(Sum(costs))

    def check(solver):
        for name, x in people.items():
            assert rule_of(contracts[name]).accepts(read_cells(solver, x), line=Line())

    return check


def instances(options):
    listing = options.data / "nurses/best_known.csv" if options.data else None
    if not listing or not listing.exists():
        return print("\nThe nurses need --data.")
    best = dict(
        list(csv.reader(listing.read_text().splitlines()))[1 : 3 if options.quick else None]
    )
    cases = {
        f"{name.removesuffix('.txt')}, best known {cost}": partial(
            ward, read(listing.parent / name)
        )
        for name, cost in best.items()
    }
    race("nurses", cases, by_hand, by_library, options)
