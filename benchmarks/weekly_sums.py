"""The ward with soft weekly sums, the other half of OR-Tools' shift scheduling example."""

from functools import partial
from typing import NamedTuple

from cpcyclic import Window

from . import spellings
from .people import race
from .soft_limits import Sum, new_cells
from .spellings import OFF, RULE, VALUES, WORK, add_rule, priced, row_of, stretches

WEEK = 7


class SoftSum(NamedTuple):
    """Each day of `key` below `low` or above `high` in a week has a price."""

    key: object
    low: int | None
    high: int | None
    price: int
    every: int = WEEK

    def weeks(self, n, on_ring):
        return stretches(n, WEEK, on_ring)[:: self.every]


CALENDAR = [SoftSum(OFF, 2, None, 7), SoftSum(OFF, None, 2, 4), SoftSum("N", 1, 3, 3)]
SLIDING = [SoftSum(WORK, None, 5, 8, every=1), SoftSum("N", 1, 3, 3)]


def by_library(sums, model, n, on_ring):
    x = new_cells(model, VALUES, n)
    runs = add_rule(model, x, RULE, on_ring)
    costs = [
        price * runs.deviation(Window(key, min=low, max=high, length=WEEK, every=every))
        for key, low, high, price, every in sums
    ]
    return x, Sum([priced(runs), *costs])


def by_hand(sums, model, n, on_ring):
    x, runs = spellings.by_hand(model, n, on_ring)
    costs = [runs]
    for soft in sums:
        for days in soft.weeks(n, on_ring):
            total = Sum([row_of(x, soft.key)[t] for t in days])
            misses = [] if soft.low is None else [soft.low - total]
            misses += [] if soft.high is None else [total - soft.high]
            for miss in misses:
                model.add_max_equality(excess := model.new_int_var(0, WEEK, ""), [miss, 0])
                costs.append(soft.price * excess)
    return x, Sum(costs)


def cost_of(sums, on_ring, row):
    total = 0
    for soft in sums:
        for days in soft.weeks(len(row), on_ring):
            held = sum(row[t] in soft.key for t in days)
            total += soft.price * max(0, (soft.low or 0) - held, held - (soft.high or WEEK))
    return total


def instances(options):
    def case(ward, sums, on_ring, post, model):
        return ward(None, partial(post, sums), model, partial(cost_of, sums, on_ring))

    cases = {
        f"{shape}, {name}": partial(case, ward, sums, shape == "ring")
        for shape, ward in spellings.wards(options).items()
        for name, sums in {"calendar weeks": CALENDAR, "any 7 days": SLIDING}.items()
    }
    race("soft weekly sums", cases, by_hand, by_library, options, seconds=[15])
