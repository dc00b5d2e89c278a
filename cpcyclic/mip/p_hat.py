"""P̂: the disjunction of P over the last switch `(i, tau)` (the paper's Section 4.3), corrected.

As printed it has no minimum-off row where the window reaches back to period -1, so an off-run
across the seam can be too short. The rows named `seam_off` close that gap.
"""

from __future__ import annotations

from . import p as plain
from .linear import LinearModel, check_size, minus, plus
from .parameters import Parameters


def build(p: Parameters) -> LinearModel:
    p.require_weakly_monotone("P_hat")
    check_size("P_hat", p.n, len(p.wrapping()) * (plain.size(p) + 8 * p.n))
    model = LinearModel(p.n)
    pieces = [_piece(model, p, i, tau) for i, tau in p.wrapping()]
    model.equal("one_piece", plus(weight for weight, _, _ in pieces), 1)
    for t in range(p.n):
        model.define(f"state_{t}", model.y[t], [y[t] for _, y, _ in pieces])
        model.define(f"start_{t}", model.z[t], [z[t] for _, _, z in pieces])
    return model


def _piece(model: LinearModel, p: Parameters, i: int, tau: int) -> tuple[int, list[int], list[int]]:
    """Add a piece and return its `lambda`, `y` and `z`. The last entry of a list is period -1."""
    n, tag = p.n, f"{i}_{tau}"
    lam = model.column(f"lambda_{tag}")
    y, z = ([model.column(f"{v}_{tag}_{t}") for t in (*range(n), "before")] for v in "yz")
    alpha, beta, gamma, delta = ([*eps, eps[-1]] for eps in (p.alpha, p.beta, p.gamma, p.delta))
    low, high = (gamma, delta) if i else (alpha, beta)
    low[-1], high[-1] = max(1, tau + low[tau] - (n - 1)), tau + high[tau] - (n - 1)

    model.equal(f"before_{tag}", [(1, z[-1]), (-1, y[-1])], 0)
    for t in range(n):
        at = f"{tag}_{t}"
        on_min, on_max, off_min, off_max = (
            range(_s_prime(eps, t), t + 1) for eps in (alpha, beta, gamma, delta)
        )
        model.at_least(f"switch_on_{at}", [(1, z[t]), (-1, y[t]), (1, y[t - 1])], 0)
        model.at_most(f"min_on_{at}", [*plus(z[k] for k in on_min), (-1, y[t])], 0)
        model.at_most(f"max_on_{at}", [(1, y[t]), *minus(z[k] for k in on_max)], 0)
        if off_min[0] >= 0:
            terms = [*plus(z[k] for k in off_min), (1, y[off_min[0] - 1]), (-1, lam)]
            model.at_most(f"min_off_{at}", terms, 0)
        else:
            model.at_most(f"seam_off_{at}", plus(z[: t + 1]), 0)
        if off_max[0] >= 0:
            terms = [*plus(z[k] for k in off_max), (1, y[off_max[0] - 1]), (-1, lam)]
            model.at_least(f"max_off_{at}", terms, 0)
        model.at_most(f"y_within_{at}", [(1, y[t]), (-1, lam)], 0)
        model.at_most(f"z_within_{at}", [(1, z[t]), (-1, lam)], 0)

    model.equal(f"switch_{tag}", [(1, y[tau - 1]), (-i, lam)], 0)
    for t in range(tau, n + 1):
        model.equal(f"last_run_{tag}_{t}", [(1, y[t]), (i - 1, lam)], 0)
    return lam, y, z


def _s_prime(eps: list[int], t: int) -> int:
    """`s'(eps, t)`: the earliest period from -1 on from which a run of length `eps` covers `t`."""
    k = t
    while k >= 0 and k - 1 + eps[k - 1] > t:
        k -= 1
    return k
