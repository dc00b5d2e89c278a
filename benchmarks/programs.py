"""Small models in the manner of public CP-SAT programs. None calls the library.

Each function gives the model and its `people`, in a container that such a program would have.
"""

import datetime
import random
from itertools import combinations, pairwise, product

import numpy as np
from ortools.sat.python import cp_model


def at_most(model, expression, limit):
    """A new Boolean that is true exactly when the expression is within the limit."""
    flag = model.new_bool_var("")
    model.add(expression <= limit).only_enforce_if(flag)
    model.add(expression > limit).only_enforce_if(~flag)
    return flag


def all_of(model, literals):
    flag = model.new_bool_var("")
    model.add_bool_and(literals).only_enforce_if(flag)
    model.add_bool_or([flag, *(~literal for literal in literals)])
    return flag


def double_shifts():
    """Early and late may share a day. The optimum is 0."""
    model, people, short = cp_model.CpModel(), [], []
    for _ in range(3):
        days = [[model.new_bool_var("") for _ in "EL"] for _ in range(7)]
        model.add(sum(map(sum, days)) <= 10)
        people.append(days)
    for day in range(7):
        for shift in range(2):
            short.append(model.new_int_var(0, 2, ""))
            model.add(sum(days[day][shift] for days in people) + short[-1] >= 2)
    model.minimize(sum(short))
    return model, people


def easy_relaxation(staff=60, shifts=84):
    """Rest between shifts, wishes and cover. The whole LP solves it at the root."""
    model, rng, people, costs = cp_model.CpModel(), random.Random(0), [], []
    for _ in range(staff):
        row = [model.new_bool_var("") for _ in range(shifts)]
        is_agency = rng.random() < 0.3
        for t, works in enumerate(row):
            if t + 1 < shifts:
                model.add(sum(row[t + 1 : t + 3]) == 0).only_enforce_if(works)
            costs.append((is_agency - (rng.random() < 0.12)) * works)
        people.append(row)
    for column in zip(*people):
        model.add(sum(column) >= rng.randint(staff // 8, staff // 4))
    model.minimize(sum(costs))
    return model, people


def start_and_length(staff=40, days=5, slots=34):
    """A shift is a start and a length, tied to a Boolean for each half hour. Totals are squared."""
    model, rng, people, costs = cp_model.CpModel(), random.Random(0), [], []
    allowed = cp_model.Domain.from_intervals([[0, 0], [4, 16]])
    for _ in range(staff):
        row, lengths, ideal = [], [], rng.randint(4, 10)
        for _ in range(days):
            first = rng.choice([0, 0, 4, 10, 16])
            start, end = (model.new_int_var(first, min(slots, first + 18), "") for _ in "se")
            length = model.new_int_var_from_domain(allowed, "")
            model.add(start + length == end)
            lengths.append(length)
            miss = model.new_int_var(0, 16, "")
            model.add(miss >= length - ideal)
            model.add(miss >= ideal - length).only_enforce_if(~at_most(model, length, 0))
            costs.append(3 * miss)
            for t in range(slots):
                row.append(all_of(model, [at_most(model, start, t), ~at_most(model, end, t)]))
                costs.append(rng.choice([0, 0, 2]) * row[-1])
        total, square = model.new_int_var(0, 80, ""), model.new_int_var(0, 6400, "")
        model.add(total == sum(lengths))
        model.add_multiplication_equality(square, [total, total])
        costs.append(square)
        people.append(row)
    for t, column in enumerate(zip(*people)):
        model.add_linear_constraint(sum(column), 2 if 2 <= t % slots < 14 else 1, 3)
    model.minimize(sum(costs))
    return model, people


def late_first_solution():
    """The same with more staff, where the plain call needs some seconds for a first solution."""
    return start_and_length(staff=100)


def overnight_shifts(staff=24, days=6):
    """A shift is a flag, a start and a length, and may run past midnight."""
    model, rng, people, costs = cp_model.CpModel(), random.Random(0), [], []
    for _ in range(staff):
        covering, before, free_day = [[] for _ in range(24 * days)], None, rng.randrange(days)
        for day in range(days):
            works = model.new_bool_var("")
            start, length = model.new_int_var(0, 23, ""), model.new_int_var(4, 12, "")
            if day == free_day:
                model.add(works == 0)
            if before:
                worked, end = before
                model.add(24 + start >= end + 12).only_enforce_if(works, worked)
            before = works, start + length
            for hour in range(min(35, 24 * (days - day))):
                within = [works, at_most(model, start, hour), ~at_most(model, start + length, hour)]
                covering[24 * day + hour].append(all_of(model, within))
        row = [model.new_bool_var("") for _ in covering]
        for on, shifts in zip(row, covering):
            model.add_max_equality(on, shifts)
            costs.append(rng.randint(1, 4) * on)
        model.add(sum(row) <= 40)
        people.append(row)
    for column in zip(*people):
        model.add(sum(column) >= 3)
    model.minimize(sum(costs))
    return model, people


def many_counts(staff=180, blocks=13):
    """Residents over 13 blocks, with a count for each of 10 placements. It maximises."""
    needs = [(1, 2), (2, 2), (2, 2), (1, 2), (1, 1), (1, 1), (1, 1), (1, 2), (0, 1), (1, 1)]
    model, rng, people, gains = cp_model.CpModel(), random.Random(0), [], []
    for _ in range(staff):
        leave = rng.sample(range(blocks), 2)
        x = [[model.new_bool_var("") for _ in needs] for _ in range(blocks)]
        for block, flags in enumerate(x):
            places = range(3, 8) if block in leave else range(len(needs))
            at = model.new_int_var(places[0], places[-1], "")
            model.add_exactly_one(flags)
            for place, flag in enumerate(flags):
                model.add(at == place).only_enforce_if(flag)
                model.add(at != place).only_enforce_if(~flag)
        for flags, (low, high) in zip(zip(*x), needs):
            model.add(sum(flags) >= low)
            model.add(sum(flags) <= high)
        for now, then in pairwise(x):
            model.add_bool_or(~now[0], ~then[0])
            gains += [2 * all_of(model, [now[place], then[place]]) for place in (1, 2)]
        people.append(x)
    for block in range(blocks):
        for place, (low, _) in enumerate(needs):
            model.add(sum(x[block][place] for x in people) >= low * staff * 9 // (10 * blocks))
    model.maximize(sum(gains))
    return model, people


def sparse_duties(staff=28, days=42):
    """On-call duties. There is a variable only where a doctor is qualified and not away."""
    model, rng = cp_model.CpModel(), random.Random(0)
    duties = ["day", "evening", "night", "theatre", "clinic"]
    dates = [datetime.date(2027, 3, 1) + datetime.timedelta(day) for day in range(days)]
    doctors, x, costs = [f"doctor {number}" for number in range(staff)], {}, []
    for doctor in doctors:
        away, able = set(rng.sample(dates, days // 5)), rng.sample(duties, 3)
        for date in dates:
            for duty in able if date not in away else ():
                if date.weekday() < 5 or duty != "clinic":
                    x[doctor, date, duty] = model.new_bool_var("")
                    costs.append(rng.choice([0, 0, 0, 1, 4]) * x[doctor, date, duty])

    def held(doctor, some_dates, some_duties=duties):
        keys = product([doctor], some_dates, some_duties)
        return [x[key] for key in keys if key in x]

    for date, duty in product(dates, duties):
        if able := [cell for doctor in doctors for cell in held(doctor, [date], [duty])]:
            short = model.new_int_var(0, 3, "")
            model.add(sum(able) + short == 3)
            costs.append(30 * short)
    for doctor in doctors:
        for day, date in enumerate(dates):
            model.add_at_most_one(held(doctor, [date]))
            after_night = held(doctor, dates[day + 1 : day + 2], ["day", "theatre", "clinic"])
            model.add_at_most_one(held(doctor, [date], ["night"]) + after_night)
            model.add(sum(held(doctor, dates[day : day + 5])) <= 4)
            if date.weekday() == 5:
                saturday, sunday = held(doctor, [date]), held(doctor, [dates[day + 1]])
                split = model.new_bool_var("")
                model.add(sum(saturday) == sum(sunday)).only_enforce_if(~split)
                costs.append(6 * split)
        over = model.new_int_var(0, days, "")
        model.add(sum(held(doctor, dates)) - over <= days // 2)
        model.add(sum(held(doctor, dates, ["night"])) <= days // 5)
        costs.append(8 * over)
    model.minimize(sum(costs))
    return model, x


def tasks_as_intervals(staff=22, tasks=130):
    """Each task has a window and goes to one worker, as an optional interval. Delay costs."""
    model, rng, x, costs = cp_model.CpModel(), random.Random(0), {}, []
    intervals = [[] for _ in range(staff)]
    for task, earliest in enumerate(sorted(rng.randrange(480) for _ in range(tasks))):
        minutes = rng.choice([30, 45, 60, 90])
        start = model.new_int_var(earliest, earliest + 60, "")
        able = rng.sample(range(staff), staff // 2)
        for worker in able:
            x[worker, task] = does = model.new_bool_var("")
            interval = model.new_optional_fixed_size_interval_var(start, minutes, does, "")
            intervals[worker].append(interval)
            costs.append(rng.randint(1, 20) * does)
        dropped = model.new_bool_var("")
        model.add_exactly_one([dropped, *(x[worker, task] for worker in able)])
        costs += [start - earliest, 200 * dropped]
    for own in intervals:
        model.add_no_overlap(own)
    model.minimize(sum(costs))
    return model, x


def wishes_granted(staff=36, days=28):
    """Even loads and rest after nights, with as many wishes granted as can be. It maximises."""
    model, rng, needs, gains = cp_model.CpModel(), random.Random(0), (8, 7, 5), []
    keys = product(range(days), range(len(needs)), range(staff))
    x = {(nurse, day, shift): model.new_bool_var("") for day, shift, nurse in keys}
    for day, (shift, need) in product(range(days), enumerate(needs)):
        model.add(sum(x[nurse, day, shift] for nurse in range(staff)) == need)
    least = sum(needs) * days // staff
    for nurse in range(staff):
        works = [sum(x[nurse, day, shift] for shift in range(3)) for day in range(days)]
        model.add_linear_constraint(sum(works), least, least + 1)
        for day in range(days):
            model.add(works[day] <= 1)
            gains.append(rng.randint(1, 3) * x[nurse, day, rng.randrange(3)])
            if day + 5 < days:
                model.add(sum(works[day : day + 6]) <= 5)
            if day + 2 < days:
                model.add(works[day] + works[day + 2] <= works[day + 1] + 1)
                model.add(works[day + 1] <= works[day] + works[day + 2])
            for earlier, later in combinations(range(3), 2) if day + 1 < days else ():
                model.add_implication(x[nurse, day, later], ~x[nurse, day + 1, earlier])
    model.maximize(sum(gains))
    return model, x


def rules_as_assumptions(staff=26, days=28):
    """Each kind of rule hangs on a literal, which is assumed, so that a clash can be explained."""
    model, rng, costs = cp_model.CpModel(), random.Random(0), []
    rest, hours, blocks, cover = guards = [model.new_bool_var("") for _ in range(4)]
    model.add_assumptions(guards)
    x = np.array([model.new_bool_var("") for _ in range(staff * days * 2)]).reshape(staff, days, 2)
    for own in x:
        works = own.sum(axis=1)
        for day in range(days):
            model.add_at_most_one(own[day])
            costs.append(rng.randint(0, 6) * own[day, rng.randrange(2)])
            if day >= 1:
                model.add_bool_or(~own[day - 1, 1], ~own[day, 0]).only_enforce_if(rest)
            if day >= 2:
                model.add(works[day - 1] <= works[day - 2] + works[day]).only_enforce_if(blocks)
            if day >= 4:
                model.add(sum(works[day - 4 : day + 1]) <= 4).only_enforce_if(blocks)
        minutes = 480 * sum(own[:, 0]) + 600 * sum(own[:, 1])
        model.add_linear_constraint(minutes, 8000, 9000).only_enforce_if(hours)
    for day, (shift, need) in product(range(days), enumerate((staff // 3, staff // 4))):
        model.add(sum(x[:, day, shift]) >= need).only_enforce_if(cover)
    model.minimize(sum(costs))
    return model, x


def skills_and_couples(staff=32, days=28):
    """Day by day: seniors lead each shift, couples never work alike, and the most nights cost."""
    model, rng, x, costs = cp_model.CpModel(), random.Random(0), {}, []
    needs, nurses = {"early": 8, "late": 7, "night": 4}, range(staff)
    for day, nurse, shift in product(range(days), nurses, needs):
        x[nurse, day, shift] = model.new_bool_var(f"nurse {nurse} day {day} {shift}")
        costs.append(rng.choice([0, 0, 0, 0, 3]) * x[nurse, day, shift])
    for day, (shift, need) in product(range(days), needs.items()):
        model.add(sum(x[nurse, day, shift] for nurse in nurses) >= need)
        model.add_bool_or(x[senior, day, shift] for senior in nurses[:8])
        for one, other in (9, 20), (12, 27):
            model.add(x[one, day, shift] + x[other, day, shift] <= 1)
    most_nights = model.new_int_var(0, days, "most nights")
    for nurse in nurses:
        works = [model.new_bool_var("") for _ in range(days)]
        for day, is_working in enumerate(works):
            model.add(is_working == sum(x[nurse, day, shift] for shift in needs))
        for day in range(days - 1):
            model.add(x[nurse, day + 1, "night"] == works[day + 1]).only_enforce_if(
                x[nurse, day, "night"]
            )
            costs.append(2 * (switch := model.new_bool_var("")))
            model.add(switch >= works[day] - works[day + 1])
        for day in range(days - 6):
            model.add(sum(works[day : day + 7]) <= 5)
        model.add(sum(works) <= 18)
        model.add(sum(x[nurse, day, "night"] for day in range(days)) <= most_nights)
    total = model.new_int_var(0, 100_000, "cost")
    model.add(total == sum(costs) + 25 * most_nights)
    model.minimize(total)
    return model, x


def shifts_as_numbers(staff=25, days=35):
    """An integer for each day, under an automaton. Its costs are floats."""
    model, rng, people, costs = cp_model.CpModel(), random.Random(0), [], []
    # A state counts the days of work, or is 5 after one day off. The value 0 is a day off.
    arcs = [(worked, shift, worked + 1) for worked in range(4) for shift in (1, 2)]
    arcs += [(0, 0, 0), (2, 0, 5), (3, 0, 5), (4, 0, 5), (5, 0, 0)]
    flags = {}
    for nurse in range(staff):
        people.append(row := [model.new_int_var(0, 2, "") for _ in range(days)])
        model.add_automaton(row, 0, range(6), arcs)
        for before, after in pairwise(row):
            model.add_forbidden_assignments([before, after], [(2, 1)])
        for (day, value), shift in product(enumerate(row), (1, 2)):
            flags[nurse, day, shift] = flag = model.new_bool_var("")
            model.add(value == shift).only_enforce_if(flag)
            model.add(value != shift).only_enforce_if(~flag)
            costs.append(rng.choice([0.5, 1, 2.5]) * flag)
        model.add(sum(flags[nurse, day, 2] for day in range(days)) <= 9)
    for day, (shift, need) in product(range(days), ((1, 9), (2, 5))):
        costs.append(12.5 * (short := model.new_int_var(0, need, "")))
        model.add(sum(flags[nurse, day, shift] for nurse in range(staff)) + short >= need)
    model.minimize(sum(costs))
    return model, people


def job_shop(jobs=10, machines=8):
    """A model with no people in it."""
    model, rng, ends = cp_model.CpModel(), random.Random(0), []
    intervals = [[] for _ in range(machines)]
    for _ in range(jobs):
        ready = 0
        for machine in rng.sample(range(machines), machines):
            start, length = model.new_int_var(0, 99 * jobs * machines, ""), rng.randint(1, 99)
            intervals[machine].append(model.new_fixed_size_interval_var(start, length, ""))
            model.add(start >= ready)
            ready = start + length
        ends.append(ready)
    for own in intervals:
        model.add_no_overlap(own)
    makespan = model.new_int_var(0, 99 * jobs * machines, "")
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)
    return model, []


def set_cover(sets=3_000, elements=150):
    """Another without people, and of Booleans and rows alone."""
    model, rng = cp_model.CpModel(), random.Random(0)
    taken = [model.new_bool_var("") for _ in range(sets)]
    for _ in range(elements):
        model.add_bool_or(rng.sample(taken, sets // 40))
    model.minimize(sum(rng.randint(1, 100) * one for one in taken))
    return model, []


PROGRAMS = [
    double_shifts,
    easy_relaxation,
    start_and_length,
    late_first_solution,
    overnight_shifts,
    many_counts,
    sparse_duties,
    tasks_as_intervals,
    wishes_granted,
    rules_as_assumptions,
    skills_and_couples,
    shifts_as_numbers,
    job_shop,
    set_cover,
]
