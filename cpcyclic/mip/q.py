"""Q: a unit of flow round the cyclic network (the paper's Section 3), or along a line."""

from __future__ import annotations

from collections import defaultdict

from .arcs import arcs_from, nonzeros
from .linear import LinearModel, check_size, minus, plus
from .parameters import Parameters


def build(p: Parameters, kind: str = "Q") -> LinearModel:
    check_size(kind, p.n, nonzeros(p))
    model = LinearModel.on_off(p.n)
    add_rows(model, p)
    return model


def add_rows(model: LinearModel, p: Parameters) -> None:
    n = p.n
    nodes = [(i, t) for i in (0, 1) for t in range(n)]
    a_in, a_out, a_on, starting = (defaultdict[object, list[int]](list) for _ in range(4))
    over_period_0 = []
    for i, t in nodes:
        for arc in () if t == 0 and p.first == i else arcs_from(p, i, t):
            x = model.column(f"x_{i}_{t}_{'wait' if arc.waits else arc.length}")
            j, end = arc.head
            a_out[i, t].append(x)
            a_in[j, end if p.on_line else end % n].append(x)
            if t == 0 or end > n:
                over_period_0.append(x)
            for k in range(t, end) if arc.on else ():
                a_on[k % n].append(x)
            if arc.starts and (t or p.fresh):
                starting[t].append(x)

    model.equal("unit", plus(over_period_0), 1)
    for i, t in nodes:
        if t or not p.on_line:
            model.equal(f"flow_{i}_{t}", plus(a_in[i, t]) + minus(a_out[i, t]), 0)
    for t in range(n):
        model.define(f"state_{t}", model.y[t], a_on[t])
        model.define(f"start_{t}", model.z[t], starting[t])
