"""The flags that say how a sheet is to be read, which `check` and `roster --fill` share."""

from __future__ import annotations

import argparse
import datetime
from dataclasses import replace

from ..days import as_day
from ..rostering.formats.sheets import Hints
from ..rostering.plan import MAX_DAYS
from ..rostering.rota import Joining, Rota
from .status import UsageError


def describe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--first-day", type=_day, metavar="DAY", help="the sheet's first date or weekday")
    add("--worksheet", metavar="NAME", help="read only this sheet of a workbook")
    add("--from", dest="present", type=_date, metavar="DATE", help="days before it are the past")
    add("--since", type=_date, metavar="DATE", help="count hours, nights and weekends from then on")


def hints(options: argparse.Namespace) -> Hints:
    lines = vars(options).get("lines")
    return Hints(
        lines and Joining(lines), options.first_day, vars(options).get("days"), options.worksheet
    )


def with_dates(rota: Rota, options: argparse.Namespace) -> Rota:
    """With its past and its first counted day, as far as the flags give them."""
    if options.present:
        rota = replace(rota, past=_day_of(rota, "--from", options.present))
    if options.since:
        rota = replace(rota, since=_day_of(rota, "--since", options.since))
    return rota


def _day_of(rota: Rota, flag: str, date: datetime.date) -> int:
    if rota.start is None:
        raise UsageError(
            f"{flag} is {date}, but the sheet is not of people and dates; leave it out"
        )
    if not 0 <= (date - rota.start).days < rota.width:
        raise UsageError(
            f"{flag} is {date}, outside the sheet; "
            f"give a date from {rota.start} to {rota.date(rota.width - 1)}"
        )
    return (date - rota.start).days


def days(text: str) -> int:
    if not 1 <= int(text) <= MAX_DAYS:
        raise argparse.ArgumentTypeError(f"{text!r} is no length; give 1 to {MAX_DAYS:,} days")
    return int(text)


def _day(text: str) -> datetime.date | int:
    try:
        day = as_day(text, "it")
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no day; give a weekday, or a date as 2026-03-01"
        ) from None
    if not isinstance(day, int) and not 1900 <= day.year <= 2200:
        raise argparse.ArgumentTypeError(f"{text!r} is too far off; give a date as 2026-03-01")
    return day


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no date; give one as 2026-03-01") from None
