"""`add_to`: choose the rows that the caller's arguments ask for, and tie them to the states."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..arguments import Value, named, shown
from ..rule import Line, Rule, implied_day_off, required_values, rows_by_value
from . import several_values
from .hosts import host_of
from .hosts.host import Host
from .hosts.records import Periods, State
from .linear import LinearModel
from .linking import linked


def add_to(
    model: Any, y: Any, only_enforce_if: Any, rule: Rule, line: Line | None, linear: LinearModel
) -> Any:
    """Nothing is added before the last step, so an error leaves the model as it was."""
    host = host_of(model)
    is_by_value = host.is_by_value(y)
    if is_by_value:
        given = _read_by_value(host, y, rule, linear.n)
        keys = list(rule.runs)
    else:
        _check_takes_a_sequence(y, rule)
        given = {1: _read(host, y, "y", linear.n)}
        keys = [1]
    labels = _common_labels(given)
    conditions = _read_conditions(host, only_enforce_if)

    states = {value: periods.states for value, periods in given.items()}
    if is_by_value or not linear.is_on_off:
        states = _with_every_value(states, rule, is_by_value, bool(conditions))
        linear = _rows_on(states, rule, line, linear)
        linear = several_values.by_value(linear, line, keys)

    posting = linked(host, linear, line, states, conditions)
    starts = host.post(posting, labels)
    return {key: starts[key] for key in keys} if is_by_value else starts[1]


def _check_takes_a_sequence(y: Any, rule: Rule) -> None:
    if not set(rule.values) <= {0, 1}:
        example = ", ".join(f"{named(value)}: [...]" for value in required_values(rule)[:2])
        raise TypeError(
            f"y is {shown(y)}, but a state is 0 or 1 and the rule names {named(rule.values)}; "
            f"give a mapping from each value to its states, as in {{{example}}}"
        )


def _read(host: Host, given: Any, name: str, n: int) -> Periods:
    periods = host.read_periods(given, name)
    if len(periods.states) != n:
        raise ValueError(
            f"{name} has {len(periods.states)} entries; give one for each of {n} periods"
        )
    return periods


def _read_by_value(host: Host, y: Any, rule: Rule, n: int) -> dict[Value, Periods]:
    given = {
        value: _read(host, states, f"y[{named(value)}]", n)
        for value, states in rows_by_value(rule, y, "y")
    }
    missing = [value for value in required_values(rule) if value not in given]
    if not given or (missing and not rule.on_off):
        raise ValueError(
            f"y has the keys {shown(list(given))}, but the rule names "
            f"{named((missing or rule.values)[0])}; "
            "add its states, or 0 for each period if it never occurs"
        )
    return given


def _common_labels(given: dict[Value, Periods]) -> Any:
    """The labels of the periods, if any states have some. Those that do must agree."""
    labelled = {value: one.labels for value, one in given.items() if one.labels is not None}
    first = next(iter(labelled), None)
    if first is None:
        return None
    for value in list(labelled)[1:]:
        if list(labelled[value]) != list(labelled[first]):
            raise ValueError(
                f"y[{named(value)}] has the periods {shown(list(labelled[value]))}, but "
                f"y[{named(first)}] has {shown(list(labelled[first]))}; "
                "give every value the same periods, in the same order"
            )
    return labelled[first]


def _read_conditions(host: Host, given: Any) -> list[State]:
    if given is None:
        return []
    if isinstance(given, list | tuple):
        conditions = [host.read_state(one, f"only_enforce_if[{i}]") for i, one in enumerate(given)]
    else:
        conditions = [host.read_state(given, "only_enforce_if")]
    return [one for one in conditions if one.terms or one.constant != 1]


def _with_every_value(
    states: dict[Value, list[State]], rule: Rule, is_by_value: bool, is_guarded: bool
) -> dict[Value, list[State]]:
    """Off, and the day off of a rule by the clock, hold where nothing else does.

    Any other value that the caller may leave out never occurs.
    """
    if (rule.on_off or not is_by_value) and len(states) == 1:
        ((value, given),) = states.items()
        return {value: given, int(value == 0): [_none_of([state]) for state in given]}
    periods = list(zip(*states.values()))
    missing = dict.fromkeys(rule.values, [State("y", [], 0)] * len(periods))
    if (day_off := implied_day_off(rule)) is not None and day_off not in states:
        # Without the guard shifts may overlap, and then 1 less their sum is below 0.
        missing[day_off] = [_none_of(period, is_guarded) for period in periods]
    return missing | states


def _none_of(states: Sequence[State], may_overlap: bool = False) -> State:
    terms = [(-a, variable) for state in states for a, variable in state.terms]
    constant = 1 - sum(state.constant for state in states)
    is_expression = may_overlap or any(state.is_expression for state in states)
    return State(states[0].name, terms, constant, is_expression=is_expression)


def _rows_on(
    values: Iterable[Value], rule: Rule, line: Line | None, linear: LinearModel
) -> LinearModel:
    """Unless the rule was made with `on` or `off`, a period may hold other values, or none."""
    if rule.on_off:
        return linear
    built = several_values.build(rule, linear.n, line) if linear.is_on_off else linear
    return several_values.with_at_most_one(built, values)
