"""P: windows over the starts, in `y` and `z` alone (the paper's Section 4.1)."""

from __future__ import annotations

from .linear import LinearModel, check_size, minus, plus
from .parameters import Parameters


def size(p: Parameters) -> int:
    return 7 * p.n + sum(p.alpha + p.beta + p.gamma + p.delta)


def build(p: Parameters, kind: str = "P") -> LinearModel:
    p.require_weakly_monotone(kind)
    check_size(kind, p.n, size(p))
    model = LinearModel(p.n)
    y, z = model.y, model.z
    for t in range(p.n):
        # Periods before 0 are negative, and so count from the end of `y` and `z`.
        alpha, beta, gamma, delta = (
            range(_s(eps, t), t + 1) for eps in (p.alpha, p.beta, p.gamma, p.delta)
        )
        model.at_least(f"switch_on_{t}", [(1, z[t]), (-1, y[t]), (1, y[t - 1])], 0)
        model.at_most(f"min_on_{t}", [*plus(z[k] for k in alpha), (-1, y[t])], 0)
        model.at_most(f"max_on_{t}", [(1, y[t]), *minus(z[k] for k in beta)], 0)
        model.at_most(f"min_off_{t}", [*plus(z[k] for k in gamma), (1, y[gamma[0] - 1])], 1)
        model.at_least(f"max_off_{t}", [*plus(z[k] for k in delta), (1, y[delta[0] - 1])], 1)
    return model


def _s(eps: list[int], t: int) -> int:
    """`s(eps, t)`: the earliest period from which a run of length `eps` covers `t`."""
    k = t
    while k - 1 + eps[k - 1] > t:
        k -= 1
    return k
