"""Q: a unit of flow round the cyclic network (the paper's Section 3).

Node `(0, t)` switches on in period `t`, node `(1, t)` switches off, and an arc is a run.
"""

from __future__ import annotations

from collections import defaultdict

from .linear import LinearModel, check_size, minus, plus
from .parameters import Parameters


def build(p: Parameters) -> LinearModel:
    n = p.n
    nodes = [(i, t) for i in (0, 1) for t in range(n)]
    check_size("Q", n, sum(len(p.lengths(i, t)) * (3 + (1 - i) * p.beta[t]) for i, t in nodes))
    model = LinearModel(n)
    a_in, a_out, a_on = defaultdict(list), defaultdict(list), defaultdict(list)
    over_period_0 = []
    for i, t in nodes:
        for length in p.lengths(i, t):
            x = model.column(f"x_{i}_{t}_{length}")
            a_out[i, t].append(x)
            a_in[1 - i, (t + length) % n].append(x)
            if t == 0 or t + length > n:
                over_period_0.append(x)
            for k in range(t, t + length) if i == 0 else ():
                a_on[k % n].append(x)

    model.equal("unit", plus(over_period_0), 1)
    for i, t in nodes:
        model.equal(f"flow_{i}_{t}", plus(a_in[i, t]) + minus(a_out[i, t]), 0)
    for t in range(n):
        model.define(f"state_{t}", model.y[t], a_on[t])
        model.define(f"start_{t}", model.z[t], a_out[0, t])
    return model
