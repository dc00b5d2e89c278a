"""A calendar file for each person of a dated rota. It needs the icalendar package."""

from __future__ import annotations

import datetime
import re
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..plan import OFF, Plan
from ..rota import Rota
from .files import library_for

_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
"""Names that Windows takes for no file."""

_MAX_STEM = 50
"""Characters of a file's name, which in any script stay within 255 bytes."""


def calendar_paths(folder: Path, names: Sequence[str]) -> list[Path]:
    """Of letters, digits and hyphens alone, so that no name can choose a path. All differ."""
    stems: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[\W_]+", "-", name)[:_MAX_STEM].strip("-")
        stem = plain = (
            plain if plain and not _DEVICE.fullmatch(plain) else f"person-{plain}".strip("-")
        )
        number = 1
        while stem.casefold() in stems:
            stem = f"{plain}-{(number := number + 1)}"
        stems[stem.casefold()] = stem
    return [folder / f"{stem}.ics" for stem in stems.values()]


def write_calendars(folder: Path, rota: Rota, plan: Plan) -> None:
    """Times are local wherever the calendar is read. An event keeps its identity when replanned."""
    icalendar, now = (
        library_for("--ics", "icalendar", "ics"),
        datetime.datetime.now(datetime.timezone.utc),
    )
    folder.mkdir(parents=True, exist_ok=True)
    for path, name, row in zip(calendar_paths(folder, rota.names), rota.names, rota.rows):
        calendar = icalendar.Calendar()
        calendar.add("prodid", "-//cpcyclic//roster//EN")
        calendar.add("version", "2.0")
        calendar.add("x-wr-calname", icalendar.vText(name))
        for date, value, begin, end in _events(rota, row, plan):
            event = icalendar.Event()
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, f"cpcyclic {name} {date}")))
            for field, content in {
                "dtstamp": now,
                "dtstart": begin,
                "dtend": end,
                "summary": value,
            }.items():
                event.add(field, content)
            calendar.add_component(event)
        path.write_bytes(calendar.to_ical())


def _events(
    rota: Rota, row: Sequence[str], plan: Plan
) -> Iterator[tuple[datetime.date, str, Any, Any]]:
    """Each planned date with a shift or leave, that value, and when it begins and ends."""
    assert plan.clock is not None
    for day in range(rota.past, rota.width):
        date, value = rota.date(day), row[day]
        assert date is not None
        if span := plan.clock.spans.get(value):
            midnight = datetime.datetime.combine(date, datetime.time())
            begin, end = (midnight + datetime.timedelta(minutes=minutes) for minutes in span)
            yield date, value, begin, end
        elif value != OFF:
            yield date, value, date, date + datetime.timedelta(1)
