"""How a subcommand ends, and the argument types that subcommands share."""

import argparse
import math
from enum import IntEnum


class Status(IntEnum):
    SUCCESS = 0
    NO = 1
    """Infeasible, a breach, or a disagreement."""
    BAD_INPUT = 2
    TIME_LIMIT = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141


class UsageError(Exception):
    """Bad input. The message is shown without a traceback."""


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is no time; give a positive number of seconds")
    return float(text)
