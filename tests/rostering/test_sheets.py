"""Sheets as people keep them: users' files, and one rota in random layouts."""

import csv
import datetime
import json
import random

import openpyxl
import pytest
from harness import ROOT

from cpcyclic.rostering.formats.files import FormatError
from cpcyclic.rostering.formats.planner import parse_plan
from cpcyclic.rostering.formats.sheets import read_rota
from cpcyclic.rostering.judging import breaches
from cpcyclic.rostering.rota import Joining, Rota

SHEETS = ROOT / "tests/stored/sheets"
S8 = (SHEETS / "s8.toml").read_text()


@pytest.mark.parametrize(
    ("sheet", "plan", "status", "words"),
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
def test_users_sheets(command, sheet, plan, status, words):
    found, *printed = command("check", SHEETS / f"{plan}.toml", rota=SHEETS / sheet)
    assert (found, [word for word in words if word not in "".join(printed)]) == (status, [])


@pytest.mark.parametrize(
    ("sheet", "top", "flags", "figure"),
    [
        ("named_false_breach.csv", "", ["--lines", "people"], {"nights": 5}),
        ("month_31.csv", "", ["--first-day", "2026-03-01"], {"hours": 176, "free_weekends": 4}),
        ("off_words.csv", "off = ['RD', 'X']", [], {"average_hours": 40}),
        ("leave.csv", "leave = { AL = 7.5 }", [], {"average_hours": 39.5}),
        ("two_sheets.xlsx", "", ["--worksheet", "Weeks 1-2"], {"nights": 0}),
    ],
)
def test_flags_and_keys_that_settle_a_sheet(command, sheet, top, flags, figure):
    status, out, _ = command("check", f"{top}\n{S8}", "--json", *flags, rota=SHEETS / sheet)
    figures = json.loads(out)["figures"]
    assert status == 0
    assert figure.items() <= figures.get("Ann", figures).items()


@pytest.mark.parametrize(
    ("sheet", "status", "words"),
    [
        ("Name,2027-03-06,2027-03-07\nAda,N,E\nBen,E,E", 1, "Ada, Sat 2027-03-06: a rest of 0"),
        ("Date,Ada,Ben\n2027-03-06,N,E\n2027-03-07,E,E", 1, "Ada, Sat 2027-03-06: a rest of 0"),
        ("Name,2027-03-06\nAda,N\nBen,E", 2, "at least two dates in a row"),
        ("2027-03-01,E,E,E,L,L,-,-", 0, "one rotation of 1 row of 7 days"),
        ("2027-03-01,E,E,E,L,L,-,-\n2027-03-08,E,E,E,L,L,-,-", 0, "one rotation of 2 rows"),
    ],
)
def test_two_dates_are_a_header_and_dates_of_weeks_are_not(command, sheet, status, words):
    found, *printed = command("check", S8, rota=sheet)
    assert found == status
    assert words in "".join(printed)


def test_a_breach_on_a_dated_sheet_names_the_person_and_the_date(command):
    plan = f"{S8}[demand]\nE = {{ min = [1, 0, 0, 0, 0, 0, 0] }}"
    sheet = "Name,28.2.2026,1.3.2026,2.3.2026\nAda,N,E,-\nBen,-,L,L"
    answer = json.loads(command("check", plan, "--json", rota=sheet)[1])
    assert [(one["person"], one["date"], one["weekday"]) for one in answer["breaches"]] == [
        ("Ada", "2026-02-28", "Sat"),
        (None, "2026-03-02", "Mon"),
    ]
    assert answer["reading"].startswith("Read B2:D3 as 2 people on 3 days from Saturday")
    assert [answer["figures"][name]["shortest_rest"] for name in ("Ada", "Ben")] == [0, 16]
    assert command("check", S8, "--from", "2026-03-02", rota=sheet)[0] == 0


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


PLAN = parse_plan(
    "off = ['RD']\n"
    + S8.replace("weeks = 4", "weeks = 2")
    + "[leave]\nAL = 8\n[runs]\nwork = [2, 4]\n[[whole_weekends]]\n[demand]\nN = [1,1,1,1,1,0,0]"
)
WEEKS = [
    "Mon Tue Wed Thu Fri Sat Sun",
    "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "Mo Di Mi Do Fr Sa So",
    "lun. mar. mer. jeu. ven. sam. dim.",
    "Lunes Martes Miércoles Jueves Viernes Sábado Domingo",
    "ma di wo do vr za zo",
    "pn wt śr cz pt sb nd",
    "M T W T F S S",
]
DATES = [
    *(
        f"{{:{form}}}".format
        for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y")
    ),
    *(f"{{:{form}}}".format for form in ("%a %d %B %Y", "%b %d, %Y", "%Y-%m-%d 00:00:00")),
    lambda date: str(date.toordinal() - 693_594),
    lambda date: date,
]


def cell_writer(rng):
    times = {"E": "06:00-14:00", "L": "2pm-10pm", "N": "2200 – 0600"} if rng.random() < 0.2 else {}
    words, case = {**times, "-": rng.choice(["-", "", "OFF", "RD"])}, rng.choice([str, str.lower])
    return lambda value: case(words.get(value, value))


def with_extras(rng, header, lines, labels):
    """A block under its header, with totals beside and below it at times."""
    width, has_hours, grade = len(header[0]), rng.random() < 0.5, ["Band 5"] * rng.randrange(2)
    block = [
        [labels[0] * (not i), *["Grade"] * len(grade), *one, *["Hours"] * has_hours]
        for i, one in enumerate(header)
    ]
    block += [[name, *grade, *line, *["37.5"] * has_hours] for name, line in zip(labels[1:], lines)]
    totals = ["Total", *[""] * len(grade), *(str(rng.randrange(3)) for _ in range(width))]
    return block + [totals] * rng.randrange(2)


def saved(rng, pages, path):
    """Each page is a list of blocks."""
    key = [[], ["Key"], ["E", "06:00-14:00"], ["RD", "rest day"], [], ["Approved by the manager"]]
    grids = [
        [
            *[["Ward 3 rota"], []] * rng.randrange(2),
            *(line for b in page for line in [*b, []]),
            *key * rng.randrange(2),
        ]
        for page in pages
    ]
    if len(pages) > 1 or rng.random() < 0.3:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for number, grid in enumerate(grids, 1):
            sheet = book.create_sheet(f"Part {number}")
            for line in grid:
                sheet.append([cell or None for cell in line])
        book.save(path)
        return
    with path.open("w", newline="", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"])) as file:
        csv.writer(file, delimiter=rng.choice(",;\t")).writerows(grids[0])


def verdict(rota):
    return sorted(map(str, breaches(PLAN, rota)))


@pytest.mark.parametrize("seed", range(120))
def test_a_dated_rota_has_one_verdict_in_any_layout(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "rota.xlsx"
    names = rng.sample(["Ada", "Ben Ng", "Nurse 3", "Zoë", "Sam", "Mar"], rng.randint(2, 5))
    start, n = (
        datetime.date(2027, 12, 1) + datetime.timedelta(rng.randrange(90)),
        rng.randint(7, 35),
    )
    rota = Rota(
        [tuple(rng.choices(["E", "L", "N", "-", "-", "AL"], k=n)) for _ in names],
        *(Joining.PEOPLE, names, start.weekday(), start),
    )
    write, as_date, week = cell_writer(rng), rng.choice(DATES), rng.choice(WEEKS).split()
    size, is_down, has_weekdays = rng.choice([n, n, 7, 14]), rng.random() < 0.3, rng.random() < 0.5
    blocks = []
    for first in range(0, n, n if is_down else size):
        days = range(first, n if is_down else min(n, first + size))
        header = [[as_date(rota.date(day)) for day in days]]
        if has_weekdays:
            header.insert(rng.randrange(2), [week[rota.weekday(day)] for day in days])
        order = rng.sample(range(len(names)), len(names)) if first else range(len(names))
        lines = [[write(rota.rows[i][day]) for day in days] for i in order]
        block = with_extras(rng, header, lines, ["Name", *(names[i] for i in order)])
        width = max(map(len, block))
        padded = [line + [""] * (width - len(line)) for line in block]
        blocks.append(list(map(list, zip(*padded))) if is_down else block)
    saved(
        rng,
        [[block] for block in blocks] if rng.random() < 0.3 and n % size > 2 else [blocks],
        path,
    )
    read = read_rota(path, PLAN).rota
    assert read == rota
    assert verdict(read) == verdict(rota) != []


@pytest.mark.parametrize("seed", range(60))
def test_weeks_that_a_title_or_a_column_names_are_joined_by_name(tmp_path, seed):
    rng, path, names = random.Random(seed), tmp_path / "rota.xlsx", ["Ada", "Ben Ng", "Zoë"]
    start = datetime.date(2027, 12, 1) + datetime.timedelta(rng.randrange(90))
    rows = [tuple(rng.choices(["E", "L", "N", "-", "AL"], k=21)) for _ in names]
    week, as_date = WEEKS[0].split(), rng.choice(DATES[:-2])
    header = week[start.weekday() :] + week[: start.weekday()]
    title, day = rng.choice([("Week commencing", 0), ("W/C", 0), ("Week ending", 6)])
    labels = [as_date(start + datetime.timedelta(7 * i + day)) for i in range(3)]
    way = rng.choice(["titles", "dates", "numbers"])
    if way == "numbers":
        title, labels = "Week", rng.choice([["1", "2", "3"], ["Wk 52", "Wk 1", "Wk 2"]])
    lines = [
        [label, name, *row[7 * i : 7 * i + 7]]
        for i, label in enumerate(labels)
        for name, row in zip(names, rows)
    ]
    if way == "titles":
        blocks = [
            [[f"{title} {label}"], ["Name", *header], *(one[1:] for one in lines[3 * i :][:3])]
            for i, label in enumerate(labels)
        ]
    else:
        lines.sort(key=rng.choice([lambda line: 0, lambda line: line[1]]))
        blocks = [[[title, "Name", *header], *lines]]
    saved(rng, [blocks], path)
    first_date = None if way == "numbers" else start
    assert read_rota(path, PLAN).rota == Rota(
        rows, Joining.PEOPLE, names, start.weekday(), first_date
    )


def test_a_missing_week_in_a_column_of_weeks_is_an_error(tmp_path):
    lines = [f"{name},{week},E,E,E,E,E,-,-" for name in ("Ada", "Ben") for week in (1, 3)]
    path = tmp_path / "rota.csv"
    path.write_text("\n".join(["Name,Week,Mon,Tue,Wed,Thu,Fri,Sat,Sun", *lines]))
    with pytest.raises(FormatError, match=r"column B has the weeks \['1', '3'\]; number them"):
        read_rota(path, PLAN)


@pytest.mark.parametrize("seed", range(60))
def test_a_rotation_has_one_verdict_in_any_layout(tmp_path, seed):
    rng, path, size = random.Random(seed), tmp_path / "rota.xlsx", 2 + seed % 5
    days, first = rng.choices(["E", "L", "N", "-", "-", "AL"], k=7 * size), rng.choice([0, 0, 6, 2])
    turned, write, week = days[first:] + days[:first], cell_writer(rng), rng.choice(WEEKS).split()
    lines = [list(map(write, turned[7 * i : 7 * i + 7])) for i in range(size)]
    header, label = [week[first:] + week[:first]], rng.choice(["{}", "Week {}"]).format
    cut = rng.choice([size, size, 1])
    blocks = [
        with_extras(rng, header, lines[a:b], ["Row", *(label(i + 1) for i in range(a, b))])
        for a, b in [(0, cut), (cut, size)]
        if a < b
    ]
    saved(rng, [[block] for block in blocks] if rng.random() < 0.3 else [blocks], path)

    def found(rota):
        return sorted((one.rule, one.weekday or "", one.what) for one in breaches(PLAN, rota))

    assert found(read_rota(path, PLAN).rota) == found(Rota(list(zip(*[iter(days)] * 7)))) != []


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
