"""Calendars that can be imported again after the month has been planned again."""

import datetime
import uuid
from zoneinfo import ZoneInfo

import icalendar
import pytest
from commands import MONDAY, sheet

PLAN = '[shifts]\nN = "22:00-06:00"\n[leave]\nS = 8\n[demand]\nN = 1\n'
BERLIN = 'timezone = "Europe/Berlin"\n' + PLAN


def calendar(folder, number):
    return icalendar.Calendar.from_ical((folder / f"Nurse-{number}.ics").read_bytes())


def events(folder, number):
    """By day of the month: the summary, the status and the sequence."""
    found = {}
    for event in calendar(folder, number).walk("vevent"):
        start = event.decoded("dtstart")
        name = f"cpcyclic Nurse {number} {start:%Y-%m-%d}"
        assert event["uid"] == str(uuid.uuid5(uuid.NAMESPACE_OID, name))
        found[start.day] = event["summary"], event.get("status"), event["sequence"]
    return found


def test_changes_are_numbered_and_dropped_shifts_cancelled(fill, tmp_path):
    def planned(first, *rows):
        fill(BERLIN, sheet(*rows), "--replan", "--from", f"2027-03-0{first}", "--ics", tmp_path)
        return events(tmp_path, 1), events(tmp_path, 2)

    night, cancelled = ("N", None, 0), ("N", "CANCELLED", 1)
    assert planned(1, "N N -", "- - N") == ({1: night, 2: night}, {3: night})
    first, second = planned(2, "N S -", "- - N")
    assert (first, second[3]) == ({1: night, 2: ("S", None, 1)}, night)
    assert second[2][:2] == ("N", None)
    assert planned(3, "N S N*", "- N N")[1] == second | {3: cancelled}
    assert planned(3, "N S N*", "- N -")[1] == second | {3: cancelled}
    assert planned(3, "N S -", "- N N")[1] == second | {3: ("N", None, 2)}


def test_without_the_earlier_files_changes_still_win(fill, tmp_path):
    fill(PLAN, sheet("N S N", "- - N"), "--replan", "--from", "2027-03-02", "--ics", tmp_path)
    first, second = events(tmp_path, 1), events(tmp_path, 2)
    [dropped] = [one[3] for one in (first, second) if one[3][1]]
    assert (first[1], dropped[1]) == (("N", None, 0), "CANCELLED")
    assert min(first[2][2], second[2][2], dropped[2]) > 0


def test_last_month_stays_in_the_file(fill, tmp_path):
    for first in 1, 4:
        fill(PLAN, sheet(". . .", start=MONDAY.replace(day=first)), "--ics", tmp_path)
    assert events(tmp_path, 1) == dict.fromkeys(range(1, 7), ("N", None, 0))


def test_times_are_in_the_zone_across_a_change_of_the_clock(fill, tmp_path):
    _, _, said = fill(BERLIN, sheet(". . .", start=MONDAY.replace(day=27)), "--ics", tmp_path)
    written = calendar(tmp_path, 1)
    night = written.walk("vevent")[0]
    start, end = (
        night.decoded(field).astimezone(ZoneInfo("UTC")) for field in ("dtstart", "dtend")
    )
    assert (start.hour, end - start) == (21, datetime.timedelta(hours=7))
    assert [zone["tzid"] for zone in written.walk("vtimezone")] == ["Europe/Berlin"]
    assert "timezone =" not in said


@pytest.mark.parametrize("plan", [PLAN, BERLIN])
def test_a_calendar_without_events_still_has_a_component(fill, tmp_path, plan):
    _, _, said = fill(plan, sheet(". . .", "- - -"), "--ics", tmp_path)
    [zone] = calendar(tmp_path, 2).subcomponents
    assert (zone.name, len(zone.subcomponents) > 0) == ("VTIMEZONE", True)
    assert ("timezone =" in said) == (plan == PLAN)


@pytest.mark.parametrize(
    "text", [b"", b"\xff\xfe no calendar", b"BEGIN:VCALENDAR\r\nEND:VCALENDAR"]
)
def test_a_file_that_is_not_ours_is_no_earlier_version(fill, tmp_path, text):
    (tmp_path / "Nurse-1.ics").write_bytes(text)
    fill(PLAN, sheet(". . ."), "--ics", tmp_path)
    assert events(tmp_path, 1) == dict.fromkeys(range(1, 4), ("N", None, 0))


def test_an_unknown_zone_is_refused(command):
    status, _, error = command("roster", BERLIN.replace("Berlin", "Berln"), rota=sheet(". . ."))
    assert (status, "timezone is 'Europe/Berln'; did you mean 'Europe/Berlin'?" in error) == (
        2,
        True,
    )
