"""linopy. The names of each call begin with `cyclic_runs` and a number."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

import linopy
import numpy as np
import xarray as xr

from ...arguments import shown
from ..linear import LinearModel, Matrix
from . import Range, foreign, no_model, wrong_length

_PADDED = 200_000
"""linopy pads rows to one width. Past this many cells, rows of like width are added together."""


def add_to(model: Any, y: Any, linear: LinearModel) -> Any:
    if not isinstance(model, linopy.Model):
        raise no_model(model)
    time = _time_of(model, y, linear)
    _check_ranges(model, y)
    taken = {*model.variables, *model.constraints}
    names = (f"cyclic_runs_{k}" for k in count(1))
    name = next(name for name in names if taken.isdisjoint([f"{name}_z", f"{name}_rows_0"]))

    z = _add_starts(model, y, time, name)
    labels = [y.labels.values.ravel(), z.labels.values]
    if inner := len(linear.columns) - 2 * len(linear.y):
        zeros = xr.DataArray(np.zeros(inner), {f"{name}_column": np.arange(inner)})
        labels.append(model.add_variables(zeros, 1, name=f"{name}_x").labels.values)
    _add_rows(
        model, name, _without_empty_rows(linear.matrix(), len(linear.y)), np.concatenate(labels)
    )
    return z


def _is_integer(y: Any) -> bool:
    return bool(y.attrs.get("binary") or y.attrs.get("integer"))


def _add_starts(model: Any, y: Any, time: Any, name: str) -> Any:
    bounds = {"binary": True} if _is_integer(y) else {"lower": 0, "upper": 1}
    index = y.labels.get_index(time)
    is_level = any(
        time in variable.coords and variable.coords[time].dims not in ((), (time,))
        for _, variable in model.variables.items()
    )
    if not is_level:
        return model.add_variables(coords=[index], name=f"{name}_z", **bounds)
    # One name cannot be both a dimension and a level of another, once the solution is joined.
    apart = f"{name}_{time}"
    z = model.add_variables(coords=[index.rename(apart)], name=f"{name}_z", **bounds)
    return _Renamed(z.data.rename({apart: time}), model, z.name)


class _Renamed(linopy.Variable):  # type: ignore[misc]
    """A variable of the model, under another name for its dimension."""

    __slots__ = ()

    @property
    def solution(self) -> Any:
        stored = self.model.variables[self.name]
        values = stored.solution.values[_places(self.labels.values, stored)]
        return self.labels.copy(data=values).where(self.labels >= 0).rename("solution")


def _places(labels: Any, variable: Any) -> Any:
    """Where some of a variable's labels are in its flattened arrays."""
    own = variable.labels.values.ravel()
    order = np.argsort(own)
    return order[np.searchsorted(own, labels, sorter=order)]


def _check_ranges(model: Any, y: Any) -> None:
    labels = y.labels.values.ravel()
    whole = dict(model.variables.items()).get(y.name, y)  # A selection's bounds can be stale.
    places = _places(labels, whole)
    lows, highs = (
        bound.transpose(*whole.labels.dims).values.ravel()[places].tolist()
        for bound in (whole.lower, whole.upper)
    )
    ranges = {
        label: Range(low, high, _is_integer(whole))
        for label, low, high in zip(labels.tolist(), lows, highs)
    }
    if any(possible.is_wide() for possible in ranges.values()):
        for label, coefficient, sign, side in _rows_of_one_variable(model, labels):
            low, high = None if sign == "<=" else side, None if sign == ">=" else side
            ranges[label].narrow(coefficient, low, high)
    for possible in ranges.values():
        possible.check("y", repr(y.name))


def _rows_of_one_variable(model: Any, labels: Any) -> Iterator[tuple[int, float, str, float]]:
    """The label, coefficient, sign and right side of each row that holds one of `labels` alone."""
    for _, constraint in model.constraints.items():
        if getattr(constraint, "is_indicator", False):
            continue
        if np.isin(constraint.vars.values, labels).any():
            terms = constraint.flat
            terms = terms[terms["coeffs"] != 0].drop_duplicates("labels", keep=False)
            terms = terms[terms["vars"].isin(labels)]
            yield from zip(terms["vars"], terms["coeffs"], terms["sign"], terms["rhs"])


def _time_of(model: Any, y: Any, linear: LinearModel) -> Any:
    """Check `y`, and give the name of its one dimension."""
    if not isinstance(y, linopy.Variable):
        raise TypeError(f"y is {shown(y)}; give a linopy variable over a time coordinate")
    if y.model is not model:
        raise foreign("y", repr(y.name))
    sizes = dict(y.labels.sizes)
    if not sizes or sum(size > 1 for size in sizes.values()) > 1:
        raise ValueError(
            f"y is {y.name!r}, with the dimensions {sizes}; give it time alone, "
            "selecting one unit with .sel()"
        )
    if y.labels.size != len(linear.y):
        raise wrong_length(y.labels.size, linear)
    if (y.labels.values < 0).any():
        raise ValueError(f"y is {y.name!r}, which is masked in some periods; give one for each")
    return max(sizes, key=sizes.__getitem__)


def _without_empty_rows(matrix: Matrix, z: int) -> Matrix:
    """linopy drops an empty row, even one that is false. That becomes a bound that `z` breaks."""
    rows, columns, values, lower, upper = matrix
    empty = np.setdiff1d(np.arange(len(lower)), rows)
    is_false = (lower[empty] > 0) | (upper[empty] < 0)
    lower[empty], upper[empty] = 2 * is_false, np.inf
    rows = np.append(rows, empty)
    order, ones = np.argsort(rows, kind="stable"), np.ones(len(empty), int)
    columns, values = np.append(columns, z * ones), np.append(values, ones)
    return Matrix(rows[order], columns[order], values[order], lower, upper)


def _add_rows(model: Any, name: str, matrix: Matrix, labels: Any) -> None:
    rows, columns, values, lower, upper = matrix
    widths = np.bincount(rows)
    places = np.arange(len(rows)) - (np.cumsum(widths) - widths)[rows]
    batch = np.log2(widths).astype(int) // 2 * (len(widths) * widths.max() > _PADDED)
    signs = np.where(lower == upper, "=", np.where(np.isinf(lower), "<=", ">="))
    sides = np.where(np.isinf(lower), upper, lower)
    for k, kind in enumerate(np.unique(batch)):
        chosen, entries = np.flatnonzero(batch == kind), batch[rows] == kind
        cells = np.searchsorted(chosen, rows[entries]), places[entries]
        shape, dim = (len(chosen), widths[chosen].max()), f"{name}_row_{k}"
        variables, coefficients = np.full(shape, -1), np.full(shape, np.nan)
        variables[cells], coefficients[cells] = labels[columns[entries]], values[entries]
        data = xr.Dataset(
            {
                "coeffs": ((dim, "_term"), coefficients),
                "vars": ((dim, "_term"), variables),
                "sign": (dim, signs[chosen]),
                "rhs": (dim, sides[chosen]),
            },
            {dim: chosen},
        )
        model.add_constraints(linopy.Constraint(data, model), name=f"{name}_rows_{k}")
