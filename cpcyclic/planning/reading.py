"""Reads a planner's file, or one in the text format, as a plan. docs/rosters.md has the format."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..arguments import shown
from ..roster.problem import OFF, Problem
from ..roster.reading import FormatError, parse_problem, read_text
from ..roster.rest import clock_of
from ..rule import Amount, as_pattern
from ..shifts import Shifts, clock_in, rest_patterns
from .parts import KINDS, forbid_part, in_words, key_of, lengths_in, read_runs, rest_part, run_part
from .plan import Demand, Goal, Part, Plan
from .tables import Table, as_count, as_name, nearest, parse_toml

VERSION = 1
MAX_SHIFTS = 30
MAX_RULES = 200
MAX_WEEKS = 53
"""In one row."""

MAX_DAYS = 70_000
"""Of the whole rota: 10,000 rows of a week."""

_KEYS = ("version", "rows", "weeks", "shifts", "demand", "runs", *KINDS, "goal")
_WANTS = "free weekends", "even weekends", "runs"
_RESERVED = "work", "off", OFF


def read_any(path: Path, staffed: bool = True) -> Plan | Problem:
    """Whatever reads as the text format is that, under any name."""
    text = read_text(path)
    try:
        return parse_problem(text, staffed)
    except FormatError:
        if path.suffix.lower() != ".toml" and not re.search(r"^\s*\[shifts\]", text, re.MULTILINE):
            raise
    return parse_plan(text)


def parse_plan(text: str) -> Plan:
    data = parse_toml(re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a"))
    if as_count(data.get("version", VERSION), "version", 1) > VERSION:
        raise FormatError(
            f"version is {data['version']}, but this release reads {VERSION}; upgrade cpcyclic"
        )
    file = Table(data, "the file", _KEYS)
    shifts, weeks = _shifts(file), file.count("weeks", most=MAX_WEEKS)
    parts = [*read_runs(file, shifts), *_parts(file, shifts)]
    if not any(part.unit == "hours" and _covers_overlaps(part, shifts) for part in parts):
        parts += [
            rest_part("Shifts may not overlap", overlaps)
            for overlaps in [shifts.rest(0)]
            if overlaps
        ]
    rows = file.get("rows")
    if rows != "fewest" and rows is not None:
        most = MAX_DAYS // (7 * (weeks or 1))
        try:
            rows = as_count(rows, "rows", 1, most)
        except FormatError as error:
            raise FormatError(f'{error}, or "fewest"') from None
    names = tuple(map(str, shifts.work))
    demands, goals = list(_demands(file, names, weeks or 1)), list(_goals(file, shifts))
    return Plan(names, clock_in(shifts), rows, weeks and 7 * weeks, parts, demands, goals)


def plan_of(problem: Problem) -> Plan:
    """A problem in the text format, to judge a rota by."""
    names, clock, parts = tuple(problem.demand), None, []
    for key, (low, high) in problem.rule.runs.items():
        what = "work" if isinstance(key, tuple) else "days off" if key == OFF else key
        parts.append(run_part(f"Runs of {what}", key, low, high))
    parts += [forbid_part(f"No {', '.join(s)}", [as_pattern(s)]) for s in problem.rule.forbid]
    demands = [
        Demand(f"Demand for {s}", s, [(k, k) for k in row]) for s, row in problem.demand.items()
    ]
    with suppress(FormatError):
        clock = clock_of(problem)
    if clock and not all(span.end > span.start for span in clock.spans.values()):
        clock = None
    return Plan(names, clock, problem.employees or None, problem.days, parts, demands)


def with_rest(plan: Plan, hours: Amount) -> Plan:
    assert plan.clock is not None
    part = rest_part(f"--min-rest {float(hours):g}", rest_patterns(plan.clock, OFF, hours))
    return replace(plan, parts=[*plan.parts, part])


def _covers_overlaps(part: Part, shifts: Shifts) -> bool:
    """Whether the part already forbids each pair of shifts that overlap."""

    def pairs(patterns: Any) -> set[tuple[Any, Any]]:
        steps = (
            [s if isinstance(s, tuple) else (s,) for s in p.steps]
            for p in patterns
            if len(p.steps) == 2
        )
        return {(a, b) for firsts, seconds in steps for a in firsts for b in seconds}

    return pairs(shifts.rest(0)) <= pairs(part.forbid)


def _shifts(file: Table) -> Shifts:
    given = file.get("shifts")
    if not isinstance(given, Mapping) or not 1 <= len(given) <= MAX_SHIFTS:
        raise FormatError(f'give [shifts], with 1 to {MAX_SHIFTS} lines such as E = "06:00-14:00"')
    for name, times in given.items():
        if as_name(name, "a name in [shifts]") != name or name.casefold() in _RESERVED:
            raise FormatError(
                f"[shifts] has the name {shown(name)}, which is taken or has stray spaces"
            )
        try:
            Shifts({name: times})
        except (TypeError, ValueError):
            raise FormatError(
                f'{name} in [shifts] is {shown(times)}; give a start and an end, as "22:00-06:00"'
            ) from None
    return Shifts(given)


def _parts(file: Table, shifts: Shifts) -> Iterator[Part]:
    """In the order in which their kinds first stand in the file."""
    tables = [
        (KINDS[kind][1], t)
        for kind in file
        if kind in KINDS
        for t in file.entries(kind, KINDS[kind][0])
    ]
    if len(tables) > MAX_RULES:
        raise FormatError(f"the file has {len(tables):,} rules, past the limit of {MAX_RULES}")
    for read, table in tables:
        try:
            yield read(table, shifts)
        except FormatError:
            raise
        except (TypeError, ValueError) as error:
            raise FormatError(f"{table.where}: {error}") from None


def _demands(file: Table, shifts: tuple[str, ...], weeks: int) -> Iterator[Demand]:
    table = Table(file.get("demand", {}), "[demand]", shifts)

    def by_day(given: Any, where: str) -> list[Any]:
        if isinstance(given, list) and len(given) not in (7, 7 * weeks):
            numbers = " or ".join(map(str, sorted({7, 7 * weeks})))
            raise FormatError(
                f"{where} has {len(given)} entries; give one, or {numbers} from Monday"
            )
        return (given * weeks)[: 7 * weeks] if isinstance(given, list) else [given] * (7 * weeks)

    def bounds(given: Any, where: str, day: int) -> tuple[int, int | None]:
        if not isinstance(given, Mapping):
            return as_count(given, where), as_count(given, where)
        sides = Table(given, where, ("min", "max", "name"))
        low, high = (
            as_count(by_day(sides.get(k), sides.place(k))[day], sides.place(k))
            if k in sides
            else None
            for k in ("min", "max")
        )
        if (low is None and high is None) or (high is not None and (low or 0) > high):
            raise FormatError(f"{where} is {shown(given)}; give min, max, or a min within the max")
        return low or 0, high

    for shift in table:
        given, where, name = table.get(shift), table.place(shift), f"Demand for {shift}"
        days = [bounds(entry, where, day) for day, entry in enumerate(by_day(given, where))]
        if isinstance(given, Mapping):
            name = Table(given, where, ("min", "max", "name")).name(name)
        yield Demand(name, shift, days)


def _goals(file: Table, shifts: Shifts) -> Iterator[Goal]:
    for table in file.entries("goal", ("want", "of", "lengths")):
        want = table.need("want")
        if want not in _WANTS:
            raise FormatError(
                f"{table.place('want')} is {shown(want)}; {nearest(str(want), _WANTS)}"
            )
        if want != "runs":
            if "of" in table or "lengths" in table:
                raise FormatError(f'{table.where} has of or lengths, which go with want = "runs"')
            yield Goal(table.name(want.capitalize()), want)
            continue
        key = key_of(table.need("of"), shifts, table.place("of"))
        low, high = lengths_in(table.need("lengths"), table.place("lengths"))
        name = table.name(f"Preferred runs of {in_words(table.get('of'))}")
        yield Goal(name, want, key, (low or 1, high or MAX_DAYS))
