"""Soft limits on runs, by hand and by the library, for the benchmarks on named people."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from ortools.sat.python import cp_model

Sum = cp_model.LinearExpr.sum
Weighted = cp_model.LinearExpr.weighted_sum

PEOPLE = WeakKeyDictionary()
"""For each model, its people's literals by person and period, as `solve` takes them."""


class Soft(NamedTuple):
    """Each period by which a run is outside `least..most` costs `short` or `long`."""

    least: int
    most: int
    short: int
    long: int

    def __call__(self, length):
        return self.short * max(0, self.least - length) + self.unfinished(length)

    def unfinished(self, length):
        return self.long * max(0, length - self.most)


def new_cells(model, values, n):
    """A literal for each value and period, of which one holds in each period."""
    x = {value: [model.new_bool_var("") for _ in range(n)] for value in values}
    for column in zip(*x.values()):
        model.add_exactly_one(column)
    note_person(model, x)
    return x


def note_person(model, x):
    """`x` has a row of one person's literals for each value."""
    PEOPLE.setdefault(model, []).append(list(zip(*x.values())))


def read_cells(solver, x):
    return [
        value for column in zip(*x.values()) for value, cell in zip(x, column) if solver.value(cell)
    ]


def soft_by_hand(model, inside, soft, hard=(1, None), line=None, age=0):
    """A clause with a penalty literal for each start and short length, and for each long window.

    On a line, the run that the past ends in has lasted `age`, and an excess in the past is free.
    """
    n, outside, literals, costs = len(inside), [~cell for cell in inside], [], []

    def penalise(clause, cost):
        literals.append(model.new_bool_var(""))
        costs.append(cost)
        model.add_bool_or([*clause, literals[-1]])

    shorts = range(hard[0], soft.least if soft.short else 0)
    can_be_long = soft.long and (hard[1] is None or hard[1] > soft.most) and soft.most < n + age
    if line is None:
        inside, outside = inside * 2, outside * 2
    for length in shorts:
        for t in range(bool(age), n if line is None else n - length + line.closed_end):
            before = [inside[t - 1]] if t or line is None else []
            penalise(
                [*before, *outside[t : t + length], *inside[t + length : t + length + 1]],
                soft(length),
            )
        if age and length >= age:
            penalise([*outside[: length - age], inside[length - age]], soft(length))
    if can_be_long:
        for t in range(-min(age, soft.most), n if line is None else n - soft.most):
            penalise(outside[max(t, 0) : t + soft.most + 1], soft.long)
    return Weighted(literals, costs)


def run_lengths(values, group, ring=False):
    """The length of each run of the group."""
    text = "".join("x" if value in group else " " for value in values)
    cut = max(0, text.find(" ")) if ring else 0
    return [len(run) for run in (text[cut:] + text[:cut]).split()]


def check_cost(solver, cost):
    """A roster's true cost lies between the bound and the objective, which may hold slack."""
    assert solver.best_objective_bound - 1e-6 <= cost <= solver.objective_value + 1e-6
