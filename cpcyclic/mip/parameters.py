"""A rule as the paper's parameters (its Section 2), or the reason why it has none."""

from __future__ import annotations

from dataclasses import dataclass

from ..arguments import named, shown
from ..rule import Bound, Rule, argument_name

_COVERS_ALL = "add_cyclic_runs and the MiniZinc library cover every rule"


class NotCoveredError(ValueError):
    """The rule is well formed, but this formulation cannot express it."""


@dataclass(frozen=True)
class Parameters:
    """An on-run from period `t` lasts `alpha[t]..beta[t]`, an off-run `gamma[t]..delta[t]`."""

    n: int
    alpha: list[int]
    beta: list[int]
    gamma: list[int]
    delta: list[int]

    def lengths(self, i: int, t: int) -> range:
        """The lengths of the arcs out of node `(i, t)`: on-runs for `i = 0`, else off-runs."""
        low, high = (self.gamma, self.delta) if i else (self.alpha, self.beta)
        return range(low[t], high[t] + 1)

    def wrapping(self) -> list[tuple[int, int]]:
        """`(i, tau)` for each `tau` in `T_i`: the starts whose run can reach period `n - 1`."""
        n = self.n
        return [(i, t) for i in (0, 1) for t in range(n) if t + self.lengths(i, t)[-1] >= n]

    def require_weakly_monotone(self, kind: str) -> None:
        names = "min of on", "max of on", "min of off", "max of off"
        for name, eps in zip(names, (self.alpha, self.beta, self.gamma, self.delta)):
            for t in range(self.n):
                if eps[t] < eps[t - 1] - 1:
                    raise NotCoveredError(
                        f"the {name} falls from {eps[t - 1]} in period {(t - 1) % self.n} to "
                        f"{eps[t]} in period {t}, and {kind} is valid only for bounds that fall "
                        "by at most 1 a period; use kind='Q' or 'Q_prime'"
                    )


def parameters_of(rule: Rule, n: int) -> Parameters:
    if rule.values != (0, 1):
        raise NotCoveredError(
            f"the rule names the values {named(rule.values)}, and the formulations take 0 and 1 "
            f"only; {_COVERS_ALL}"
        )
    if rule.forbid:
        raise NotCoveredError(
            f"the rule forbids {shown(list(rule.forbid))}, and the formulations have no patterns; "
            f"{_COVERS_ALL}"
        )
    if rule.windows or rule.durations:
        raise NotCoveredError(
            f"the rule has {'windows' if rule.windows else 'durations'}, and the formulations have "
            "none; add_cyclic_runs covers every rule"
        )
    for key in rule.runs:
        if isinstance(key, tuple):
            raise NotCoveredError(
                f"the rule bounds the group {named(key)}, and the formulations have no groups; "
                f"{_COVERS_ALL}"
            )
    vectors = []
    for value in (1, 0):
        name = argument_name(rule, value)
        low, high = rule.runs.get(value, (None, None))
        if high is None:
            raise NotCoveredError(
                f"the max of {name} is None, which allows a ring that never changes, and the "
                f"formulations have no such ring; give a max of {n} to bar only that ring; "
                f"{_COVERS_ALL}"
            )
        lows = _vector(1 if low is None else low, n)
        if max(lows) >= n:
            raise NotCoveredError(
                f"the min of {name} is {max(lows)}, and the formulations need it below n = {n}; "
                f"{_COVERS_ALL}"
            )
        # A run that ends lasts at most n - 1 periods, so a larger maximum means the same.
        vectors += [lows, [min(most, n - 1) for most in _vector(high, n)]]
    return Parameters(n, *vectors)


def _vector(bound: Bound, n: int) -> list[int]:
    return [bound] * n if isinstance(bound, int) else [entry or n for entry in bound or ()]
