"""Q′: a path from O to D in the expanded network (the paper's Section 3). It is integral.

There is a copy of the cyclic network for each last switch `(j, tau)`, less all that lies on no
path from O to D. The paper's equation for `z` sums over `T_1` and `T_2`; it means `T_0` and `T_1`.
"""

from __future__ import annotations

from collections import defaultdict

from .linear import LinearModel, check_size, minus, plus
from .parameters import Parameters

_Node = tuple[int, int]


def build(p: Parameters) -> LinearModel:
    n, copies = p.n, p.wrapping()
    per_copy = sum(
        len(p.lengths(0, t)) * (3 + (p.alpha[t] + p.beta[t]) // 2) + 2 * len(p.lengths(1, t))
        for t in range(n)
    )
    check_size("Q_prime", n, len(copies) * per_copy)
    model = LinearModel(n)
    a_on: dict[int, list[int]] = defaultdict(list)
    starting: dict[int, list[int]] = defaultdict(list)
    from_origin = []
    for j, tau in copies:
        first = [(1 - j, tau + length - n) for length in p.lengths(j, tau) if tau + length >= n]
        nodes = _on_a_path(p, first, (j, tau))
        a_in, a_out = defaultdict(list), defaultdict(list)

        # Each arc as (tail, head, the periods that it covers, whether they are on).
        arcs: list[tuple[_Node | None, _Node | None, range, bool]] = []
        arcs += [(None, node, range(node[1]), j == 0) for node in first if node in nodes]
        for i, t in sorted(nodes):
            heads = [(1 - i, t + length) for length in p.lengths(i, t)]
            arcs += [((i, t), head, range(t, head[1]), i == 0) for head in heads if head in nodes]
        if nodes:
            arcs.append(((j, tau), None, range(tau, n), j == 0))

        for tail, head, periods, on in arcs:
            x = model.column(f"x_{j}_{tau}_{'on' if on else 'off'}_{_ends(tail, head)}")
            a_out[tail].append(x)
            a_in[head].append(x)
            for t in periods if on else ():
                a_on[t].append(x)
        from_origin += a_out[None]
        for i, t in sorted(nodes):
            model.equal(f"flow_{i}_{t}_{j}_{tau}", plus(a_in[i, t]) + minus(a_out[i, t]), 0)
            if i == 0:
                starting[t] += a_out[i, t]

    model.equal("unit", plus(from_origin), 1)
    for t in range(n):
        model.define(f"state_{t}", model.y[t], a_on[t])
        model.define(f"start_{t}", model.z[t], starting[t])
    return model


def _on_a_path(p: Parameters, first: list[_Node], last: _Node) -> set[_Node]:
    """The nodes of one copy that can be reached from `first` and can reach `last`."""
    in_order = [(i, t) for t in range(last[1] + 1) for i in (0, 1)]
    reached = set(first)
    for i, t in in_order:
        if (i, t) in reached:
            reached.update((1 - i, t + length) for length in p.lengths(i, t))
    kept = {last} & reached
    for i, t in reversed(in_order):
        if (i, t) in reached and any((1 - i, t + length) in kept for length in p.lengths(i, t)):
            kept.add((i, t))
    return kept


def _ends(tail: _Node | None, head: _Node | None) -> str:
    return f"{tail[1] if tail else 'O'}_{head[1] if head else 'D'}"
