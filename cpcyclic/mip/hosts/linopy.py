"""linopy. The names of each call begin with `cyclic_runs` and a number."""

from __future__ import annotations

from itertools import count
from typing import Any

import linopy
import numpy as np
import xarray as xr

from ...arguments import shown
from ..linear import LinearModel, Matrix
from . import foreign, no_model, wrong_length

_PADDED = 200_000
"""linopy pads rows to one width. Past this many cells, rows of like width are added together."""


def add_to(model: Any, y: Any, linear: LinearModel) -> Any:
    if not isinstance(model, linopy.Model):
        raise no_model(model)
    time = _time_of(model, y, linear)
    taken = {*model.variables, *model.constraints}
    names = (f"cyclic_runs_{k}" for k in count(1))
    name = next(one for one in names if not any(f"{one}_{end}" in taken for end in ("z", "rows_0")))

    integer = bool(y.attrs.get("binary") or y.attrs.get("integer"))
    bounds = {"binary": True} if integer else {"lower": 0, "upper": 1}
    z = model.add_variables(coords=[y.labels.get_index(time)], name=f"{name}_z", **bounds)
    labels = [y.labels.values.ravel(), z.labels.values]
    if inner := len(linear.columns) - 2 * len(linear.y):
        zeros = xr.DataArray(np.zeros(inner), {f"{name}_column": np.arange(inner)})
        labels.append(model.add_variables(zeros, 1, name=f"{name}_x").labels.values)
    if y.lower.values.min() < 0 or y.upper.values.max() > 1:
        model.add_constraints(y >= 0, name=f"{name}_y_from")
        model.add_constraints(y <= 1, name=f"{name}_y_to")
    _add_rows(
        model, name, _without_empty_rows(linear.matrix(), len(linear.y)), np.concatenate(labels)
    )
    return z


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
    order, one = np.argsort(rows, kind="stable"), np.ones(len(empty), int)
    columns, values = np.append(columns, z * one), np.append(values, one)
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
