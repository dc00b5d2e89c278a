"""The workbook and the picture, and the files that no output may destroy."""

import json
import shutil

import openpyxl
import pytest
from commands import MONDAY, sheet
from harness import ROOT

from cpcyclic.colours import colour
from cpcyclic.rostering.formats.picture import figure_of
from cpcyclic.rostering.formats.planner import parse_plan
from cpcyclic.rostering.judging import breaches
from cpcyclic.rostering.plan import WEEKDAYS
from cpcyclic.rostering.rota import Joining, Rota

CREWS, STORED = ROOT / "examples/crews.toml", ROOT / "tests/stored"


def test_the_workbook_is_fit_to_pin_up(command, tmp_path):
    rows = json.loads(command("roster", CREWS, "--xlsx", tmp_path / "a.xlsx", "--json")[1])["rows"]
    page = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    lines = list(page.iter_rows(values_only=True))
    shades = {(cell.value, cell.fill.fgColor.rgb) for row in page["B2:H5"] for cell in row}
    assert len({shade for value, shade in shades if value != "-"}) == 2
    assert page["G1"].fill.fgColor.rgb == page["H1"].fill.fgColor.rgb != page["F1"].fill.fgColor.rgb
    assert [line[8:10] for line in lines[1:5]] == [
        (12 * (7 - r.count("-")), r.count("N")) for r in rows
    ]
    assert lines[6][:8] == ("Total D", *[1] * 7)
    assert ("N", "19:00-07:00, 12 hours") in [line[:2] for line in lines]
    assert (page.freeze_panes, page.print_title_rows, page.page_setup.fitToWidth) == (
        "B2",
        "$1:$1",
        1,
    )


def test_only_a_workbook_of_ours_is_replaced(command, tmp_path):
    ours, released, theirs = (tmp_path / f"{name}.xlsx" for name in "abc")
    shutil.copy(STORED / "crews-0.2.xlsx", released)
    shutil.copy(STORED / "sheets/two_sheets.xlsx", theirs)
    assert command("check", CREWS, rota=released)[0] == 0
    assert [command("roster", CREWS, "--xlsx", path)[0] for path in (ours, ours, released)] == [
        0
    ] * 3
    book = openpyxl.load_workbook(ours)
    book.active["B2"] = "swapped"
    book.save(ours)
    for flag, path in ("--xlsx", theirs), ("--csv", theirs), ("--xlsx", ours):
        before = path.read_bytes()
        status, _, error = command("roster", CREWS, flag, path)
        assert (status, path.read_bytes()) == (2, before)
        assert "a workbook that cpcyclic did not write" in error


def test_no_picture_replaces_an_input(command, tmp_path):
    plan, rota = shutil.copy(CREWS, tmp_path / "plan.svg"), tmp_path / "rota.png"
    shutil.copy(ROOT / "examples/dupont.csv", rota)
    for path in plan, rota:
        assert "itself; give another name" in command("check", plan, "--plot", path, rota=rota)[2]
    assert command("check", plan, rota=rota)[0] == 0


def test_the_picture_names_cells_rows_and_breaches():
    plan = parse_plan(
        "[shifts]\n'$E' = '06:00-14:00'\n_N = '22:00-06:00'\n[[rest]]\nname = '$x^'\nhours = 11"
    )
    rota = Rota([("_N", "$E", *"-----"), *[("$E",) * 7] * 39])
    figure = figure_of(WEEKDAYS, rota, plan, "$Ward^", breaches(plan, rota))
    figure.draw_without_rendering()
    (ax,) = figure.axes
    assert ax.get_title("left") == "$Ward^"
    assert [label.get_text() for label in ax.get_yticklabels()] == list(map(str, range(1, 41)))
    assert [text.get_text() for text in ax.texts].count("$E") == 274
    assert ax.get_legend().get_texts()[-1].get_text() == "1: $x^ (1 breach)"


def test_thirty_shifts_have_thirty_colours():
    parts = [[int(colour(i)[k : k + 2], 16) for k in (1, 3, 5)] for i in range(30)]
    gaps = [sum(abs(x - y) for x, y in zip(a, b)) for i, a in enumerate(parts) for b in parts[:i]]
    assert min(gaps) > 20


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (
            "call32",
            "Too many staff: the demand takes 776 to 1000 hours a week, and 32 rows must work",
        ),
        ("fire", "With weeks = 2 there is one"),
    ],
)
def test_why_there_is_no_rota(command, name, words):
    status, out, _ = command("roster", STORED / f"sheets/{name}.toml", "--time-limit", 60)
    assert (status, words in out) == (1, True), out


def test_the_past_is_marked_in_the_workbook_and_the_picture(fill, tmp_path):
    rules = '[shifts]\nE = "06:00-14:00"\n[demand]\nE = 1\n'
    fill(rules, sheet("E . ."), "--xlsx", tmp_path / "a.xlsx")
    page = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    past, planned = page["B2"], page["C2"]
    assert (past.value, past.font.i, planned.value, planned.font.i) == ("E", True, "E", False)
    assert past.fill.fgColor.rgb != planned.fill.fgColor.rgb
    assert "Note: the pale days, before 2027-03-02, are the past." in [c.value for c in page["A"]]
    rota = Rota([("E",) * 3], Joining.PEOPLE, ["Ada"], start=MONDAY, past=1)
    (ax,) = figure_of([], rota, parse_plan(rules), "", []).axes
    first, second, third = map(tuple, ax.images[0].get_array()[0])
    assert first != second == third
    assert ax.get_legend().get_texts()[-1].get_text() == "pale: the past, before 2027-03-02"
