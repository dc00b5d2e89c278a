"""Curtois and Qu's nurse rostering instances, which do not repeat."""

import csv
from collections import defaultdict
from functools import partial

from ortools.sat.python import cp_model

from cpcyclic import Line, Pattern, Rule, Window, add_runs

from .people import race

OFF = "-"
Sum = cp_model.LinearExpr.sum


def read(path):
    """The rows of each section, split at commas."""
    sections, rows = defaultdict(list), []
    for line in map(str.strip, path.read_text().splitlines()):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")]
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return sections


def rule_of(person, shifts, n):
    caps = dict(cap.split("=") for cap in person[1].split("|"))
    most, least, longest, shortest, rest, weekends = map(int, person[2:])
    return Rule(
        {tuple(caps): (shortest, longest), OFF: (rest, None)},
        forbid=[(name, later) for name, _, after in shifts for later in after.split("|") if later],
        windows=[
            *(Window(shift, max=int(cap)) for shift, cap in caps.items()),
            Window({name: int(minutes) for name, minutes, _ in shifts}, min=least, max=most),
            Window(Pattern(OFF, OFF, at=5, every=7), min=max(0, n // 7 - weekends)),
        ],
    )


def by_hand(model, x, rule):
    """A clause against each short run, long window and succession, and a row for each total."""
    off, n = x[OFF], len(x[OFF])
    for key, (low, high) in rule.runs.items():
        inside = off if key == OFF else [~literal for literal in off]
        for t in range(n):
            for later in inside[t + 1 : t + low] if t else ():
                model.add_bool_or(inside[t - 1], ~inside[t], later)
            if high and t + high < n:
                model.add_bool_or(~literal for literal in inside[t : t + high + 1])
    for first, second in rule.forbid:
        for t in range(n - 1):
            model.add_bool_or(~x[first][t], ~x[second][t + 1])
    *caps, minutes, weekends = rule.windows
    for cap in caps:
        model.add(Sum(x[cap.what]) <= cap.max)
    worked = Sum([weight * Sum(x[shift]) for shift, weight in minutes.what.items()])
    model.add_linear_constraint(worked, minutes.min, minutes.max)
    free = [model.new_bool_var("") for _ in range(5, n, 7)]
    for week, literal in enumerate(free):
        model.add_bool_and(off[7 * week + 5 : 7 * week + 7]).only_enforce_if(literal)
    model.add(Sum(free) >= weekends.min)


def ward(sections, post, model):
    n, shifts = int(sections["HORIZON"][0][0]), sections["SHIFTS"]
    rules = {person[0]: rule_of(person, shifts, n) for person in sections["STAFF"]}
    people, costs = {}, []
    for name, rule in rules.items():
        x = people[name] = {v: [model.new_bool_var("") for _ in range(n)] for v in rule.values}
        for column in zip(*x.values()):
            model.add_exactly_one(column)
        post(model, x, rule)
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
            row = [v for t in range(n) for v in x if solver.value(x[v][t])]
            assert rules[name].accepts(row, line=Line())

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
    race("nurses", cases, by_hand, add_runs, options)
