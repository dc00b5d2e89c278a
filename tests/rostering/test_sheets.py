"""Sheets as people keep them: users' files."""

import json
import re

import openpyxl
import pytest
from commands import sheet
from harness import ROOT

from cpcyclic.rostering.formats.files import FormatError
from cpcyclic.rostering.formats.planner import parse_plan
from cpcyclic.rostering.formats.sheets import read_rota

SHEETS = ROOT / "tests/stored/sheets"
S8 = (SHEETS / "s8.toml").read_text()


@pytest.mark.parametrize(
    ("rota", "plan", "status", "words"),
    [
        ("fire_48_96.csv", "avg48", 1, ["6 days", "56 on average, 72 at the peak", "2 breaches"]),
        ("side_by_side.csv", "s8", 1, ["14 days", "skipped columns I, Q ('Hours')"]),
        ("named_weekly_blocks.csv", "s8", 1, ["by name", "Ann, week 1, Sun: a rest of 0 hours"]),
        ("named_false_breach.csv", "s8", 1, ["one rotation", "--lines cycles or people"]),
        ("dupont_by_team.csv", "s12", 0, ["4 cycles of 28 days"]),
        ("dates_from_sunday.csv", "s8", 0, ["from Sunday 2026-03-01"]),
        ("sunday_german.csv", "s8", 0, ["from Sunday", "Free weekends: 2 of 2"]),
        ("sunday_letters.csv", "s8", 0, ["from Sunday"]),
        ("dates_shown_as_weekdays.xlsx", "s8", 0, ["from Sunday 2026-03-01"]),
        ("dates_down_4_teams.csv", "s8", 1, ["running down", "4 people on 28 days"]),
        ("footnote.csv", "avg12", 1, ["60 hours a week", "the note 'Approved by"]),
        ("two_sheets.xlsx", "s8", 1, ["on 'Weeks 3-4'", "4 rows"]),
        ("week_off_blank2.csv", "s8", 0, ["skipped line 3 (empty"]),
        ("leave_first_row2.csv", "s8", 2, ["cell A1", "[leave]"]),
        ("leave.csv", "s8", 2, ["cell D2", "[leave]"]),
        ("off_words.csv", "s8", 2, ['off = ["RD"]']),
        ("clock_cells.csv", "s8", 0, ["40 on average"]),
        ("totals_rows.csv", "s8", 0, ["skipped line 4 (totals)"]),
        ("legend.csv", "s8", 0, ["skipped lines 5, 6, 7 (a key)"]),
        ("two_header_lines.csv", "s8", 0, ["2 people on 14 days from Monday"]),
        ("metro_8_days.csv", "s8", 1, ["4 cycles of 8 days", "42"]),
        ("month_31.csv", "s8", 2, ["--first-day"]),
        ("wednesday_start.csv", "s8", 1, ["14 days from Wednesday"]),
        ("fire_48_96.csv", "nine_to_five", 2, ["lasts 20 hours", '"09:00-17:00"']),
    ],
)
def test_users_sheets(command, rota, plan, status, words):
    found, *printed = command("check", SHEETS / f"{plan}.toml", rota=SHEETS / rota)
    assert (found, [word for word in words if word not in "".join(printed)]) == (status, [])


@pytest.mark.parametrize(
    ("rota", "top", "flags", "figure"),
    [
        ("named_false_breach.csv", "", ["--lines", "people"], {"nights": 5}),
        ("month_31.csv", "", ["--first-day", "2026-03-01"], {"hours": 176, "free_weekends": 4}),
        ("off_words.csv", "off = ['RD', 'X']", [], {"average_hours": 40}),
        ("leave.csv", "leave = { AL = 7.5 }", [], {"average_hours": 39.5}),
        ("two_sheets.xlsx", "", ["--worksheet", "Weeks 1-2"], {"nights": 0}),
    ],
)
def test_flags_and_keys_that_settle_a_sheet(command, rota, top, flags, figure):
    status, out, _ = command("check", f"{top}\n{S8}", "--json", *flags, rota=SHEETS / rota)
    figures = json.loads(out)["figures"]
    assert status == 0
    assert figure.items() <= figures.get("Ann", figures).items()


@pytest.mark.parametrize(
    ("rota", "status", "words"),
    [
        ("Name,2027-03-06,2027-03-07\nAda,N,E\nBen,E,E", 1, "Ada, Sat 2027-03-06: a rest of 0"),
        ("Date,Ada,Ben\n2027-03-06,N,E\n2027-03-07,E,E", 1, "Ada, Sat 2027-03-06: a rest of 0"),
        ("Name,2027-03-06\nAda,N\nBen,E", 2, "at least two dates in a row"),
        ("2027-03-01,E,E,E,L,L,-,-", 0, "one rotation of 1 row of 7 days"),
        ("2027-03-01,E,E,E,L,L,-,-\n2027-03-08,E,E,E,L,L,-,-", 0, "one rotation of 2 rows"),
    ],
)
def test_two_dates_are_a_header_and_dates_of_weeks_are_not(command, rota, status, words):
    found, *printed = command("check", S8, rota=rota)
    assert found == status
    assert words in "".join(printed)


def test_a_breach_on_a_dated_sheet_names_the_person_and_the_date(command):
    plan = f"{S8}[demand]\nE = {{ min = [1, 0, 0, 0, 0, 0, 0] }}"
    rota = "Name,28.2.2026,1.3.2026,2.3.2026\nAda,N,E,-\nBen,-,L,L"
    answer = json.loads(command("check", plan, "--json", rota=rota)[1])
    assert [(one["person"], one["date"], one["weekday"]) for one in answer["breaches"]] == [
        ("Ada", "2026-02-28", "Sat"),
        (None, "2026-03-02", "Mon"),
    ]
    assert answer["reading"].startswith("Read B2:D3 as 2 people on 3 days from Saturday")
    assert [answer["figures"][name]["shortest_rest"] for name in ("Ada", "Ben")] == [0, 16]
    assert command("check", S8, "--from", "2026-03-02", rota=rota)[0] == 0


@pytest.mark.parametrize(
    ("rules", "kept", "broken"),
    [
        ("[leave]\nA = 8\n[runs]\noff = [1, 2]", "EE--A--", "EE---AA"),
        ("[leave]\nA = 8\n[runs]\nwork = [1, 3]", "EEEAEEE -------", "EEEEA--"),
        ("[leave]\nA = 9\n[[average]]\nmax = 40", "EEEEE--", "EEEEA--"),
        ("[leave]\nA = 9\n[[hours]]\nmin = 40\ndays = 7", "EEEEA--", "EEEE---"),
        ("[leave]\nA = 8\n[[rest]]\nhours = 46\nafter = 'N'", "NAAE---", "NAE----"),
        (
            "[[count]]\nsuccession = ['off', 'off']\nmin = 1\ndays = 7\nfrom = 'Mon'",
            "EE--EEE",
            "-EE-EE-",
        ),
        ("[demand]\n'E, L' = 1", "EELL--- ----LLE", "EELL--- E---LLE"),
        ("[[cover]]\nshift = ['E', 'L']\nmax = 1", "EE----- --L----", "EE----- -L-----"),
        ("[runs]\n'E + L' = [1, 3]", "EELN---", "EELL---"),
        (
            "B = { times = '06:00-18:30', break = '0:30' }\n[[average]]\nmax = 36",
            "BBB----",
            "BBBE---",
        ),
    ],
)
def test_leave_successions_lists_and_breaks(command, rules, kept, broken):
    plan = S8.partition("[[rest]]")[0] + rules
    assert [command("check", plan, rota=rota)[0] for rota in (kept, broken)] == [0, 1]


def test_long_lists_of_breaches_are_summed_up(command):
    status, out, _ = command("check", S8, rota="NE----- " * 300)
    assert (status, len(out.splitlines())) == (1, 18)
    assert "Rest of 11 hours: 290 more; --json lists them all.\n300 breaches in 300 rows." in out


PLAN = parse_plan(S8)


@pytest.mark.parametrize("rule", ["```", "=====", "* * *"])
def test_a_line_of_marks_under_the_rota_is_no_person(tmp_path, rule):
    path = tmp_path / "rota.csv"
    path.write_text(f"Name,2027-03-01,2027-03-02,2027-03-03\nAda,E,-,L\nBen,-,N,-\n{rule}\n")
    assert list(read_rota(path, PLAN).rota.names) == ["Ada", "Ben"]


@pytest.mark.parametrize("word", ["Z", "M", "!Q", "Fri", "1/2", "Sat Sun", "M T W"])
@pytest.mark.parametrize("column", [0, 2])
@pytest.mark.parametrize("line", [1, 2, 3])
def test_a_stray_word_that_could_name_a_day_drops_no_person(tmp_path, word, column, line):
    lines = [["Name", *(f"2027-03-0{day}" for day in range(1, 8))], *[["Ada", *"ELN-EL-"]] * 3]
    lines[line] = ["Ben", *[""] * column, *word.split()]
    lines = [[f"{name} {i}", *cells] for i, (name, *cells) in enumerate(lines)]
    path = tmp_path / "rota.csv"
    path.write_text("\n".join(map(",".join, lines)))
    with pytest.raises(FormatError, match=rf"cell {'BCD'[column]}{line + 1}\b"):
        read_rota(path, PLAN)


CASES = ROOT / "tests/stored/cases"
RULES = CASES / "any_times/rules.toml"


@pytest.mark.parametrize(
    ("rota", "flags", "people", "at_fault", "said"),
    [
        ("any_times/sheet.csv", [], 2, ["P1 02"], "took '09:00-17:00', "),
        ("from_and_to/sheet.csv", [], 2, ["P1 01"], "each start and end"),
        ("line_for_each_duty/sheet.csv", [], 2, ["P2 01"], "the names in column C"),
        ("names_in_cells/sheet.csv", [], 3, ["P2 01", "P3 02"], "'P1', 'P2', 'P3' in its cells"),
        ("notes_in_cells/sheet.csv", [], 2, ["P1 01"], "note out of 'L (till)', 'E: desk'"),
        ("no_sunday/sheet.csv", [], 2, ["P2 05", "P2 08"], "took Sundays"),
        ("month_bands/sheet.csv", ["--first-day", "2027-03-29"], 2, ["P1 31"], "2027-03-29"),
        ("headings/sheet.csv", [], 2, ["None 03"], "line 8 (the note 'Open points')"),
        ("workbooks/far_colour.xlsx", [], 2, [], "B2:H3"),
        ("workbooks/serials_1904.xlsx", [], 2, [], "from Monday 2027-03-01"),
        ("workbooks/hidden_row.xlsx", [], 3, ["P3 01"], "read the hidden line 4 too"),
        ("workbooks/hidden_sheet.xlsx", [], 2, [], "left out the hidden worksheet 'Week 1'"),
        ("workbooks/hidden_sheet.xlsx", ["--worksheet", "Week 1"], 2, [], "Monday 2027-03-01"),
    ],
)
def test_planners_cases(check, rota, flags, people, at_fault, said):
    answer = check((CASES / rota).with_name("rules.toml"), CASES / rota, *flags)
    assert [f"{one['person']} {one['date'][-2:]}" for one in answer["breaches"]] == at_fault
    assert len(answer["people"]) == people
    assert said in answer["reading"]


@pytest.mark.parametrize("name", ["fill.csv", "fill.xlsx"])
def test_headings_get_no_shifts(fill, name):
    _, found, said = fill(CASES / "headings/rules.toml", CASES / "headings" / name)
    assert list(found["people"]) == ["P1", "P2", "P3"]
    assert "line 5 (the heading 'ASSISTANTS')" in said


@pytest.mark.parametrize(
    ("label", "more", "is_a_person", "said"),
    [
        ("Nurses", "", True, "'Nurses' in line 2 (a heading needs a colon at its end)"),
        ("Nurses:", "", False, "line 2 (the note 'Nurses:')"),
        ("ANNA", "", False, "a skipped line is a person if [people] names it"),
        ("ANNA", "[people.Anna]", True, "B2:D3"),
    ],
)
def test_an_empty_line_in_doubt_is_named_with_the_way_to_choose(
    check, label, more, is_a_person, said
):
    answer = check(S8 + more, sheet(". . .", "E E -", names=[label, "Ben"]))
    assert (label in answer["people"], said in answer["reading"]) == (is_a_person, True)


def test_a_bold_heading_and_a_hidden_day(check, tmp_path):
    book = openpyxl.Workbook()
    for line in sheet(". . .", "E E -", ". . .", names=["Nurses", "Ada", "Ben"]).splitlines():
        book.active.append(line.split(","))
    book.active["A2"].font = openpyxl.styles.Font(bold=True)
    book.active.column_dimensions["C"].hidden = True
    book.save(tmp_path / "rota.xlsx")
    answer = check(S8, tmp_path / "rota.xlsx")
    assert list(answer["people"]) == ["Ada", "Ben"]
    assert "read the hidden column C too" in answer["reading"]


def test_a_sliding_weekly_rest_names_the_other_way(check):
    rules, rota = (CASES / "weekly_rest/rules.toml").read_text(), CASES / "weekly_rest/sheet.csv"
    assert 'add from = "Mon"' in check(rules, rota)["breaches"][0]["text"]
    assert check(rules + 'from = "Mon"', rota)["breaches"] == []


def test_a_rotation_without_weekends(check):
    answer = check(S8, "Mon,Tue,Wed,Thu,Fri\nE,E,E,E,N\nE,L,L,L,L")
    assert (answer["breaches"], list(map("".join, answer["rows"]))) == ([], ["EEEEN--", "ELLLL--"])
    assert "took Saturdays and Sundays" in answer["reading"]


def test_other_times_count_as_work(check):
    rules = RULES.read_text() + "[runs]\nwork = { max = 2 }\n[demand]\nwork = 1"
    answer = check(rules, sheet("9-17 9-18 9-19 - - - -", "- - - 10pm-6am - E E"))
    assert [one["rule"] for one in answer["breaches"]] == ["Runs of work", "Demand for work"]
    assert [(one["hours"], one["nights"]) for one in answer["figures"].values()] == [
        (27, 0),
        (24, 1),
    ]


DAYS = "Name,2027-03-01,2027-03-02,2027-03-03\n"


@pytest.mark.parametrize(
    ("rota", "message"),
    [
        (DAYS + "Ada,E,E,E (swapped to L)", "D2 .* give one shift"),
        (DAYS + "Ada,E,E,E 10:00-18:00", "D2 .* give one shift"),
        (DAYS + "Ada,E,E,off site", "D2 .* give one shift"),
        (DAYS + "Ada,E,E,9-12 14-18", "D2 .* split shifts"),
        (DAYS + "Ada,E,E,9-5", "D2 .* 24-hour clock"),
        (DAYS + "Week 1,Ada E,Ben L,Ada L", "B2 .* this layout is not read"),
        (DAYS + "Ward 1,Ada,Ben,Ada\nWard 2,Ben,Ada,Ben", "B2 .* this layout is not read"),
        (DAYS + "08:00-09:00,Ada,Ada,Ada\n09:00-10:00,Ada,,", "rotas by the hour are not read"),
        (DAYS + "E,Ada,Ben,Ada\nL?,Ben,Ada,", r"line 3 has 'Ben' under 'L\?'"),
        (DAYS + "E,Ada,Ben,Ada\nNight,Ben,Ada,", "line 3 has 'Ben' under 'Night', which is no"),
        ("Date,Ada,Ben\n2027-03-01,E,F1\n2027-03-02,L,F1\n2027-03-03,E,F1", "C2 .* is 'F1'"),
        ("E,Date,L\nAda,2027-03-01,Ben\nBen,2027-03-02,Ada\nAda,2027-03-03,", "column A holds"),
        ("Date,Ada from,Ada to,Ben from,Ben to\n2027-03-01,6,14,6,\n2027-03-02,6,14,6,", "D2"),
        ("Date,Name,Shift\n2027-03-01,Ada,E\n2027-03-01,Ada,L", "two entries .* C2 and cell C3"),
        ("Date,Name,Shift\n2027-03-01,Ada,E\nsoon,Ben,L\n2027-03-02,Ada,E", "A3 is 'soon'"),
        ("Date,Name,Shift\n01/02/2027,Ada,E\n02/01/2027,Ben,L", "may be .* add --first-day"),
        ("From,To,Name,Shift\n2027-03-01,2027-03-05,Ada,E", "B2 .* several days .* not read"),
        ("Date,Ada from,Ada to\n2027-03-01,6,14\n2027-03-02,6,\n2027-03-03,6,14", "cell B3"),
        ("Name,2027-03-01,2027-03-02,2027-03-04,2027-03-05\nAda,E,E,E,E", "D1 .* 1 day .* missing"),
        (",March 2027\nName,29,30,1,2\nAda,E,E,E,E", "run from 29 to 2, but"),
    ],
)
def test_what_is_in_doubt_is_refused_without_advice_that_would_hide_work(command, rota, message):
    status, _, error = command("check", RULES, rota=rota)
    assert (status, bool(re.search(message, error)), "off = [" in error) == (2, True, False), error


@pytest.mark.parametrize(
    "rota",
    [
        "Date,Shift,Name\n2027-03-01,E,Ada\n,L,Ben\n2027-03-02,E,Ben\n,L,\n2027-03-04,,",
        "Name,Start,End\nAda,2027-03-01 06:00,2027-03-01 14:00\nBen,2027-03-01 14:00,"
        "2027-03-01 22:00\nBen,2027-03-02 06:00,2027-03-02 14:00",
        "Date, Ada from, Ada to, Ben from, Ben to\n2027-03-01, 6.0, 14.0, 14, 22\n"
        "2027-03-02, , , 6, 14\nTotal, 8, , 16, ",
        "Date,E,L,Notes\n2027-03-01,Ada (desk),Ben,\n2027-03-02,Ben,-,Stocktaking",
    ],
)
def test_further_lists_of_duties(check, rota):
    people = check(RULES, rota)["people"]
    assert {name: "".join(row).rstrip("-") for name, row in people.items()} == {
        "Ada": "E",
        "Ben": "LE",
    }


def test_a_list_of_duties_is_planned_again_with_few_changes(fill):
    rules = RULES.read_text() + "[leave]\nS = 0\n[demand]\nE = 1\n[people.Cal]"
    rota = "Date,E,S\n2027-03-01,Ada,\n2027-03-02,Ada,Ben\n2027-03-03,Ada,\n2027-03-04,,Ada"
    found = fill(rules, rota, "--replan")[1]
    assert (found["people"]["Ada"], found["changes"]) == (["E", "E", "E", "S"], [])
    assert (found["breaches"], list(found["people"])) == ([], ["Ada", "Ben", "Cal"])


def test_a_list_of_duties_is_planned_from_its_first_date_without_a_shift(fill):
    rules = RULES.read_text() + "[demand]\nE = 1"
    found = fill(rules, "Date,E\n2027-03-01,Ada\n2027-03-02,Ben\n2027-03-03,\n2027-03-04,")[1]
    assert (found["from"], found["breaches"]) == ("2027-03-03", [])


def test_nobody_is_planned_on_a_day_that_the_sheet_leaves_out(fill):
    rules = RULES.read_text() + "[demand]\nE = { min = 0 }\n[people.P1]\nhours = 56"
    found = fill(rules, "Name,2027-03-05,2027-03-06,2027-03-08\nP1,,,", "--replan")[1]
    assert found["people"]["P1"] == ["E", "E", "-", "E"]
