"""P with the valid inequalities of the paper's Section 4.2.

The paper states them for constant bounds. Where bounds vary, every ring also obeys the loosest
of them (the least minimum, the greatest maximum), so the inequalities for those are valid.
"""

from __future__ import annotations

from . import p as plain
from .linear import LinearModel, check_size, minus, plus
from .parameters import Parameters


def build(p: Parameters) -> LinearModel:
    n, alpha, beta, gamma, delta = p.n, min(p.alpha), max(p.beta), min(p.gamma), max(p.delta)
    example_4 = beta <= 2 and delta <= 2 and n >= 4
    check_size("P_cuts", n, plain.size(p) + 4 * n + 3 * n * n * example_4)
    model = plain.build(p, "P_cuts")

    # Proposition 5.
    model.at_most("most_starts", plus(model.z), n // (alpha + gamma))
    model.at_least("fewest_starts", plus(model.z), -(-n // (beta + delta)))

    # Proposition 6.
    q1, r1 = divmod(n, alpha + delta)
    q2, r2 = -(-n // (beta + gamma)), -n % (beta + gamma)
    model.at_least("fewest_on", plus(model.y), q1 * alpha + min(r1, alpha))
    model.at_most("most_on", plus(model.y), q2 * beta - min(r2, beta))

    for t in range(n) if example_4 else ():
        y, z = model.y[t:] + model.y[:t], model.z[t:] + model.z[:t]  # Now y[i] is y_{t+i}.
        terms = plus([y[0], y[1], *z[2 : n - 1]]) + minus([z[0]])
        model.at_most(f"example_4a_{t}", terms, (n - 1) // 2)
        terms = plus([y[0], *z[1 : n - 1]]) + minus([y[-2], z[0], z[-1]])
        model.at_most(f"example_4b_{t}", terms, (n - 3) // 2)
        terms = plus(z[-i] for i in range(n - 3)) + minus([y[0], y[1], z[2]])
        model.at_most(f"example_4c_{t}", terms, (n - 5) // 2)
    return model
