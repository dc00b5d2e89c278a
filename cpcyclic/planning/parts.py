"""Each kind of rule in a planner's file: its keys, what it writes, and how a breach of it reads."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..arguments import Key, plural, shown
from ..clock import PeakGauge, hours_in_words, time_of_day
from ..roster.problem import OFF
from ..roster.reading import FormatError
from ..rule import Amount, Pattern, Violation, Window, exact, figure, gauge_of, stored
from ..shifts import MAX_DAYS, Shifts
from .plan import WEEKDAYS, Part
from .tables import Table, as_count, nearest

_LONGEST = 3_660
"""Days of a window: ten years."""


def key_of(given: Any, shifts: Shifts, where: str) -> Key:
    """A shift, `work`, `off`, or a list of those, as a value or a group."""
    words = {**{str(shift): (shift,) for shift in shifts.work}, "work": shifts.work, "off": (OFF,)}
    values: list[Any] = []
    for word in given if isinstance(given, list) and given else [given]:
        if not isinstance(word, str):
            raise FormatError(
                f'{where} is {shown(given)}; give a shift, "work" or "off", in quotes'
            )
        if word != OFF and word not in words:
            raise FormatError(
                f"{where} has {shown(word)}, which is no shift; {nearest(word, words)}"
            )
        values += words.get(word, [OFF])
    is_single = len(set(values)) == 1 and given != "work"
    return values[0] if is_single else tuple(dict.fromkeys(values))


def in_words(given: Any) -> str:
    return " or ".join(given) if isinstance(given, list) else str(given)


def against(violation: Violation, limit: Amount | None = None) -> str:
    side = "above the maximum" if violation.bound == "max" else "below the minimum"
    return f"{side} of {figure((violation.limit or 0) if limit is None else limit)}"


def run_part(name: str, key: Key, low: int | None, high: int | None) -> Part:
    def found(violation: Violation) -> str:
        if violation.start is None:
            return f"a run that never ends, {against(violation)}"
        return f"a run of {plural(violation.length, 'day')}, {against(violation)}"

    return Part(name, found, "days", runs={key: (low, high)})


def forbid_part(name: str, patterns: list[Pattern]) -> Part:
    return Part(name, lambda _: "this succession begins here", forbid=patterns)


def rest_part(name: str, patterns: list[Pattern]) -> Part:
    def found(violation: Violation) -> str:
        hours = violation.found or 0
        if hours < 0:
            return f"this shift and the next overlap by {hours_in_words(-hours)}"
        return f"a rest of {hours_in_words(hours)} follows, {against(violation)}"

    return Part(name, found, "hours", forbid=patterns)


def lengths_in(given: Any, where: str) -> tuple[int | None, int | None]:
    """`[2, 4]`, `3`, or a table with `min`, `max` or both."""
    if isinstance(given, Mapping):
        table = Table(given, where, ("min", "max", "name"))
        low, high = table.count("min", least=0), table.count("max")
    elif isinstance(given, list) and len(given) == 2:
        low = as_count(given[0], f"the shortest of {where}")
        high = (
            None if given[1] == float("inf") else as_count(given[1], f"the longest of {where}", 1)
        )
    elif isinstance(given, list | str):
        raise FormatError(
            f"{where} is {shown(given)}; give the shortest and the longest, as [2, 4]"
        )
    else:
        low = high = as_count(given, where, 1)
    if low and high and low > high:
        raise FormatError(f"{where} has min {low} above max {high}; the min comes first")
    return low or None, high


def read_runs(file: Table, shifts: Shifts) -> Iterator[Part]:
    table = Table(file.get("runs", {}), "[runs]", [*map(str, shifts.work), "work", "off"])
    for word in table:
        given, where = table.get(word), table.place(word)
        name = {"work": "Runs of work", "off": "Runs of days off"}.get(word, f"Runs of {word}")
        lengths = lengths_in(given, where)
        if isinstance(given, Mapping):
            name = Table(given, where, ("min", "max", "name")).name(name)
        yield run_part(name, key_of(word, shifts, where), *lengths)


def _rest(table: Table, shifts: Shifts) -> Part:
    table.need("hours")
    hours, run, after = table.hours("hours"), table.count("run", 1, most=MAX_DAYS), None
    name = f"Rest of {hours_in_words(hours)}"
    if "after" in table:
        after = key_of(table.get("after"), shifts, table.place("after"))
    if "after" in table or run > 1:
        days = f"{run} days of " * (run > 1)
        name += f" after {days}{in_words(table.get('after', 'work'))}"
    return rest_part(table.name(name), shifts.rest(hours, after=after, run=run))


def _peak(table: Table, shifts: Shifts) -> Part:
    table.need("hours")
    hours, within = table.hours("hours"), table.hours("within", 168)

    def found(violation: Violation) -> str:
        gauge = gauge_of(violation.value)
        assert isinstance(gauge, PeakGauge)
        where = f"the {hours_in_words(within)} from {time_of_day(gauge.begin)}"
        return f"{hours_in_words(violation.found or 0)} in {where}, {against(violation)}"

    name = table.name(f"At most {hours_in_words(hours)} in any {figure(within)}")
    return Part(name, found, "hours", windows=shifts.peak(hours, within=within))


def _stretch(table: Table, days: int | None = None) -> tuple[dict[str, Any], str]:
    """The arguments that place a window, and those in words."""
    days, at = table.count("days", days, most=_LONGEST), table.weekday("from")
    every = table.count("every", 1 if at is None else 7, most=_LONGEST)
    if days is None and ("from" in table or "every" in table):
        raise FormatError(f"{table.where} has no days; say how many days it is about")
    words = (
        "the whole rota"
        if days is None
        else f"{'any' if every == 1 else 'each'} {plural(days, 'day')}"
    )
    return {"days": days, "at": at or 0, "every": every}, words


def _bounds(table: Table, read: Callable[[str], Any]) -> tuple[dict[str, Any], str]:
    """`min` and `max`, and those in words."""
    low, high = read("min"), read("max")
    if low is None and high is None:
        raise FormatError(f"{table.where} has no bound; give min, max or both")
    if low is not None and high is not None:
        if low > high:
            raise FormatError(f"{table.where} has min {low} above max {high}; swap them")
        return {"min": low, "max": high}, f"{low} to {high}" if low < high else f"Exactly {low}"
    return {"min": low, "max": high}, f"At most {high}" if low is None else f"At least {low}"


def _within(violation: Violation) -> str:
    days = plural(violation.length, "day")
    return "in the whole rota" if violation.start is None else f"in the {days} from here"


def _hours(table: Table, shifts: Shifts) -> Part:
    (bounds, amount), (place, stretch) = _bounds(table, table.hours), _stretch(table)

    def found(violation: Violation) -> str:
        return f"{hours_in_words(violation.found or 0)} {_within(violation)}, {against(violation)}"

    name = table.name(f"{amount} hours in {stretch}")
    return Part(name, found, "hours", windows=shifts.hours(**bounds, **place))


def _long_rest(table: Table, shifts: Shifts) -> Part:
    table.need("hours")
    hours, (place, stretch) = table.hours("hours"), _stretch(table, 7)

    def found(violation: Violation) -> str:
        longest, days = hours_in_words(violation.found or 0), plural(place["days"], "day")
        return f"the longest rest in the {days} from here is {longest}, {against(violation)}"

    name = table.name(f"{hours_in_words(hours)} off in {stretch}")
    return Part(name, found, "hours", windows=shifts.long_rest(hours, **place))


def _count(table: Table, shifts: Shifts) -> Part:
    key, what = key_of(table.need("of"), shifts, table.place("of")), in_words(table.get("of"))
    (bounds, amount), (place, stretch) = (
        _bounds(table, lambda k: table.count(k, least=0)),
        _stretch(table),
    )

    def found(violation: Violation) -> str:
        days = plural(int(violation.found or 0), "day")
        return f"{days} of {what} {_within(violation)}, {against(violation)}"

    window = Window(key, **bounds, length=place["days"], at=place["at"], every=place["every"])
    return Part(table.name(f"{amount} of {what} in {stretch}"), found, "days", windows=[window])


def _average(table: Table, shifts: Shifts) -> Part:
    (bounds, amount), over = _bounds(table, table.hours), table.count("weeks", most=_LONGEST // 7)

    def for_weeks(weeks: int) -> list[Window]:
        scaled: dict[str, Any] = {
            k: v if v is None else stored(exact(v) * (over or weeks)) for k, v in bounds.items()
        }
        return shifts.hours(**scaled, days=7 * over, every=7) if over else shifts.hours(**scaled)

    def found(violation: Violation) -> str:
        where = f"the {plural(over, 'week')} from here" if over else "the whole rota"
        average = hours_in_words(violation.found or 0)
        return f"{average} a week on average over {where}, {against(violation)}"

    name = f"{amount} hours a week on average" + (f" over {plural(over, 'week')}" if over else "")
    weekly = bounds["min"], bounds["max"]
    return Part(table.name(name), found, "hours", weekly_hours=weekly, for_weeks=for_weeks)


def _forbid(table: Table, shifts: Shifts) -> Part:
    given, where = table.need("succession"), table.place("succession")
    if not isinstance(given, list) or not 1 <= len(given) <= MAX_DAYS:
        raise FormatError(
            f'{where} is {shown(given)}; give a shift a day, such as ["N", "off", "E"]'
        )
    steps, at = [key_of(step, shifts, where) for step in given], table.weekday("from")
    name = f"No {', '.join(map(in_words, given))}" + ("" if at is None else f" from {WEEKDAYS[at]}")
    pattern = Pattern(*steps) if at is None else Pattern(*steps, at=at, every=7)
    return forbid_part(table.name(name), [pattern])


def _free_weekends(table: Table, shifts: Shifts) -> Part:
    table.need("weeks")
    weeks = table.count("weeks", most=_LONGEST // 7)
    least = table.count("min", 1, most=weeks)

    def found(violation: Violation) -> str:
        free = plural(int(violation.found or 0), "free weekend")
        return f"{free} in the {plural(weeks, 'week')} from here, {against(violation)}"

    window = Window(shifts.free_weekend, min=least, length=7 * weeks, every=7)
    name = table.name(f"{plural(least, 'free weekend')} in {weeks}")
    return Part(name, found, "weekends", windows=[window])


def _whole_weekends(table: Table, shifts: Shifts) -> Part:
    halves = [Pattern(*days, at=5, every=7) for days in ((shifts.work, OFF), (OFF, shifts.work))]
    return Part(
        table.name("Whole weekends"), lambda _: "only one day of it is worked", forbid=halves
    )


_STRETCH = "days", "from", "every"

KINDS: dict[str, tuple[tuple[str, ...], Callable[[Table, Shifts], Part]]] = {
    "rest": (("hours", "after", "run"), _rest),
    "peak": (("hours", "within"), _peak),
    "hours": (("min", "max", *_STRETCH), _hours),
    "long_rest": (("hours", *_STRETCH), _long_rest),
    "count": (("of", "min", "max", *_STRETCH), _count),
    "average": (("min", "max", "weeks"), _average),
    "forbid": (("succession", "from"), _forbid),
    "free_weekends": (("min", "weeks"), _free_weekends),
    "whole_weekends": ((), _whole_weekends),
}
"""Each `[[kind]]`: its keys besides `name`, and its reader."""
