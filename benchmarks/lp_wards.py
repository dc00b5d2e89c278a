"""Four classic wards from Curtois's collection, as Schedule Nurse wrote them in LP format."""

import gzip
import re

import numpy as np
from ortools.sat.python import cp_model

from .soft_limits import Weighted

SHAPES = {
    "Valouxis-1": (16, 28, 4),
    "GPost": (8, 28, 3),
    "WHPP": (30, 14, 4),
    "QMC-1": (19, 28, 10),
}
"""The first variables of each file are the cells, by person, day and value."""

DEFAULT_RANGE = 0, 1_000
"""For a variable without bounds. These are slacks, and none comes near it."""

_TERM = re.compile(r"([+-]?) *(\d*) *x(\d+)")
_ROW = re.compile(r"\w+:([^<>=]*)([<>]?=) *(-?\d+)")
_BOUNDS = re.compile(r"(-?\d+) <= x(\d+) <= (-?\d+)")


def ward(path):
    """The model and its people. It reads only as much of the format as these files use."""
    text = gzip.decompress(path.read_bytes()).decode()
    _, objective, rows, bounds, _ = re.split("Minimize|Subject To|Bounds|Integers", text)
    ranges = {int(number): (int(low), int(high)) for low, number, high in _BOUNDS.findall(bounds)}
    model, size = cp_model.CpModel(), 1 + max(map(int, re.findall(r"x(\d+)", text)))
    x = [model.new_int_var(*ranges.get(number, DEFAULT_RANGE), "") for number in range(size)]

    def total(written):
        terms = _TERM.findall(written)
        weights = [int(sign + (weight or "1")) for sign, weight, _ in terms]
        return Weighted([x[int(number)] for *_, number in terms], weights)

    for written, sense, side in _ROW.findall(rows):
        low = cp_model.INT_MIN if sense == "<=" else int(side)
        high = cp_model.INT_MAX if sense == ">=" else int(side)
        model.add_linear_constraint(total(written), low, high)
    model.minimize(total(objective))
    shape = SHAPES[path.name.removesuffix(".lp.gz")]
    return model, np.array(x[: np.prod(shape)]).reshape(shape)
