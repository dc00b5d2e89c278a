"""What a rule is, the plain checker, and checks of what callers pair with a rule."""

from .bounds import ONLY_ON_OFF, Bound, Bounds
from .checker import Violation
from .definition import Rule, as_horizon, as_rule, repeated
from .fitting import (
    argument_name,
    as_counted,
    as_line,
    as_ring,
    as_symbols,
    by_period,
    check_length,
    check_named,
    placed,
)
from .line import Line
from .parts import Pattern, Window, amount, as_pattern, counting, in_words, values_of, weights_of

__all__ = [
    "ONLY_ON_OFF",
    "Bound",
    "Bounds",
    "Line",
    "Pattern",
    "Rule",
    "Violation",
    "Window",
    "amount",
    "argument_name",
    "as_counted",
    "as_horizon",
    "as_line",
    "as_pattern",
    "as_ring",
    "as_rule",
    "as_symbols",
    "by_period",
    "check_length",
    "check_named",
    "counting",
    "in_words",
    "placed",
    "repeated",
    "values_of",
    "weights_of",
]
