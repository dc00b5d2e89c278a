"""What a rule is, the plain checker, and checks of what callers pair with a rule."""

from .bounds import ONLY_ON_OFF, Bound, Bounds, Parts
from .checker import Violation, period_of
from .definition import Rule, as_horizon, as_rule, in_each_row, repeated
from .fitting import (
    argument_name,
    as_counted,
    as_line,
    as_ring,
    as_symbols,
    by_period,
    check_length,
    check_named,
    check_placed,
    check_rotation,
    placed,
)
from .line import Line
from .numbers import Amount, as_amount, exact, figure, stored
from .pattern import Pattern, Repeat, as_pattern, gauge_of, gauged, group_of, in_words, repeats
from .window import (
    Window,
    amount,
    counting,
    patterns_of,
    size_of,
    values_of,
    weights_of,
    with_patterns,
)

__all__ = [
    "ONLY_ON_OFF",
    "Amount",
    "Bound",
    "Bounds",
    "Line",
    "Parts",
    "Pattern",
    "Repeat",
    "Rule",
    "Violation",
    "Window",
    "amount",
    "argument_name",
    "as_amount",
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
    "check_placed",
    "check_rotation",
    "counting",
    "exact",
    "figure",
    "gauge_of",
    "gauged",
    "group_of",
    "in_each_row",
    "in_words",
    "patterns_of",
    "period_of",
    "placed",
    "repeated",
    "repeats",
    "size_of",
    "stored",
    "values_of",
    "weights_of",
    "with_patterns",
]
