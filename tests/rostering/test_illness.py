"""Somebody falls ill, and the month is planned again."""

import datetime
import random

import pytest
from commands import MONDAY, sheet
from harness import ROOT
from ortools.sat.python import cp_model

import cpcyclic

CASES = ROOT / "tests/stored/cases/illness"
SHIFTS = '[shifts]\nE = "06:00-14:00"\nN = "22:00-06:00"\n[leave]\nS = 0\nAL = 8\n'
WARD = (
    SHIFTS
    + """
[demand]
E = 1
N = 1
[runs]
work = [2, 5]
off = [2, 9]
N = [2, 4]
[[rest]]
hours = 11
[[rest]]
hours = 46
after = "N"
[[long_rest]]
hours = 35
from = "Mon"
[[whole_weekends]]
"""
)
PLANNED = [
    "----NNNN--EE---EEE----ENN---",
    "--EEE-------EEENN--------NNN",
    "-NNN----NNN--------EEE----EE",
    "EE---------NNNN--NN----EEE--",
    "N----EEEEE--------ENNNN-----",
]
PEOPLE, DAYS = len(PLANNED), len(PLANNED[0])


def date(day):
    return str(MONDAY + datetime.timedelta(day))


def texts(answer, key):
    return [one["text"] for one in answer[key]]


@pytest.mark.parametrize(
    ("plan", "rota", "first", "covered", "excused"),
    [
        ("rules.toml", "sheet.csv", "2027-03-04", ["N", "N"], ["P1"]),
        ("weekend.toml", "weekend.csv", "2027-03-07", ["D"], ["P1", "P3"]),
    ],
)
def test_users_cases(fill, check, tmp_path, plan, rota, first, covered, excused):
    out = tmp_path / "out.csv"
    status, found, said = fill(
        CASES / plan, CASES / rota, "--replan", "--from", first, "--csv", out
    )
    assert (status, [one["now"] for one in found["changes"]]) == (0, covered)
    assert [one["person"] for one in found["excused"]] == excused
    assert "Excused, since leave cut it short" in said
    for flags in [], ["--from", first]:
        answer = check(CASES / plan, out, *flags)
        assert (answer["breaches"], answer["excused"]) == ([], found["excused"])


def absences(share):
    """Each person on each day, or a seeded share of those."""
    every = [(person, day) for person in range(PEOPLE) for day in range(DAYS)]
    return random.Random(0).sample(every, round(share * len(every)))


@pytest.mark.parametrize(
    ("person", "day"),
    [
        pytest.param(*absence, marks=[] if absence in absences(0.08) else [pytest.mark.deep])
        for absence in absences(1)
    ],
)
def test_whoever_falls_ill_on_whichever_day_there_is_a_rota(fill, check, tmp_path, person, day):
    rows, out = [list(row) for row in PLANNED], tmp_path / "out.csv"
    for ill in range(day, min(DAYS, day + random.Random(person * DAYS + day).choice([1, 1, 3]))):
        rows[person][ill] = "S"
    flags = "--replan", "--from", date(day), "--csv", out, "--time-limit", 4
    _, found, _ = fill(WARD, sheet(*map(" ".join, rows)), *flags)
    assert found["status"] == "feasible"
    assert all(one["unit"] == "people" for one in found["breaches"])
    assert len(found["breaches"]) <= 1
    assert len(found["changes"]) <= 12
    answer = check(WARD, out)
    assert texts(answer, "breaches") == texts(found, "breaches")
    assert texts(answer, "excused") == texts(found, "excused")


def test_the_month_is_right_before_anybody_falls_ill(check):
    answer = check(WARD, sheet(*map(" ".join, PLANNED)))
    assert (answer["breaches"], answer["excused"]) == ([], [])


@pytest.mark.parametrize(
    ("row", "broken", "excused"),
    [
        ("- - N S - - -", 0, 1),
        ("- - S N - - -", 0, 1),
        ("N N - S N N N", 0, 1),
        ("S - - N - - S", 1, 0),
        ("S N N N N S -", 1, 0),
    ],
)
def test_only_a_short_run_next_to_leave_is_excused(check, row, broken, excused):
    answer = check(SHIFTS + "[runs]\nN = [2, 3]\noff = [2, 5]", sheet(row))
    assert (len(answer["breaches"]), len(answer["excused"])) == (broken, excused)


def test_no_more_stand_in_than_are_missing(check, fill):
    plan = SHIFTS + "[[whole_weekends]]\n[demand]\nE = [0, 0, 0, 0, 0, 1, 2]\n"
    saturday = MONDAY + datetime.timedelta(5)
    answer = check(plan, sheet("E S -", "- E -", "- E -", start=saturday))
    assert [one["person"] for one in answer["breaches"]] == ["Nurse 3"]
    flags = "--replan", "--from", date(6)
    found = fill(plan, sheet("E S -", "- - -", "- - -", start=saturday), *flags)[1]
    assert [(one["found"], one["limit"]) for one in found["breaches"]] == [(1, 2)]


@pytest.mark.parametrize("flags", [[], ["--replan"]])
def test_no_short_run_is_planned_next_to_a_holiday(fill, flags):
    plan = SHIFTS + "[demand]\nN = 1\n[runs]\nN = [2, 3]\n"
    found = fill(plan, sheet("- - N? AL AL", ". . . . ."), "--from", MONDAY, *flags)[1]
    assert found["excused"] == []


def test_a_day_between_two_of_leave_leaves_a_rota(fill):
    plan = SHIFTS + "[demand]\nE = 1\n[runs]\nwork = [2, 5]\noff = [2, 5]\n"
    status, found, _ = fill(plan, sheet("AL . AL . .", ". . . . ."), "--from", MONDAY)
    assert (status, len(found["excused"])) == (0, 1)


@pytest.mark.parametrize(
    ("rule", "ill", "found_and_limit"),
    [
        ('[[hours]]\nmin = 32\ndays = 7\nfrom = "Mon"', "E E S S S S S", (16, 32)),
        (
            '[[count]]\nsuccession = ["off", "off"]\nmin = 1\ndays = 7\nevery = 7',
            "E E S S S S -",
            (0, 1),
        ),
        ('[[hours]]\nmax = 40\ndays = 7\nfrom = "Mon"', "E E AL AL AL AL -", (48, 40)),
    ],
)
def test_a_rule_that_leave_makes_impossible_gives_way_in_that_week_alone(
    fill, check, tmp_path, rule, ill, found_and_limit
):
    plan = f'{SHIFTS}[demand]\nE = {{ min = 0 }}\n{rule}\nfor = ["Nurse 1"]'
    later = " - - - - - - -" if "min = 32" in rule else " E E E E E E E"
    flags = "--replan", "--from", MONDAY, "--csv", tmp_path / "out.csv"
    rota = sheet(ill.replace("E", "E*") + later)
    status, found, _ = fill(plan, rota, *flags)
    assert (status, found["status"]) == (1, "feasible")
    assert [(one["date"], one["found"], one["limit"]) for one in found["breaches"]] == [
        (date(0), *found_and_limit)
    ]
    assert check(plan, tmp_path / "out.csv")["breaches"] == found["breaches"]


@pytest.mark.parametrize(
    ("rule", "week", "first", "found_and_limit"),
    [
        ('[[hours]]\nmin = 32\ndays = 7\nfrom = "Mon"', "S S S S E E -", 4, (16, 32)),
        ('[[count]]\nof = "E"\nmin = 3\ndays = 7\nfrom = "Mon"', "E S S S S S -", 6, (1, 3)),
    ],
)
def test_what_leave_in_the_past_breaks_is_listed_as_check_lists_it(
    fill, check, tmp_path, rule, week, first, found_and_limit
):
    plan, out = f"{SHIFTS}[demand]\nE = {{ min = 0 }}\n{rule}", tmp_path / "out.csv"
    flags = "--from", date(first)
    status, found, _ = fill(plan, sheet(week + " E E E E - - -"), "--replan", *flags, "--csv", out)
    assert status == 1
    assert [(one["found"], one["limit"]) for one in found["breaches"]] == [found_and_limit]
    assert check(plan, out, *flags)["breaches"] == found["breaches"]


def test_a_rule_that_gives_way_does_not_weaken_the_search_after_it(fill, monkeypatch):
    settings = []

    def solve(model, solver, callback):
        settings.append(solver.parameters.cp_model_probing_level)
        return cpcyclic.solve(model, solver, callback)

    monkeypatch.setattr("cpcyclic.rostering.searcher.solve", solve)
    plan = SHIFTS + '[demand]\nE = { min = 0 }\n[[hours]]\nmin = 32\ndays = 7\nfrom = "Mon"'
    found = fill(plan, sheet("E E S S S S S"), "--replan", "--from", MONDAY)[1]
    assert len(found["breaches"]) == 1
    assert len(settings) > 1
    assert set(settings) == {cp_model.CpSolver().parameters.cp_model_probing_level}


def test_a_minimum_on_the_whole_rota_leaves_a_rota_late_in_the_month(fill):
    plan = SHIFTS + "[demand]\nE = 1\n[[hours]]\nmin = 32\n"
    rota = sheet("E E E E - - - S", "- - - - E E E -")
    _, found, said = fill(plan, rota, "--replan", "--from", date(7))
    assert found["people"]["Nurse 2"][-1] == "E"
    assert 'only the days from then on count; per = "month"' in said


def test_pinned_cells_that_clash_are_still_named(fill):
    plan = SHIFTS + "[demand]\nE = 1\n[[rest]]\nhours = 11\n"
    found = fill(plan, sheet("N* E* S -", "- - - -"), "--replan")[1]
    assert [clash["dates"] for clash in found["clashes"]] == [[date(0), date(1)]]


def test_a_run_that_begins_with_the_sheet_may_have_begun_earlier(fill, check):
    plan, flags = SHIFTS + "[demand]\nN = 1\n[runs]\nN = [2, 3]\n", ["--from", date(1)]
    rota = sheet("N - - -", "- N N N")
    answer = check(plan, rota, *flags)
    assert (answer["breaches"], answer["excused"]) == ([], [])
    assert fill(plan, rota, "--replan", *flags)[1]["changes"] == []
