"""People who differ: `for`, `per`, `from`, `until`, their own leave, `*` and `--since`."""

import itertools
import random
import re

import openpyxl
import pytest
from commands import MONDAY, sheet
from harness import ROOT

from cpcyclic.rostering.formats.planner import parse_plan
from cpcyclic.rostering.needs import needs_of
from cpcyclic.rostering.rota import Joining, Rota

CASES = ROOT / "tests/stored/cases"
SHIFTS = '[shifts]\nE = "06:00-14:00"\nN = "22:00-06:00"\n[leave]\nAL = 8\n'
SENIOR = '[people."Nurse 2"]\nskills = ["senior"]\n'


def rules_of(case, more=""):
    return (CASES / case / "rules.toml").read_text() + more


def at_fault(answer):
    return sorted({(one["person"], one["date"]) for one in answer["breaches"]})


def test_the_stored_file_with_every_new_key(fill, check, tmp_path):
    plan, out = ROOT / "tests/stored/version-1-staff.toml", tmp_path / "out.csv"
    rows = [". " * 14] * 3 + [". " * 7 + "AL " + ". " * 6, ". " * 14]
    status, found, _ = fill(plan, sheet(*rows), "--csv", out, "--time-limit", 10)
    first, second, third, fourth, _ = ("".join(row) for row in found["people"].values())
    assert (status, check(plan, out)["breaches"]) == (0, [])
    assert first.count("N") <= 2
    assert not re.search("[EN]{4}", first)
    assert (second[2], second[9], "NNN" in second) == ("-", "-", False)
    assert ("N", "N") not in zip(first, second)
    assert (third[10:], fourth[:7]) == ("-" * 4, "-" * 7)
    assert [row[4] for row in found["people"].values()] == ["-"] * 5
    assert (found["figures"]["Nurse 4"]["hours"], found["figures"]["Nurse 4"]["target_hours"]) == (
        28,
        28,
    )


@pytest.mark.parametrize(
    "rule",
    [
        "[[rest]]\nhours = 17",
        "[[long_rest]]\nhours = 35",
        "[[peak]]\nhours = 48",
        "[[hours]]\nmax = 48\ndays = 7",
        "[[average]]\nmax = 40",
        '[[count]]\nof = "E"\nmax = 5',
        '[[forbid]]\nsuccession = ["work"]\nfrom = "Wed"',
        "[[free_weekends]]\nweeks = 1",
        "[[whole_weekends]]",
        "[runs]\nwork = [1, 5]",
        "[[runs]]\nwork = [1, 5]",
    ],
)
@pytest.mark.parametrize("whom", ['["Nurse 2"]', '"senior"', '["nurse 2", "senior"]'])
def test_every_table_of_rules_takes_for(check, rule, whom):
    rota = sheet(*["E E E E E E E E E E E E E -"] * 2)
    everybody, some = (
        check(f"{SHIFTS}{SENIOR}{rule}\n{key}", rota) for key in ("", f"for = {whom}")
    )
    own = [one for one in everybody["breaches"] if one["person"] == "Nurse 2"]
    assert some["breaches"] == own != everybody["breaches"]
    assert own


def test_a_rest_for_some_leaves_overlaps_forbidden_to_the_others(check):
    plan = '[shifts]\nE = "05:00-13:00"\nN = "22:00-06:00"\n[[rest]]\nhours = 11\nfor = "Nurse 1"'
    found = check(plan, sheet("E E -", "N E -"))["breaches"]
    assert [(one["person"], one["rule"]) for one in found] == [
        ("Nurse 2", "Shifts may not overlap")
    ]


def test_two_who_may_not_work_together(check):
    plan = SHIFTS + '[[cover]]\nshift = "N"\nmax = 1\nfor = ["Nurse 1", "Nurse 2"]'
    answer = check(plan, sheet("N N -", "- N N", "N - N"))
    assert at_fault(answer) == [(None, "2027-03-02")]
    assert "2 on N among Nurse 1, Nurse 2" in answer["breaches"][0]["text"]


@pytest.mark.parametrize("seed", range(20))
def test_months_agree_with_a_plain_count(check, seed):
    rng = random.Random(seed)
    start = MONDAY.replace(month=1, day=rng.randint(1, 31))
    days = rng.choices(["E", "N", "-"], k=rng.randint(40, 75))
    dates = [start.fromordinal(start.toordinal() + day) for day in range(len(days))]
    expected = set()
    for month, own in itertools.groupby(zip(dates, days), key=lambda pair: pair[0].month):
        held = list(own)
        nights = sum(value == "N" for _, value in held)
        is_whole = len(held) == [31, 28, 31, 30][month - 1]
        if nights > 9 or (nights < 9 and is_whole):
            expected.add((str(held[0][0]), nights))
    plan = SHIFTS + '[[count]]\nof = "N"\nmin = 9\nmax = 9\nper = "month"'
    answer = check(plan, sheet(" ".join(days), start=start))
    assert {(one["date"], one["found"]) for one in answer["breaches"]} == expected
    assert "only a part of" in answer["doubts"][0]


def test_a_monthly_cap_counts_the_past_and_begins_anew(fill):
    plan = SHIFTS + '[demand]\nE = 1\n[[hours]]\nmax = 24\nper = "month"\nfor = ["Nurse 1"]'
    rota = sheet("E E " + "E? " * 8, "- - " + ". " * 8, start=MONDAY.replace(day=27))
    days = fill(plan, rota)[1]["people"]["Nurse 1"]
    assert (days[:5].count("E"), days[5:].count("E")) == (3, 3)


@pytest.mark.parametrize(
    ("case", "keys", "hours", "target"),
    [
        ("starter", "from = 2027-03-15", 48, 48),
        ("part_time_leave", "leave = { AL = 4 }", 80, 80),
        ("monthly_cap", '[[hours]]\nmax = 43\nper = "month"\nfor = ["P3"]', 40, 36),
    ],
)
def test_users_cases(fill, check, tmp_path, case, keys, hours, target):
    plan, out = rules_of(case, keys), tmp_path / "out.xlsx"
    status, found, _ = fill(plan, CASES / case / "sheet.csv", "--xlsx", out)
    for figures in found["figures"]["P3"], check(plan, out)["figures"]["P3"]:
        assert (status, figures["hours"], figures["target_hours"]) == (0, hours, target)
    lines = list(
        openpyxl.load_workbook(out).active.iter_rows(min_col=30, max_col=31, values_only=True)
    )
    assert (lines[0], lines[3]) == (("Hours", "Target"), (hours, target))


def test_rules_are_about_the_days_on_the_staff(check):
    rules = "[runs]\noff = [2, 3]\nwork = [2, 5]\n[[hours]]\nmin = 16\ndays = 4\n"
    rules += "[[count]]\nof = 'E'\nmin = 9\n"
    plan = f'{SHIFTS}{rules}[people."Nurse 1"]\nfrom = 2027-03-06\nuntil = 2027-03-09\n'
    assert check(plan, sheet("- - - - - - E E - - - - - -"))["breaches"] == []
    found = check(plan, sheet("E - - - - E - - E E - - - -"))["breaches"]
    assert [(one["rule"], one["date"][-2:]) for one in found] == [
        ("Runs of work", "06"),
        ("Runs of work", "09"),
        ("On the staff", "01"),
        ("On the staff", "10"),
    ]


def test_a_starter_keeps_step_with_the_others(check):
    plan = (
        f'{SHIFTS}[[hours]]\nmax = 16\ndays = 4\nevery = 4\n[people."Nurse 2"]\nfrom = 2027-03-03'
    )
    assert check(plan, sheet(*["- - E E E E - -"] * 2))["breaches"] == []


@pytest.mark.parametrize("seed", range(10))
def test_what_is_planned_for_starters_and_leavers_passes_check(fill, check, tmp_path, seed):
    rng, out = random.Random(seed), tmp_path / "out.csv"
    plan = SHIFTS + "[demand]\nE = 1\n[runs]\nwork = [2, 4]\noff = [2, 6]\n[[whole_weekends]]\n"
    plan += '[[long_rest]]\nhours = 35\nfrom = "Mon"\n'
    stints = [sorted(rng.sample(range(-3, 15), 2)) for _ in range(4)]
    for i, stint in enumerate(stints, 1):
        first, last = (MONDAY.fromordinal(MONDAY.toordinal() + day) for day in stint)
        plan += f'[people."Nurse {i}"]\nfrom = {first}\nuntil = {last}\n'
    rota = sheet(*[". " * 12] * 4)
    _, found, _ = fill(plan, rota, "--from", MONDAY, "--csv", out, "--time-limit", 3)
    assert check(plan, out)["breaches"] == found["breaches"]
    assert {one["unit"] for one in found["breaches"]} <= {"people"}
    for (first, last), row in zip(stints, found["people"].values()):
        assert all(first <= day <= last for day, value in enumerate(row) if value == "E")
        assert "-E-" not in "-" * (first >= 0) + "".join(row) + "-" * (last < 12)


def test_somebody_who_has_left_need_not_be_in_the_sheet(check):
    plan = SHIFTS + '[people.Ada]\nuntil = 2027-02-28\n[[rest]]\nhours = 11\nfor = ["Ada"]'
    assert check(plan, sheet("N E -"))["breaches"] == []


def test_since_balances_the_past_too(fill, check, command):
    plan, rota = rules_of("past_nights"), CASES / "past_nights/sheet.csv"
    plain, balanced = (fill(plan, rota, *flags)[1] for flags in ([], ["--since", "2027-02-01"]))
    assert [row[28:].count("N") for row in plain["people"].values()] == [7] * 4
    assert [row[28:].count("N") for row in balanced["people"].values()] == [0, 4, 12, 12]
    assert {one["hours"] for one in balanced["figures"].values()} == {216, 224}
    assert {one["worked_weekends"] for one in balanced["figures"].values()} == {4}
    assert check(plan, rota, "--since", "2027-02-24")["figures"]["P1"]["nights"] == 3
    assert "--since is 2027-03-05" in command("roster", plan, "--since", "2027-03-05", rota=rota)[2]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_pinned_cell_stays_and_keeps_its_mark(fill, tmp_path, suffix):
    rota = (CASES / "agreed_day_off/ill.csv").read_text().replace("off", "off*")
    rota = rota.replace("P3,-,-,-", "P3,-,-,-\nP4,-,-,-*").replace("P1,D", "P1,D*")
    for name in "first", "second":
        out = tmp_path / f"{name}.{suffix}"
        flags = "--replan", "--from", "2027-03-03", f"--{suffix}", out
        found = fill(rules_of("agreed_day_off"), rota, *flags)[1]
        assert [row[2] for row in found["people"].values()] == ["SICK", "-", "D", "-"]
        rota = out
    lines = (
        out.read_text() if suffix == "csv" else str(list(openpyxl.load_workbook(out).active.values))
    )
    assert re.findall(r"\w+\*", lines) == ["D*", "off*", "off*"]


def test_nobody_works_on_a_closed_day(fill, check):
    status, found, _ = fill(rules_of("closed_day"), CASES / "closed_day/sheet.csv")
    days = [sorted(day) for day in zip(*found["people"].values())]
    assert (status, days) == (0, [["-", "E", "L"], ["-"] * 3, ["-", "E", "L"]])
    assert check(rules_of("closed_day"), CASES / "closed_day/closed.csv")["breaches"] == []


@pytest.mark.parametrize(
    ("demand", "dated", "allowed"),
    [
        ("E = 1\nN = 1", ['shift = "work"\nmax = 1'], {(1, 0), (0, 1)}),
        ("E = 2\nN = 1", ['shift = "work"\nmax = 2'], {(2, 0), (1, 1)}),
        ("E = 1\nN = 1", ['shift = "work"\nmin = 3'], {(2, 1), (1, 2)}),
        ("E = 1\nN = 1", ['shift = "work"\nmin = 1'], {(1, 1)}),
        ("E = 1\nN = 1", ['shift = "E"\nmin = 3'], {(3, 1)}),
        ("work = 2", ['shift = "E"\nmin = 3'], {(3, 0)}),
        ("work = 2", ['shift = "E"\nmax = 0'], {(0, 2)}),
        ("work = 2", ['shift = "E"\nmax = 0', 'shift = "N"\nmax = 1'], {(0, 1)}),
        ("work = 2\nN = 1", ['shift = "E"\nmin = 2'], {(2, 1)}),
        ("work = 3\nE = 2\nN = 1", ['shift = "N"\nmax = 0'], {(2, 0)}),
        ("work = 3\nE = 2\nN = 1", ['shift = "work"\nmax = 0'], {(0, 0)}),
    ],
)
def test_a_dated_cover_overrides_no_more_than_it_contradicts(demand, dated, allowed):
    covers = "".join(f"[[cover]]\ndate = {MONDAY}\n{one}\n" for one in dated)
    plan = parse_plan(f"{SHIFTS}[demand]\n{demand}\n{covers}")
    needs = list(needs_of(plan, Rota([["-"]], Joining.PEOPLE, ["Ada"], start=MONDAY), range(1)))

    def meets(people):
        counts = (sum(people["EN".index(s)] for s in need.demand.shifts) for need in needs)
        return all(n.low <= k <= (k if n.high is None else n.high) for n, k in zip(needs, counts))

    assert set(filter(meets, itertools.product(range(5), repeat=2))) == allowed


def test_a_closed_day_opens_no_shift_that_has_no_demand(fill):
    plan = f'{SHIFTS}[demand]\nE = 1\n[[cover]]\nshift = "work"\nmax = 0\ndate = 2027-03-02'
    assert fill(plan, sheet("N? . N?"))[1]["people"]["Nurse 1"] == ["E", "-", "E"]


def test_hours_are_spread_over_the_weeks(fill):
    people = "".join(f'[people."Nurse {i}"]\nhours = {h}\n' for i, h in [(1, 32), (2, 16), (3, 8)])
    found = fill(f"{SHIFTS}[demand]\nE = 1\n{people}", sheet(*[". " * 28] * 3))[1]
    weeks = [
        {row[day : day + 7].count("E") for day in range(0, 28, 7)}
        for row in found["people"].values()
    ]
    assert weeks == [{4}, {2}, {1}]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('[[rest]]\nhours = 11\nfor = ["Nurse 9"]', r"for in \[\[rest\]\] number 1 has 'Nurse 9'"),
        ('[[cover]]\nshift = "E"\nmax = 1\nfor = "senor"', r"for in \[\[cover\]\].* mean 'senior'"),
        ("[runs]\nE = { max = 2, for = [] }", r"for in E in \[runs\] is \[\]"),
        ("[[runs]]\nE = 2\n[[runs]]\nE = 3\nfor = 'senior'", "Runs of E of 'Nurse 2' would last"),
        ("from = 2027-03-02\nuntil = 2027-03-01", r'until in \[people."Nurse 2"\] is 2027-03-01'),
        ('from = "Monday"', r'from in \[people."Nurse 2"\] is .Monday.; give a date'),
        ("leave = { SL = 4 }", "leave in .* unknown key 'SL'"),
        ("leave = { AL = -1 }", "AL in leave in .* is -1"),
        ('[[hours]]\nmax = 9\nper = "week"', r"per in \[\[hours\]\] number 1 is 'week'"),
        ('[[hours]]\nmax = 9\nper = "month"\ndays = 7', "both per and days"),
        ('timezone = "Europe/Berlin"', "move its line to the top"),
        ("hours\u00a0= 30", "has a no-break space"),
        ("```", "is a Markdown fence"),
    ],
)
@pytest.mark.parametrize("name", ["check", "roster"])
def test_bad_keys_are_named(command, name, keys, message):
    plan = f"{SHIFTS}[demand]\nE = 1\n{SENIOR}{keys}\n"
    status, _, error = command(name, plan, rota=sheet(". . .", ". . ."))
    assert (status, bool(re.search(message, error))) == (2, True), error


@pytest.mark.parametrize("key", ['for = "Ada"', 'per = "month"'])
def test_a_rotation_has_no_people_and_no_months(command, key):
    plan = f"rows = 2\n{SHIFTS}[demand]\nE = 1\n[[hours]]\nmax = 90\n{key}"
    for status, _, error in command("roster", plan), command("check", plan, rota="EEEE--- ----EEE"):
        assert (status, f"{key[:3]} in [[hours]] number 1 needs" in error) == (2, True)
