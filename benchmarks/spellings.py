"""One generated ward, spelt in the ways that users spell it, and with their terms for fairness.

Every spelling has the same rosters at the same costs. A poster takes the model, the number of days
and whether they form a ring. It makes one person, and returns their cells and the cost of their
runs. The cells map each value to a 0/1 expression for each day.
"""

import random
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple

from cpcyclic import Line, Rule, add_cyclic_runs, add_runs

from .people import race
from .soft_limits import Soft, Sum, check_cost, new_cells, read_cells, run_lengths, soft_by_hand

OFF, WORK = "-", ("E", "L", "N")
VALUES = (OFF, *WORK)
CLOSED = Line([], closed_end=True)

BANNED = [("L", "E"), ("N", "E"), ("N", "L")]
LONGEST = {"N": 4, OFF: 5, WORK: 6}
PREFERRED = {"N": Soft(2, 3, 20, 20), OFF: Soft(2, 3, 10, 10), WORK: Soft(3, 5, 15, 15)}
RULE = Rule({key: (1, most) for key, most in LONGEST.items()}, forbid=BANNED)

SHARES = {"E": 0.30, "L": 0.22, "N": 0.14}
WISHES, SHORT_OF_COVER = 7, 40
FAIR_SHARE, SQUARE, SPREAD = 4, 3, 50


def add_rule(model, x, rule, on_ring):
    return add_cyclic_runs(model, x, rule) if on_ring else add_runs(model, x, rule, line=CLOSED)


def priced(runs, keys=PREFERRED):
    return Sum([runs.length_cost(PREFERRED[key], key) for key in keys])


def priced_on_off(model, row, key, on_ring):
    """Bound and price the runs of one row, which stands for the value or group `key`."""
    return add_rule(model, row, Rule(on=(1, LONGEST[key])), on_ring).length_cost(PREFERRED[key])


def stretches(n, length, on_ring):
    """The days of each stretch of that length."""
    firsts = range(n if on_ring else n - length + 1)
    return [[(first + step) % n for step in range(length)] for first in firsts]


def row_of(x, key):
    return [~cell for cell in x[OFF]] if key == WORK else x[key]


def ban_successions(model, x, on_ring):
    for today, tomorrow in stretches(len(x[OFF]), 2, on_ring):
        for first, second in BANNED:
            model.add_bool_or(~x[first][today], ~x[second][tomorrow])


def new_shifts(model, n):
    return {shift: [model.new_bool_var("") for _ in range(n)] for shift in WORK}


def one_rule(model, n, on_ring):
    x = new_cells(model, VALUES, n)
    return x, priced(add_rule(model, x, RULE, on_ring))


def by_hand(model, n, on_ring):
    x, costs = new_cells(model, VALUES, n), []
    ban_successions(model, x, on_ring)
    for key, most in LONGEST.items():
        row = row_of(x, key)
        for days in stretches(n, most + 1, on_ring):
            model.add_bool_or(~row[t] for t in days)
        line = None if on_ring else CLOSED
        costs.append(soft_by_hand(model, row, PREFERRED[key], (1, most), line))
    return x, Sum(costs)


def clauses_and_work_rule(model, n, on_ring):
    x, cost = by_hand(model, n, on_ring)
    add_rule(model, x, Rule({WORK: (1, LONGEST[WORK])}), on_ring)
    return x, cost


def clauses_and_empty_rule(model, n, on_ring):
    x, cost = by_hand(model, n, on_ring)
    add_rule(model, x, Rule(dict.fromkeys(VALUES, (None, None))), on_ring)
    return x, cost


def on_off_rules(model, n, on_ring):
    x = new_cells(model, VALUES, n)
    ban_successions(model, x, on_ring)
    return x, Sum([priced_on_off(model, row_of(x, key), key, on_ring) for key in PREFERRED])


def integer_days(model, n, on_ring):
    code = {value: number for number, value in enumerate(VALUES)}
    days = [model.new_int_var(0, len(VALUES) - 1, "") for _ in range(n)]
    x = {value: [model.new_bool_var("") for _ in days] for value in VALUES}
    for value, cells in x.items():
        for day, cell in zip(days, cells):
            model.add(day == code[value]).only_enforce_if(cell)
            model.add(day != code[value]).only_enforce_if(~cell)
    code[WORK] = tuple(code[shift] for shift in WORK)
    rule = Rule(
        {code[key]: (1, most) for key, most in LONGEST.items()},
        forbid=[(code[first], code[second]) for first, second in BANNED],
    )
    runs = add_rule(model, days, rule, on_ring)
    return x, Sum([runs.length_cost(soft, code[key]) for key, soft in PREFERRED.items()])


def no_row_for_days_off(model, n, on_ring):
    x, off = new_shifts(model, n), []
    for column in zip(*x.values()):
        model.add_at_most_one(column)
        off.append(1 - sum(column))
    rule = Rule({key: (1, LONGEST[key]) for key in ("N", WORK)}, forbid=BANNED)
    cost = priced(add_rule(model, x, rule, on_ring), ["N", WORK])
    return {OFF: off, **x}, cost + priced_on_off(model, off, OFF, on_ring)


def reified_days_off(model, n, on_ring):
    shifts, off = new_shifts(model, n), [model.new_bool_var("") for _ in range(n)]
    for free, column in zip(off, zip(*shifts.values())):
        model.add(sum(column) <= 1)
        model.add(sum(column) == 0).only_enforce_if(free)
        model.add(sum(column) != 0).only_enforce_if(~free)
    x = {OFF: off, **shifts}
    return x, priced(add_rule(model, x, RULE, on_ring))


def named_costs(model, n, on_ring):
    x, cost = clauses_and_empty_rule(model, n, on_ring)
    name = model.new_int_var(0, 100_000, "")
    model.add(name == cost)
    return x, name


SPELLINGS = {
    "one rule": one_rule,
    "by hand": by_hand,
    "clauses and a rule on work": clauses_and_work_rule,
    "clauses and an empty rule": clauses_and_empty_rule,
    "on/off rules": on_off_rules,
    "integer days": integer_days,
    "no row for days off": no_row_for_days_off,
    "reified days off": reified_days_off,
    "a variable for each person's cost": named_costs,
}


class Fairness(NamedTuple):
    """A price on how the people share their nights, and likewise their weekend days off.

    `post(model, totals, most)` returns it as an expression of each person's total, which lies in
    `0..most`. `cost(totals)` works it out from numbers.
    """

    post: Callable
    cost: Callable


def squares_by_product(model, totals, most):
    squares, widest = [], max(FAIR_SHARE, most - FAIR_SHARE)
    for total in totals:
        gap = model.new_int_var(-FAIR_SHARE, most - FAIR_SHARE, "")
        squares.append(model.new_int_var(0, widest**2, ""))
        model.add(gap == total - FAIR_SHARE)
        model.add_multiplication_equality(squares[-1], [gap, gap])
    return SQUARE * Sum(squares)


def squares_by_table(model, totals, most):
    squares, table = [], [(number - FAIR_SHARE) ** 2 for number in range(most + 1)]
    for total in totals:
        number = model.new_int_var(0, most, "")
        squares.append(model.new_int_var(0, max(table), ""))
        model.add(number == total)
        model.add_element(number, table, squares[-1])
    return SQUARE * Sum(squares)


def cost_of_squares(totals):
    return SQUARE * sum((total - FAIR_SHARE) ** 2 for total in totals)


def most_less_fewest(model, totals, most):
    numbers = [model.new_int_var(0, most, "") for _ in totals]
    for number, total in zip(numbers, totals):
        model.add(number == total)
    highest, lowest = model.new_int_var(0, most, ""), model.new_int_var(0, most, "")
    model.add_max_equality(highest, numbers)
    model.add_min_equality(lowest, numbers)
    return SPREAD * (highest - lowest)


def each_pair(model, totals, most):
    spread, gaps = model.new_int_var(0, most, ""), []
    for one, other in combinations(totals, 2):
        gap = model.new_int_var(0, most, "")
        model.add_abs_equality(gap, one - other)
        gaps.append(gap)
    model.add_max_equality(spread, gaps)
    return SPREAD * spread


def cost_of_spread(totals):
    return SPREAD * (max(totals) - min(totals))


def band(low, high):
    """Most less fewest with the two fixed: every total lies in `low..high`, at a constant price."""

    def post(model, totals, most):
        for total in totals:
            model.add_linear_constraint(total, low, high)
        return SPREAD * (high - low)

    def cost(totals):
        assert low <= min(totals) <= max(totals) <= high
        return SPREAD * (high - low)

    return Fairness(post, cost)


FAIRNESS = {
    "squares by product": Fairness(squares_by_product, cost_of_squares),
    "squares by table": Fairness(squares_by_table, cost_of_squares),
    "most less fewest": Fairness(most_less_fewest, cost_of_spread),
    "each pair": Fairness(each_pair, cost_of_spread),
    "in a band": band(2, 4),
}


class Instance(NamedTuple):
    """`cover` maps a shift and a day to the wanted number; `wishes` has a list for each person.

    A wish is a value, a day and a weight. It is for a day off, or against a shift.
    """

    n: int
    on_ring: bool
    days_off: tuple[int, int]
    cover: dict
    wishes: list[list[tuple[str, int, int]]]


def generate(size, n, seed, on_ring):
    rng = random.Random(seed)
    wishes = [
        [(rng.choice(VALUES), t, rng.randint(1, 9)) for t in rng.sample(range(n), min(n, WISHES))]
        for _ in range(size)
    ]
    cover = {
        (shift, t): round(size * share * rng.uniform(0.85, 1.15))
        for t in range(n)
        for shift, share in SHARES.items()
    }
    return Instance(n, on_ring, (2 * n // 7, 3 * n // 7), cover, wishes)


def shared_duties(n):
    """The value and the days of each total that fairness is about. Day 0 is a Monday."""
    return [("N", range(n)), (OFF, [t for t in range(n) if t % 7 >= 5])]


def ward(size, n, seed, on_ring, fairness, post, model, further_cost=lambda row: 0):
    """`fairness` is a `Fairness` or `None`, and `post` is one of `SPELLINGS`.

    `further_cost` is what another poster charges for a row besides its runs.
    """
    instance, people, costs = generate(size, n, seed, on_ring), [], []
    for wishes in instance.wishes:
        x, runs = post(model, n, on_ring)
        model.add_linear_constraint(Sum(x[OFF]), *instance.days_off)
        people.append(x)
        costs.append(runs)
        for value, t, weight in wishes:
            costs.append(weight * (1 - x[OFF][t] if value == OFF else x[value][t]))
    for (shift, t), wanted in instance.cover.items():
        short = model.new_int_var(0, wanted, "")
        model.add(Sum([x[shift][t] for x in people]) + short >= wanted)
        costs.append(SHORT_OF_COVER * short)
    for value, days in shared_duties(n) if fairness else ():
        totals = [Sum([x[value][t] for t in days]) for x in people]
        costs.append(fairness.post(model, totals, len(days)))
    model.minimize(Sum(costs))

    def check(solver):
        rows = [read_cells(solver, x) for x in people]
        check_cost(solver, cost_of(instance, fairness, rows) + sum(map(further_cost, rows)))

    return check


def cost_of(instance, fairness, rows):
    """What a roster costs, worked out plainly. It must keep the hard rules."""
    n, on_ring, (fewest, most), cover, _ = instance
    total = 0
    for row, wishes in zip(rows, instance.wishes):
        assert len(row) == n
        assert fewest <= row.count(OFF) <= most
        assert not any((row[a], row[b]) in BANNED for a, b in stretches(n, 2, on_ring))
        for key, soft in PREFERRED.items():
            lengths = run_lengths(row, key, on_ring)
            assert all(length <= LONGEST[key] for length in lengths)
            total += sum(map(soft, lengths))
        for value, t, weight in wishes:
            total += weight * (row[t] != OFF if value == OFF else row[t] == value)
    for (shift, t), wanted in cover.items():
        total += SHORT_OF_COVER * max(0, wanted - sum(row[t] == shift for row in rows))
    for value, days in shared_duties(n) if fairness else ():
        total += fairness.cost([sum(row[t] == value for t in days) for row in rows])
    return total


def wards(options, size=30, n=28):
    """By name, the ward on a line and on a ring, as a function of fairness, poster and model."""
    size = 8 if options.quick else size
    shapes = {"line": False, "ring": True}
    return {name: partial(ward, size, n, options.seed, ring) for name, ring in shapes.items()}


def spellings(options):
    cases = {shape: partial(case, None) for shape, case in wards(options).items()}
    by_library = {name: post for name, post in SPELLINGS.items() if post is not by_hand}
    race("one ward in many spellings", cases, by_hand, by_library, options, seconds=[15])


def fair_shares(options):
    cases = {
        f"{shape}, {name}": partial(case, fairness)
        for shape, case in wards(options).items()
        for name, fairness in FAIRNESS.items()
    }
    race("fair shares", cases, by_hand, one_rule, options, seconds=[30])
