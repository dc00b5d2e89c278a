"""One rota in seeded random layouts: it is always read the same."""

import csv
import datetime
import itertools
import random

import openpyxl
import pytest
from harness import ROOT

from cpcyclic.rostering.formats.files import FormatError
from cpcyclic.rostering.formats.planner import parse_plan
from cpcyclic.rostering.formats.sheets import Hints, read_rota
from cpcyclic.rostering.judging import breaches
from cpcyclic.rostering.rota import Joining, Rota

S8 = (ROOT / "tests/stored/sheets/s8.toml").read_text()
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


TIMES = {"E": ("06:00", "14:00"), "L": ("14:00", "22:00"), "N": ("22:00", "06:00")}
OTHER_TIMES = ["09:00-17:00", "07:30-15:45", "20:00-08:00", "09:00-18:00", "09:00-19:00"]


def random_rota(rng, values, left_out=()):
    """Everybody works on the first and the last day, so that a list of duties shows them."""
    names = rng.sample(["Ada", "Ben Ng", "P1", "P2", "P3", "Zoë", "Sam", "Mar"], rng.randint(2, 5))
    start = datetime.date(2027, 12, 1) + datetime.timedelta(rng.randrange(90))
    dates = [start + datetime.timedelta(day) for day in range(rng.randint(16, 35))]
    shown = [date for date in dates if date.weekday() not in left_out]
    dates = dates[dates.index(shown[0]) : dates.index(shown[-1]) + 1]
    rows = [
        tuple(
            rng.choice("ELN" if date in (dates[0], dates[-1]) else values) if date in shown else "-"
            for date in dates
        )
        for _ in names
    ]
    return Rota(rows, Joining.PEOPLE, names, dates[0].weekday(), dates[0]), shown


def turned(lines):
    width = max(map(len, lines))
    return list(map(list, zip(*(line + [""] * (width - len(line)) for line in lines))))


def clock_writer(rng):
    return rng.choice(
        [
            str,
            lambda time: time.removeprefix("0").removesuffix(":00"),
            lambda time: time.replace(":", ""),
            datetime.time.fromisoformat,
        ]
    )


def start_and_end(value, as_time):
    ends = TIMES.get(value) or value.split("-") * (value in OTHER_TIMES)
    return list(map(as_time, ends)) or [value.strip("-"), ""]


def by_duty(rng, rota, dates, as_date):
    """With a column of shifts, two of times, or all three."""
    as_time, kind = clock_writer(rng), rng.choice(["shift", "times", "both"])
    groups = [["Date"], [rng.choice(["Name", "Employee", "Who"])], ["Ward"], ["Day"]]
    groups += [["Shift"]] * (kind != "times") + [["Start", "End"]] * (kind != "shift")
    titles = [title for group in rng.sample(groups, len(groups)) for title in group]
    duties = [
        (name, date, value)
        for date in dates
        for name, row in zip(rota.names, rota.rows)
        if (value := row[(date - rota.start).days]) != "-"
    ]
    duties.sort(key=rng.choice([lambda duty: 0, lambda duty: duty[0], lambda duty: rng.random()]))
    lines = [titles]
    for name, date, value in duties:
        start, end = start_and_end(value, as_time)
        cells = {"Date": as_date(date), "Ward": "Ward 3", "Day": f"{date:%a}", "Shift": value}
        cells |= {"Start": start if end or kind == "times" else "", "End": end}
        lines.append([cells.get(title, name) for title in titles])
    return [lines]


def by_shift(rng, rota, dates, as_date):
    """Names under the shifts, or beside them in a block for each week or so."""
    is_down, between = rng.random() < 0.5, rng.choice([", ", " / ", "\n", None])
    blocks, size = [], len(dates) if is_down else rng.choice([len(dates), 10])
    for first in range(0, len(dates), size):
        days = [(date - rota.start).days for date in dates[first : first + size]]
        lines = [["Date", *(as_date(rota.date(day)) for day in days)]]
        for value in "E", "L", "N", "AL":
            names = [[n for n, row in zip(rota.names, rota.rows) if row[d] == value] for d in days]
            if between:
                lines.append([value, *map(between.join, names)])
                continue
            for place in range(max(1, *map(len, names))):
                lines.append([value * (not place), *("".join(n[place:][:1]) for n in names)])
        blocks.append(turned(lines) if is_down else lines)
    return blocks


def from_and_to(rng, rota, dates, as_date):
    """Two columns for each person, or two for each date."""
    as_time, titles = (
        clock_writer(rng),
        rng.choice([("from", "to"), ("Start", "End"), ("In", "Out")]),
    )
    cells = [
        [start_and_end(row[(date - rota.start).days], as_time) for date in dates]
        for row in rota.rows
    ]
    across, down = list(map(as_date, dates)), rota.names
    if rng.random() < 0.5:
        across, down, cells = down, across, list(zip(*cells))
    header = [["", *(text for one in across for text in (one, ""))], ["", *titles * len(across)]]
    if across is rota.names and rng.random() < 0.5:
        header = [["Date", *(f"{name} {title}" for name in across for title in titles)]]
    lines = [[label, *(cell for pair in own for cell in pair)] for label, own in zip(down, cells)]
    return [header + lines]


def by_person(rng, rota, dates, as_date):
    """With notes in some cells, and perhaps in a block for each calendar week."""
    is_down, is_weekly, week = rng.random() < 0.3, rng.random() < 0.4, rng.choice(WEEKS).split()

    def written(value):
        note = rng.choice(["", "", "", " (desk)", ": till", " - with a trainee"])
        return value + note * (value != "-")

    blocks = []
    for _, own in itertools.groupby(
        dates, lambda d: is_weekly and not is_down and d.isocalendar()[1]
    ):
        own = list(own)
        header = [list(map(as_date, own)), [week[date.weekday()] for date in own]]
        lines = [[written(row[(date - rota.start).days]) for date in own] for row in rota.rows]
        block = with_extras(rng, header[: rng.randint(1, 2)], lines, ["Name", *rota.names])
        blocks.append(turned(block) if is_down else block)
    return blocks


@pytest.mark.parametrize("layout", [by_duty, by_shift, from_and_to, by_person])
@pytest.mark.parametrize("seed", range(40))
def test_a_dated_rota_is_the_same_in_the_other_layouts(tmp_path, layout, seed):
    rng, path = random.Random(seed), tmp_path / "rota.xlsx"
    values = ["E", "L", "N", "-", "-", "AL"]
    values += OTHER_TIMES * (layout is not by_shift and rng.random() < 0.4)
    rota, dates = random_rota(rng, values, rng.choice([(), (), (6,), (5, 6), (0,)]))
    saved(rng, [layout(rng, rota, dates, rng.choice(DATES))], path)
    reading = read_rota(path, PLAN)
    read = reading.rota
    assert (read.start, dict(zip(read.names, read.rows))) == (
        rota.start,
        dict(zip(rota.names, rota.rows)),
    )
    if layout is not by_duty:
        assert ("which the sheet leaves out" in reading.sentence) == (len(dates) < rota.width)


@pytest.mark.parametrize("seed", range(30))
def test_days_of_the_month_under_their_months(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "rota.xlsx"
    rota, dates = random_rota(rng, ["E", "L", "N", "-"])
    year = rng.choice(["", " %Y"])
    months = [f"{date:%B{year}}" * (date.day == 1 or date == dates[0]) for date in dates]
    lines = [[name, *row] for name, row in zip(rota.names, rota.rows)]
    saved(rng, [[[["", *months], ["Name", *(date.day for date in dates)], *lines]]], path)
    is_told = not year or dates[0].day == 1
    assert read_rota(path, PLAN, Hints(first_day=rota.start if is_told else None)).rota == rota
