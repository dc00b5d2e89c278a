"""The Second International Nurse Rostering Competition: four weeks, solved as one horizon."""

import csv
import re
from collections import defaultdict
from functools import partial
from typing import NamedTuple

from cpcyclic import Line, Pattern, Rule, add_runs

from .people import race
from .soft_limits import Soft, Sum, new_cells, read_cells, run_lengths, soft_by_hand

OFF = "-"
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SHORT_OF_COVER, SHIFT_RUN, WORK_RUN, WISH, HALF_WEEKEND, TOTAL, WEEKEND = 30, 15, 30, 10, 30, 20, 30


class Nurse(NamedTuple):
    """`soft` maps a value or the group of all shifts to its soft limits."""

    skills: list[str]
    soft: dict
    total: tuple[int, int]
    most_weekends: int
    whole_weekends: bool
    past: list[str]
    unwanted: list[tuple[str, int]]


class Instance(NamedTuple):
    """`cover` maps a shift, a skill and a day to the least and the wanted number."""

    n: int
    shifts: tuple[str, ...]
    banned: dict
    nurses: dict
    cover: dict


def sections(path):
    """The words of each line, by the heading above it."""
    found, rows = {}, []
    for words in map(re.compile(r"[^\s(),=]+").findall, path.read_text().splitlines()):
        if words and re.fullmatch(r"[A-Z_]{5,}", words[0]):
            rows = found[words[0]] = []
        elif words:
            rows.append([int(word) if word.isdigit() else word for word in words])
    return found


def read(folder, name):
    """`name` is a scenario, a history and weeks, such as n030w4_1_6-2-9-1."""
    scenario, history, weeks = name.split("_")
    folder, weeks = folder / scenario, weeks.split("-")
    given = sections(folder / f"Sc-{scenario}.txt")
    shifts = tuple(shift for shift, *_ in given["SHIFT_TYPES"])
    cover, unwanted = {}, defaultdict(list)
    for week, number in enumerate(weeks):
        data = sections(folder / f"WD-{scenario}-{number}.txt")
        for shift, skill, *figures in data["REQUIREMENTS"]:
            for day in range(7):
                cover[shift, skill, 7 * week + day] = figures[2 * day : 2 * day + 2]
        for who, shift, day in data["SHIFT_OFF_REQUESTS"]:
            unwanted[who].append((shift, 7 * week + DAYS.index(day)))
    pasts = {}
    for who, _, _, last, same, work, off in sections(folder / f"H0-{scenario}-{history}.txt")[
        "NURSE_HISTORY"
    ]:
        other = next(shift for shift in shifts if shift != last)
        pasts[who] = [OFF] * off + [other] * (work - same) + [last] * same
    contracts, nurses = {name: figures for name, *figures in given["CONTRACTS"]}, {}
    for who, contract, _, *skills in given["NURSES"]:
        terms = contracts[contract]
        soft = {shift: Soft(*ends, SHIFT_RUN, SHIFT_RUN) for shift, *ends in given["SHIFT_TYPES"]}
        soft[shifts] = Soft(*terms[2:4], WORK_RUN, WORK_RUN)
        soft[OFF] = Soft(*terms[4:6], WORK_RUN, WORK_RUN)
        nurses[who] = Nurse(skills, soft, terms[:2], *terms[6:], pasts[who], unwanted[who])
    banned = {first: later for first, _, *later in given["FORBIDDEN_SHIFT_TYPES_SUCCESSIONS"]}
    return Instance(7 * len(weeks), shifts, banned, nurses, cover)


def group_of(key):
    return key if isinstance(key, tuple) else (key,)


def age_of(nurse, key):
    return run_lengths(nurse.past, group_of(key))[-1] if nurse.past[-1] in group_of(key) else 0


def by_hand(model, x, instance, nurse):
    """Post the successions. Return the cost of the runs, and the weekends with any work."""
    n, off = instance.n, x[OFF]
    for first, later in instance.banned.items():
        for second in later:
            for t in range(n - 1):
                model.add_bool_or(~x[first][t], ~x[second][t + 1])
    model.add_bool_and(~x[shift][0] for shift in instance.banned.get(nurse.past[-1], ()))
    costs = []
    for key, soft in nurse.soft.items():
        inside = [~cell for cell in off] if key == instance.shifts else x[key]
        costs.append(soft_by_hand(model, inside, soft, line=Line(), age=age_of(nurse, key)))
    worked = [model.new_bool_var("") for _ in range(n // 7)]
    for week, literal in enumerate(worked):
        for day in (5, 6):
            model.add_bool_or(off[7 * week + day], literal)
    return Sum(costs), Sum(worked)


def priced_runs(model, x, instance, nurse):
    """Post the rule. Return its handle, and the cost of the runs."""
    forbid = [(first, tuple(later)) for first, later in instance.banned.items() if later]
    rule = Rule(dict.fromkeys(nurse.soft, (None, None)), forbid=forbid)
    runs, costs = add_runs(model, x, rule, line=Line(nurse.past)), []
    for key, soft in nurse.soft.items():
        costs.append(runs.length_cost(soft, key, unfinished=soft.unfinished))
        costs.append(-soft.unfinished(age_of(nurse, key)))  # An excess in the past is free.
    return runs, Sum(costs)


def by_library(model, x, instance, nurse):
    runs, cost = priced_runs(model, x, instance, nurse)
    return cost, instance.n // 7 - runs.occurrences(Pattern(OFF, OFF, at=5, every=7))


def by_library_with_weekends(model, x, instance, nurse):
    """With a Boolean for each worked weekend. It also returns the number of half weekends."""
    _, cost = priced_runs(model, x, instance, nurse)
    worked, halves = [], []
    for saturday in range(5, instance.n, 7):
        days = [1 - off for off in x[OFF][saturday : saturday + 2]]
        worked.append(model.new_bool_var(""))
        model.add_max_equality(worked[-1], days)
        halves.append(2 * worked[-1] - Sum(days))
    return cost, Sum(worked), Sum(halves)


def half_weekends(model, off):
    """A penalty literal for each weekend of which just one day is worked."""
    for saturday in range(5, len(off), 7):
        half, first, second = model.new_bool_var(""), *off[saturday : saturday + 2]
        model.add_bool_or(first, ~second, half)
        model.add_bool_or(~first, second, half)
        yield half


def ward(instance, post, model):
    n, shifts, people, costs = instance.n, instance.shifts, {}, []
    staffed = defaultdict(list)
    for who, nurse in instance.nurses.items():
        x = people[who] = new_cells(model, (OFF, *shifts), n)
        for shift in shifts:
            for t, cell in enumerate(x[shift]):
                parts = (
                    [cell]
                    if len(nurse.skills) == 1
                    else [model.new_bool_var("") for _ in nurse.skills]
                )
                if len(parts) > 1:
                    model.add(Sum(parts) == cell)
                for skill, part in zip(nurse.skills, parts):
                    staffed[shift, skill, t].append(part)
        runs, weekends, *halves = post(model, x, instance, nurse)
        under, over, extra = (model.new_int_var(0, n, "") for _ in range(3))
        model.add_linear_constraint(n - Sum(x[OFF]) + under - over, *nurse.total)
        model.add(weekends - extra <= nurse.most_weekends)
        costs += [runs, TOTAL * (under + over), WEEKEND * extra]
        costs += [WISH * (1 - x[OFF][t] if s == "Any" else x[s][t]) for s, t in nurse.unwanted]
        if nurse.whole_weekends:
            costs += [HALF_WEEKEND * half for half in halves or half_weekends(model, x[OFF])]
    for place, (least, wanted) in instance.cover.items():
        if wanted:
            short = model.new_int_var(0, wanted - least, "")
            model.add(Sum(staffed[place]) + short >= wanted)
            costs.append(SHORT_OF_COVER * short)
    model.minimize(Sum(costs))

    def check(solver):
        present = {place: solver.value(Sum(staffed[place])) for place in instance.cover}
        rows = {who: read_cells(solver, x) for who, x in people.items()}
        assert cost_of(instance, rows, present) <= solver.objective_value

    return check


def cost_of(instance, rows, present):
    """What a roster costs, worked out plainly. It must keep the hard rules."""
    total = 0
    for place, (least, wanted) in instance.cover.items():
        assert present[place] >= least
        total += SHORT_OF_COVER * max(0, wanted - present[place])
    for who, nurse in instance.nurses.items():
        row, whole = rows[who], nurse.past + rows[who]
        assert not any(b in instance.banned.get(a, ()) for a, b in zip([nurse.past[-1], *row], row))
        for key, soft in nurse.soft.items():
            age, group = age_of(nurse, key), group_of(key)
            lengths = run_lengths(whole[len(nurse.past) - age :], group)
            total += soft.unfinished(lengths.pop()) if row[-1] in group else 0
            total += sum(map(soft, lengths)) - soft.unfinished(age)
        days_off = [row[t : t + 2].count(OFF) for t in range(5, instance.n, 7)]
        worked, (least, most) = instance.n - row.count(OFF), nurse.total
        total += TOTAL * max(0, least - worked, worked - most)
        total += WEEKEND * max(0, len(days_off) - days_off.count(2) - nurse.most_weekends)
        total += HALF_WEEKEND * nurse.whole_weekends * days_off.count(1)
        total += WISH * sum(row[t] != OFF if s == "Any" else row[t] == s for s, t in nurse.unwanted)
    return total


def instances(options):
    listing = options.data / "nurses-soft/best_known.csv" if options.data else None
    if not listing or not listing.exists():
        return print("\nThe soft nurses need --data.")
    best = list(csv.reader(listing.read_text().splitlines()))[1 : 2 if options.quick else None]
    cases = {
        f"{name}, best known {cost}": partial(ward, read(listing.parent, name))
        for name, cost in best
    }
    spellings = {"patterns": by_library, "weekend Booleans": by_library_with_weekends}
    race("soft nurses", cases, by_hand, spellings, options)
