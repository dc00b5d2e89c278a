"""Lagerkvist and Rattfeldt's work task variation: every run is priced by its length."""

import re
from functools import partial
from typing import NamedTuple

from cpcyclic import Line, Rule, add_runs

from .people import race
from .soft_limits import Sum, Weighted, note_person, run_lengths

ABSENT, ANY = "None", "<>"


class Instance(NamedTuple):
    """Tables by worker or by activity."""

    fixed: dict
    needed: dict
    run_cost: dict
    frequency_cost: dict


def read(path):
    def table(name):
        body = re.search(rf"^{name} =.*?\[(.*?)\]", path.read_text(), re.M | re.S)[1]
        rows = re.findall(r"(\w+):([^|]*)", re.sub(r"A\((\w+)\)", r"\1", body))
        return {
            key: [int(c) if c.isdigit() else c for c in re.findall(r"[^\s,]+", row)]
            for key, row in rows
        }

    names = "fixed", "requirements", "activity_run_cost", "activity_frequency_cost"
    return Instance(*map(table, names))


def negated(cell):
    return not cell if isinstance(cell, bool) else ~cell


def by_hand(model, x, instance):
    """For each activity, the cost of its runs and their number. Fixed cells are left out."""
    for activity, inside in x.items():
        n, outside = len(inside), [negated(cell) for cell in inside]
        prices, literals, costs, starts = instance.run_cost[activity], [], [], []
        for t in range(n):
            before = inside[t - 1] if t else False
            if inside[t] is False or before is True:
                continue
            starts.append(model.new_bool_var(""))
            model.add_bool_or(before, outside[t], starts[-1])
            model.add_bool_and(negated(before), inside[t]).only_enforce_if(starts[-1])
            for end in range(t + 1, n + 1):
                if inside[end - 1] is False:
                    break
                after = inside[end] if end < n else False
                if prices[end - t] and after is not True:
                    literals.append(model.new_bool_var(""))
                    costs.append(prices[end - t])
                    model.add_bool_or([before, *outside[t:end], after, literals[-1]])
        yield Weighted(literals, costs), Sum(starts)


def by_library(model, x, instance):
    rule = Rule(dict.fromkeys(x, (None, None)))
    runs = add_runs(model, x, rule, line=Line([], closed_end=True))
    for activity in x:
        prices = instance.run_cost[activity]
        yield runs.length_cost(prices.__getitem__, activity), runs.count(activity)


def day(instance, post, model):
    workers, costs = [], []
    for fixed in instance.fixed.values():
        x = {
            activity: [
                model.new_bool_var("") if cell == ANY else cell == activity for cell in fixed
            ]
            for activity in instance.needed
        }
        for cell, column in zip(fixed, zip(*x.values())):
            if cell == ANY:
                model.add_exactly_one(column)
        for activity, (cost, runs) in zip(x, post(model, x, instance)):
            prices = instance.frequency_cost[activity]
            if any(prices):
                number = model.new_int_var(0, len(prices) - 1, "")
                costs.append(model.new_int_var(0, max(prices), ""))
                model.add(number == runs)
                model.add_element(number, prices, costs[-1])
            costs.append(cost)
        workers.append(x)
        note_person(model, x)
    for activity, needed in instance.needed.items():
        for t, number in enumerate(needed):
            model.add(Sum([x[activity][t] for x in workers]) == number)
    model.minimize(Sum(costs))

    def check(solver):
        total = 0
        for x in workers:
            for activity, cells in x.items():
                lengths = run_lengths(map(solver.boolean_value, cells), [True])
                total += sum(instance.run_cost[activity][length] for length in lengths)
                total += instance.frequency_cost[activity][len(lengths)]
        assert total <= solver.objective_value

    return check


def instances(options):
    paths = sorted(options.data.glob("tasks/*.dzn")) if options.data else []
    if not paths:
        return print("\nThe tasks need --data.")
    cases = {
        re.search(r"workers-.*", path.stem)[0]: partial(day, read(path))
        for path in paths[: 1 if options.quick else None]
    }
    race("tasks", cases, by_hand, by_library, options)
