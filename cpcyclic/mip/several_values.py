"""A rule on several values: a state for each value, and the paper's rows for each key of `runs`.

"The period holds the key" is an on/off schedule, whose `y` is the sum of the key's states. Its
on-runs have the key's bounds, and its off-runs have none. Keys are tied only by sharing states.
"""

from __future__ import annotations

from collections.abc import Iterable

from ..arguments import Key, Value, members
from ..rule import Line, Rule
from . import arcs, p, q
from .further_rows import add_further_rows
from .linear import LinearModel, check_size, plus
from .parameters import Parameters, parameters_of_key
from .schedule import Schedule

_Y_PER_PERIOD = 7
"""How often P has `y` in the rows of one period. Each takes a nonzero for every value of a key."""


def build(rule: Rule, n: int, line: Line | None) -> LinearModel:
    """Every period holds exactly one of the rule's values."""
    on_states = n * (len(rule.values) + _Y_PER_PERIOD * sum(len(members(key)) for key in rule.runs))
    check_size("P", n, on_states)  # Working out the parameters of so many could take long.
    parameters = {key: parameters_of_key(rule, key, n, line) for key in rule.runs}
    check_size("P", n, on_states + sum(map(_size, parameters.values())))

    model = LinearModel(n)
    for value in rule.values:
        model.add_states(value)
    for key in rule.runs:
        model.add_starts(key)
    _add_exactly_one(model)
    for number, (key, of_key) in enumerate(parameters.items()):
        runs = q.build(of_key) if of_key.not_monotone() else p.build(of_key)
        _add_runs(model, key, runs, f"runs_{number}")
    add_further_rows(model, rule, line)
    return model


def _size(parameters: Parameters) -> int:
    return arcs.nonzeros(parameters) if parameters.not_monotone() else p.size(parameters)


def _add_exactly_one(model: LinearModel) -> None:
    for t, states in enumerate(zip(*model.states.values())):
        model.equal(f"one_value_{t}", plus(states), 1)


def _add_runs(model: LinearModel, key: Key, runs: LinearModel, name: str) -> None:
    """Add an on/off formulation, with the key's states for its `y` and the key's starts for `z`."""
    states = [columns for value, columns in model.states.items() if value in members(key)]
    stands_for = list(zip(*states))
    stands_for += [(start,) for start in model.starts[key]]
    stands_for += [(model.column(f"{name}_{inner}"),) for inner in runs.columns[len(stands_for) :]]
    for row in runs.rows:
        terms = {part: a for column, a in row.terms.items() for part in stands_for[column]}
        model.add_row(f"{name}_{row.name}", terms, row.low, row.high)


def with_at_most_one(built: LinearModel, values: Iterable[Value]) -> LinearModel:
    """What `build` gave, where a period holds at most one of its values and these further ones."""
    model = built.copy()
    del model.rows[: model.n]  # Those of `_add_exactly_one` come first.
    for value in values:
        if value not in model.states:
            model.add_states(value)
    if len(model.states) > 1:
        for t, states in enumerate(zip(*model.states.values())):
            model.at_most(f"one_value_{t}", plus(states), 1)
    return model


def by_value(built: LinearModel, line: Line | None, keys: Iterable[Key]) -> LinearModel:
    """Any formulation, with a state for each value, off too, and with starts for these keys."""
    model = built.copy()
    schedule = Schedule(model, line)
    for key in keys:
        if key in model.starts:
            continue
        model.forget_definitions()
        meant = [schedule.starts(key, t) for t in range(model.n)]
        for start, one in zip(model.add_starts(key), meant):
            model.equal(f"{model.columns[start]}_is", [(-1, start), *one.terms], -one.constant)
    if model.is_on_off:
        model.forget_definitions()
        model.states = {0: model.series("off"), **model.states}
        model.is_on_off = False
        _add_exactly_one(model)
    return model
