"""Reads the text format of Musliu's rotating workforce instances. docs/rosters.md describes it."""

from __future__ import annotations

import re
from pathlib import Path

from ...arguments import Key, plural, shown
from ...rule import Rule
from ..plan import OFF
from .files import FormatError, read_text
from .problem import MAX_CELLS, Problem

_SEPARATORS = re.compile(r"[\s\ufeff\u200b\x1a]+")


def read_problem(path: Path, staffed: bool = True) -> Problem:
    return parse_problem(read_text(path), staffed)


def parse_problem(text: str, staffed: bool = True) -> Problem:
    """Unless `staffed`, the number of employees will be ignored, so any will do."""
    lines = _Lines(text)
    (days,) = lines.numbers("the days in a row", 1, least=1)
    (employees,) = lines.numbers("the number of employees", 1, least=int(staffed))
    if staffed and days * employees > MAX_CELLS:
        raise lines.error(
            f"{employees:,} rows of {days:,} days are past the limit of {MAX_CELLS:,} cells"
        )
    (shifts,) = lines.numbers("the number of shifts", 1, least=1)
    demands = [lines.numbers(f"the demand for shift {i + 1}", days) for i in range(shifts)]

    runs: dict[Key, tuple[int, int]] = {}
    names: list[str] = []
    clock = {}
    for i in range(shifts):
        name, *fields = lines.take(f"shift {i + 1} (name, start, length, min, max)", 5)
        if name == OFF or name in names:
            raise lines.error(f"the name {name!r} is taken; give each shift a name of its own")
        names.append(name)
        clock[name] = fields[0], fields[1]
        runs[name] = lines.bounds(f"the runs of shift {name}", fields[2:])
    for key, what in ((OFF, "days off"), (tuple(names), "working days")):
        runs[key] = lines.bounds(what, lines.take(f"the min and max of {what}", 2))

    forbid = []
    pairs, triples = lines.numbers("the numbers of forbidden pairs and triples", 2)
    for kind, length, number in (("pair", 2, pairs), ("triple", 3, triples)):
        for i in range(number):
            pattern = lines.take(f"forbidden {kind} {i + 1} of {number}", length)
            for name in pattern:
                if name != OFF and name not in names:
                    raise lines.error(f"{shown(name)} is no shift; use {', '.join(names)} or {OFF}")
            forbid.append(pattern)
    lines.finish(f"{plural(pairs, 'forbidden pair')} and {plural(triples, 'triple')}")
    return Problem(days, employees, dict(zip(names, demands)), Rule(runs, forbid=forbid), clock)


class _Lines:
    """The lines that hold something, one at a time."""

    def __init__(self, text: str) -> None:
        numbered = enumerate(re.split(r"\r\n|\r|\n", text), start=1)
        split = ((i, _SEPARATORS.sub(" ", line.partition("#")[0]).split()) for i, line in numbered)
        self._lines = ((i, fields) for i, fields in split if fields)
        self._number = 1

    def error(self, cause: str) -> FormatError:
        return FormatError(f"line {self._number}: {cause}")

    def take(self, what: str, length: int) -> list[str]:
        self._number, fields = next(self._lines, (self._number, []))
        text = " ".join(fields)
        if not fields:
            raise self.error(f"the file ends here, but {what} should follow")
        if "\ufffd" in text or not text.isprintable():
            raise self.error(f"{shown(text)} is not plain text; save the file as UTF-8")
        if len(fields) != length:
            raise self.error(
                f"expected {what} as {plural(length, 'field')} separated by spaces, "
                f"but found {len(fields)}: {shown(text)}"
            )
        return fields

    def numbers(self, what: str, length: int, least: int = 0) -> list[int]:
        return [self._number_in(field, what, least) for field in self.take(what, length)]

    def bounds(self, what: str, fields: list[str]) -> tuple[int, int]:
        low, high = (self._number_in(field, f"a bound on {what}", 1) for field in fields)
        if low > high:
            raise self.error(f"{what} have min {low} above max {high}; the min comes first")
        return low, high

    def finish(self, announced: str) -> None:
        for self._number, fields in self._lines:  # noqa: B020
            raise self.error(
                f"{shown(' '.join(fields))} comes after the {announced} that the file announces; "
                "correct those numbers, or start a comment with #"
            )

    def _number_in(self, field: str, what: str, least: int) -> int:
        if not re.fullmatch(r"\+?\d{1,15}", field) or int(field) < least:
            raise self.error(f"{what} is {shown(field)}; give a whole number of at least {least}")
        return int(field)
