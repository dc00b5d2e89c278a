"""Qu and Curtois's retail staff: a week of quarter hours, with several tasks in a shift."""

from collections import defaultdict
from functools import partial
from itertools import groupby
from typing import NamedTuple

from cpcyclic import Line, Rule, add_runs

from .people import race
from .soft_limits import Sum, check_cost, new_cells, read_cells

OFF = "-"
MINUTES = 15
HOUR = 60 // MINUTES
DAY = 24 * HOUR
OPENING = 6 * HOUR
"""The time of day of period 0."""

SHIFT, TASK, REST = (6 * HOUR, 10 * HOUR), HOUR, 14 * HOUR
START_HOURS = [(0, 0), (6, 10), (14, 18), (20, 24)]
DAYS_IN_A_ROW = 5


class Instance(NamedTuple):
    """`minutes` has each person's bounds; `cover` maps a task and a period to its bounds."""

    n: int
    tasks: tuple[int, ...]
    minutes: list[tuple[int, int]]
    cover: dict


def read(path):
    sections, rows = {}, []
    for line in path.read_text().splitlines():
        if line.startswith("SECTION_"):
            rows = sections[line.strip().removeprefix("SECTION_")] = []
        elif line.strip() and not line.startswith("#"):
            rows.append(line.split(","))
    cover = {}
    for day, times, task, least, most in sections["COVER"]:
        hour, minute = map(int, times.partition("-")[0].split(":"))
        t = (int(day) - 1) * DAY + hour * HOUR + minute // MINUTES - OPENING
        cover[int(task), t] = int(least), int(most)
    days, tasks = (int(sections[name][0][0]) for name in ("HORIZON", "TASKS"))
    minutes = [(int(least), int(most)) for _, least, most in sections["STAFF"]]
    return Instance(days * DAY, tuple(range(1, tasks + 1)), minutes, cover)


def day_of(t):
    return (t + OPENING) // DAY


def may_start(t):
    return any(first * HOUR <= (t + OPENING) % DAY <= last * HOUR for first, last in START_HOURS)


def by_hand(model, x, tasks):
    """Post the lengths of shifts, tasks and rests. Return a literal for each start of a shift."""
    off, (shortest, longest) = x[OFF], SHIFT
    starts = [model.new_bool_var("") for _ in off]
    for t, start in enumerate(starts):
        rested = off[max(0, t - REST) : t]
        model.add_bool_or([off[t], *(~cell for cell in rested[-1:]), start])
        working = [~cell for cell in off[t : t + shortest]]
        model.add_bool_and(rested + working).only_enforce_if(start)
        model.add_bool_or([~start, *off[t + shortest : t + longest + 1]])
    for task in tasks if len(tasks) > 1 else ():
        cells = x[task]
        for t, cell in enumerate(cells):
            before = [cells[t - 1]] if t else []
            for later in cells[t + 1 : t + TASK]:
                model.add_bool_or([*before, ~cell, later])
    return starts


def by_library(model, x, tasks):
    bounds = {OFF: (REST, None), tasks: SHIFT}
    if len(tasks) > 1:
        bounds |= dict.fromkeys(tasks, (TASK, None))
    return add_runs(model, x, Rule(bounds), line=Line([OFF] * REST)).starts(tasks)


def store(instance, post, model):
    n, tasks, people, squares = instance.n, instance.tasks, [], []
    for least, most in instance.minutes:
        # One more period, which is off, ends the last shift and lets the last rest be short.
        people.append(x := new_cells(model, (OFF, *tasks), n + 1))
        model.add(x[OFF][n] == 1)
        starts, by_day = post(model, x, tasks), defaultdict(list)
        for t in range(n):
            by_day[day_of(t)].append(starts[t])
            if not may_start(t):
                model.add(starts[t] == 0)
        shifts = [Sum(literals) for literals in by_day.values()]
        for number in shifts:
            model.add(number <= 1)
        for first in range(len(shifts) - DAYS_IN_A_ROW):
            model.add(Sum(shifts[first : first + DAYS_IN_A_ROW + 1]) <= DAYS_IN_A_ROW)
        model.add_linear_constraint(MINUTES * (n - Sum(x[OFF][:n])), least, most)
    for (task, t), (least, most) in instance.cover.items():
        present, spare = Sum([x[task][t] for x in people]), max(0, len(people) - most)
        excess, square = model.new_int_var(0, spare, ""), model.new_int_var(0, spare**2, "")
        model.add(present >= least)
        model.add(present - excess <= most)
        model.add_multiplication_equality(square, [excess, excess])
        squares.append(square)
    model.minimize(Sum(squares))

    def check(solver):
        check_cost(solver, cost_of(instance, [read_cells(solver, x)[:n] for x in people]))

    return check


def shifts_of(row):
    """The first period and the tasks of each shift."""
    for working, periods in groupby(range(len(row)), lambda t: row[t] != OFF):
        if working:
            periods = list(periods)
            yield periods[0], [row[t] for t in periods]


def cost_of(instance, rows):
    """What a roster costs, worked out plainly. It must keep the hard rules."""
    for row, (least, most) in zip(rows, instance.minutes):
        assert len(row) == instance.n
        assert least <= MINUTES * (instance.n - row.count(OFF)) <= most
        days, rested_from = set(), 0
        for first, tasks in shifts_of(row):
            assert may_start(first)
            assert first >= rested_from
            assert day_of(first) not in days
            assert SHIFT[0] <= len(tasks) <= SHIFT[1]
            assert all(len(list(run)) >= TASK for _, run in groupby(tasks))
            days.add(day_of(first))
            rested_from = first + len(tasks) + REST
        assert not any(days.issuperset(range(day, day + DAYS_IN_A_ROW + 1)) for day in days)
    total = 0
    for (task, t), (least, most) in instance.cover.items():
        present = sum(row[t] == task for row in rows)
        assert present >= least
        total += max(0, present - most) ** 2
    return total


def instances(options):
    paths = list(options.data.glob("retail/[0-9]*.txt")) if options.data else []
    if not paths:
        return print("\nThe retail staff need --data.")
    paths.sort(key=lambda path: int(path.stem.partition("_")[0]))
    cases = {
        path.stem: partial(store, read(path)) for path in paths[: 1 if options.quick else None]
    }
    race("retail", cases, by_hand, by_library, options, seconds=[60])
