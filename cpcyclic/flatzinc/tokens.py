"""FlatZinc's tokens, and the grammar of its literals."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TypeVar

from ortools.util.python.sorted_interval_list import Domain

from .program import MAX_INTEGER, NO_MAXIMUM, NO_MINIMUM, FlatZincError

_TOKEN = re.compile(
    r"""
      [A-Za-z_]\w*
    | -?\d\w* (?: \.\d\w* )? (?: (?<=[eE]) [-+]\d+ )?  # An integer or a float.
    | :: | \.\. | [-+]infinity\b
    | " [^"\\]* (?: \\. [^"\\]* )* "?                  # Unclosed too, or each " would start over.
    | %.*
    | \S
    """,
    re.VERBOSE | re.ASCII,
)
NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
INTEGER = re.compile(r"-?(?:\d+|0x[0-9A-Fa-f]+|0o[0-7]+)", re.ASCII)
_FLOAT = re.compile(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
_MAX_DIGITS = 64
"""More than any integer in range has. Converting a longer one would take quadratic time."""

END = ""
INFINITIES = {"infinity": NO_MAXIMUM, "+infinity": NO_MAXIMUM, "-infinity": NO_MINIMUM}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NO_FLOATS = (
    "cpcyclic takes no floats; scale them to integers, such as cents or minutes, or choose a "
    "solver with floats, such as highs"
)

_Item = TypeVar("_Item")


@lru_cache(maxsize=4096)
def interval(low: int, high: int) -> Domain:
    """Most variables have one of a few domains, which they may share."""
    return Domain(low, high)


class Tokens:
    """Those of one file, taken one by one.

    Attributes:
        next, line: the token that has not been taken yet, and where it stands.
        taken_line: where the one before it stands.
    """

    def __init__(self, lines: Iterable[str]) -> None:
        self.line = 1
        self._tokens = self._scan(lines)
        self.next = END
        self.take()

    def _scan(self, lines: Iterable[str]) -> Iterator[str]:
        for number, text in enumerate(lines, 1):
            tokens = _TOKEN.findall(text.removeprefix("\ufeff"))
            if tokens and tokens[-1].startswith("%"):
                tokens.pop()
            if tokens:
                self.line = number
                yield from tokens

    def take(self) -> str:
        token = self.next
        self.taken_line = self.line
        self.next = next(self._tokens, END)
        return token

    def takes(self, token: str) -> bool:
        """Take it if it is next."""
        if self.next != token:
            return False
        self.take()
        return True

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            if self.next != token:
                raise self.unexpected(repr(token))
            self.take()

    def unexpected(self, wanted: str) -> FlatZincError:
        if self.next == "float" or _is_float(self.next):
            return FlatZincError(f"found {shown(self.next)}, but {_NO_FLOATS}", self.line)
        return FlatZincError(f"expected {wanted}, but found {shown(self.next)}", self.line)

    def error(self, reason: str) -> FlatZincError:
        """About what has just been taken."""
        return FlatZincError(reason, self.taken_line)

    def name(self) -> str:
        if not NAME.fullmatch(self.next):
            raise self.unexpected("a name")
        return self.take()

    def integer(self) -> int:
        if not INTEGER.fullmatch(self.next):
            raise self.unexpected("an integer")
        token = self.take()
        if len(token) <= _MAX_DIGITS:
            has_base = "x" in token or "o" in token
            number = int(token, 0 if has_base else 10)
            if abs(number) <= MAX_INTEGER:
                return number
        raise self.error(f"{shown(token)} is too large; keep integers within ±{MAX_INTEGER:,}")

    def member(self) -> int:
        """A member of a set, or an end of a range."""
        if self.next in INFINITIES:
            return INFINITIES[self.take()]
        if self.next in ("false", "true"):
            return int(self.take() == "true")
        return self.integer()

    def range(self) -> tuple[int, int]:
        low = self.member()
        self.expect("..")
        return low, self.member()

    def set(self, low: int | None = None) -> Domain:
        """`low` is the first end of a range, if that has been taken already."""
        if low is None and self.takes("{"):
            return Domain.from_values(self.listed(self.member, "}"))
        intervals: list[list[int]] = []
        while not intervals or self.takes("union"):
            first = self.member() if intervals or low is None else low
            self.expect("..")
            intervals.append([first, self.member()])
        if len(intervals) == 1:
            return interval(*intervals[0])
        return Domain.from_intervals([ends for ends in intervals if ends[0] <= ends[1]])

    def listed(self, item: Callable[[], _Item], closing: str) -> list[_Item]:
        """Items with commas between them, and the bracket that ends them."""
        items = []
        while self.next != closing:
            items.append(item())
            if self.next == ",":
                self.take()
            elif self.next != closing:
                raise self.unexpected(f"',' or {closing!r}")
        self.take()
        return items

    def skip_brackets(self) -> None:
        """Take a parenthesis and all up to the one that closes it."""
        self.expect("(")
        waiting = [")"]
        while waiting:
            if self.next in _CLOSING:
                waiting.append(_CLOSING[self.next])
            elif self.next == waiting[-1]:
                waiting.pop()
            elif self.next in (END, ";", ")", "]", "}"):
                raise self.unexpected(repr(waiting[-1]))
            self.take()


def _is_float(token: str) -> bool:
    return bool(_FLOAT.fullmatch(token)) and not INTEGER.fullmatch(token)


def shown(token: str) -> str:
    if token == END:
        return "the end of the file"
    return ascii(token if len(token) <= 40 else token[:37] + "...")
