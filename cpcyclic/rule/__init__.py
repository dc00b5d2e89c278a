"""What a rule is, the plain checker, and checks of what callers pair with a rule."""

from .bounds import ONLY_ON_OFF, Bound, Bounds
from .checker import Violation
from .definition import Rule, as_periods, as_rule, repeated
from .fitting import argument_name, as_ring, as_symbols, check_length, check_named

__all__ = [
    "ONLY_ON_OFF",
    "Bound",
    "Bounds",
    "Rule",
    "Violation",
    "argument_name",
    "as_periods",
    "as_ring",
    "as_rule",
    "as_symbols",
    "check_length",
    "check_named",
    "repeated",
]
