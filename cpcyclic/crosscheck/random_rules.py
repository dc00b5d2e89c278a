"""Random rules that between them use every feature."""

from __future__ import annotations

import random

from ..arguments import Key
from ..rule import Bounds, Rule


def random_case(rng: random.Random) -> tuple[Rule, int]:
    """A rule and a ring length. Most suit the formulations; some are too long to list."""
    long, style = rng.random() < 0.2, rng.random()
    if style < 0.7:
        n = rng.randint(17, 40) if long else rng.randint(3, 9)
        varying = rng.choice(["no", "no", "gently", "freely"])
        return Rule(on=_bounds(rng, n, varying), off=_bounds(rng, n, varying)), n
    values = range(2 if style < 0.85 else 3)
    n = rng.randint(12, 24) if long else rng.randint(1, 12 - 2 * len(values))
    runs: dict[Key, Bounds] = {}
    keys: list[Key] = [*values, (1, 2)] if len(values) == 3 else [*values]
    for key in keys:
        low, high = _bounds(rng, n, rng.choice(["no", "no", "freely"]))
        runs[key] = rng.choice([low, low, None]), rng.choice([high, high, None, 10**9])
    forbid = [rng.choices(values, k=rng.randint(2, 4)) for _ in range(rng.randint(0, 2))]
    if len(values) == 2:
        return Rule(on=runs[1], off=runs[0], forbid=forbid), n
    return Rule(runs, forbid=forbid), n


def _bounds(rng: random.Random, n: int, varying: str) -> Bounds:
    low = rng.randint(1, max(1, min(4, n // 3)))
    high = low + rng.randint(0, 3)
    if varying == "no":
        return low, high
    step = 1 if varying == "gently" else 3  # Bounds within 1 of each other are weakly monotone.
    lows = tuple(max(1, low - rng.randint(0, step)) for _ in range(n))
    return lows, tuple(high + rng.randint(0, step) for _ in range(n))
