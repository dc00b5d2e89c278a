"""Weights, durations and the bounds on them: whole numbers, or short decimals that are exact."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ..arguments import is_integer, shown

Amount: TypeAlias = int | float | Fraction
"""A float stands for the decimal that it prints as. A fraction is kept only if it is no such."""

_DECIMALS = 6
"""Digits after the point. More would only be a float's attempt at a fraction."""

_ROUNDING = 1e-12
"""Relative. So near a short decimal, a float is that decimal, as 0.1 + 0.2 is 0.3."""


def as_amount(thing: Any, name: str, zero: bool = False) -> Amount:
    """A positive amount; with `zero`, that too."""
    if type(thing) is int and thing >= (not zero):
        return thing
    wanted = (
        f"an integer of at least {int(not zero)}, "
        f"or a {'' if zero else 'positive '}decimal of at most {_DECIMALS} places"
    )
    if not is_integer(thing) and not isinstance(thing, float | np.floating | Fraction | Decimal):
        raise TypeError(f"{name} is {shown(thing)}; give {wanted}")
    number: int | Fraction | None = None
    if is_integer(thing):
        number = int(thing)
    elif isinstance(thing, Fraction):
        number = thing
    elif math.isfinite(thing):
        printed = Fraction(str(thing))
        short = round(printed, _DECIMALS)
        number = short if abs(short - printed) <= _ROUNDING * abs(printed) else None
    if number is None or number < 0 or not (number or zero):
        raise ValueError(f"{name} is {thing}; give {wanted}")
    return stored(number)


def stored(number: int | Fraction) -> Amount:
    if number.denominator == 1:
        return int(number)
    is_short = round(number, _DECIMALS) == number == Fraction(str(float(number)))
    return float(number) if is_short else number


def exact(amount: Amount) -> Any:
    """An integer or a fraction."""
    return Fraction(str(amount)) if isinstance(amount, float) else amount


def figure(amount: Amount) -> str:
    """As it reads in a sentence."""
    return f"{float(amount):.2f}" if isinstance(amount, Fraction) else str(amount)
