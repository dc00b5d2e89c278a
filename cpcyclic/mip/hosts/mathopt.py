"""OR-Tools' MathOpt."""

from __future__ import annotations

from typing import Any

from ortools.math_opt.python import mathopt

from ...arguments import as_list, is_integer, shown
from ..linear import LinearModel
from . import Range, foreign, no_model, wrong_length


def add_to(model: Any, y: Any, linear: LinearModel) -> list[mathopt.Variable]:
    if not isinstance(model, mathopt.Model):
        raise no_model(model)
    states = as_list(y, "y", "a sequence with a MathOpt variable for each period")
    if len(states) != len(linear.y):
        raise wrong_length(len(states), linear)
    variables = {
        f"y[{t}]": state for t, state in enumerate(states) if _is_variable(model, state, f"y[{t}]")
    }
    _check_ranges(model, variables)
    integer = all(variable.integer for variable in variables.values())
    z = [model.add_variable(lb=0, ub=1, is_integer=integer) for _ in states]
    inner = [model.add_variable(lb=0, ub=1) for _ in linear.columns[2 * len(z) :]]
    columns = [*(int(state) if is_integer(state) else state for state in states), *z, *inner]
    for row in linear.rows:
        total = mathopt.fast_sum(a * columns[column] for column, a in row.terms.items())
        model.add_linear_constraint(lb=row.low, ub=row.high, expr=total)
    return z


def _check_ranges(model: mathopt.Model, variables: dict[str, mathopt.Variable]) -> None:
    for name, variable in variables.items():
        possible = Range(variable.lower_bound, variable.upper_bound, variable.integer)
        for row in model.column_nonzeros(variable) if possible.is_wide() else ():
            if len(list(row.terms())) == 1:
                possible.narrow(row.get_coefficient(variable), row.lower_bound, row.upper_bound)
        possible.check(name, str(variable))


def _is_variable(model: mathopt.Model, thing: Any, name: str) -> bool:
    if isinstance(thing, bool) or (is_integer(thing) and thing in (0, 1)):
        return False
    if not isinstance(thing, mathopt.Variable):
        raise TypeError(f"{name} is {shown(thing)}; give a MathOpt variable, 0 or 1")
    try:
        model.check_compatible(thing)
    except ValueError:
        raise foreign(name, shown(thing)) from None
    return True
