"""`--keep-layout`: the planner's own workbook comes back."""

import datetime
import re
import zipfile

import openpyxl
import pytest
from commands import MONDAY, sheet
from openpyxl.styles import PatternFill

PLAN = 'off = ["RD"]\n[shifts]\n"=E" = "06:00-14:00"\n[leave]\nAL = 8\n[demand]\n"=E" = 1\n'


def rewritten(path, change, **more_parts):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    parts["xl/worksheets/sheet2.xml"] = change(parts["xl/worksheets/sheet2.xml"])
    with zipfile.ZipFile(path, "w") as new:
        for name, content in (parts | more_parts).items():
            new.writestr(name, content)


@pytest.fixture
def theirs(tmp_path):
    """As a spreadsheet saves it: each formula has its result."""
    book, path = openpyxl.Workbook(), tmp_path / "theirs.xlsx"
    book.active.title = "Phones"
    book.active.append(["Ada", "0123"])
    rota = book.create_sheet("March")
    rota.append(["Name", MONDAY, "=B1+1", "=C1+1", "=D1+1", "Shifts"])
    rota.append(["=Phones!A1", "RD", "AL", None, None, "=COUNTA(B2:E2)"])
    rota.append(["Ben", "'=E", "'=E (desk)", "off?", None, "=COUNTA(B3:E3)"])
    rota.append(["Cal", "RD", None, None, "off*", "=COUNTA(B4:E4)"])
    for cell in rota[1][1:5]:
        cell.number_format = "ddd d"
    rota["E2"].fill = PatternFill("solid", "FFFF00")
    rota.merge_cells("C4:D4")
    rota.column_dimensions["A"].width = 33
    book.save(path)
    results = {"C1": 46448, "D1": 46449, "E1": 46450, "A2": "Ada", "F2": 2, "F3": 3, "F4": 2}

    def with_result(found):
        kind = ' t="str"' * isinstance(results[found[1]], str)
        return f'<c r="{found[1]}"{kind}{found[2]}<v>{results[found[1]]}</v>'

    rewritten(
        path,
        lambda xml: re.sub(r'<c r="(\w+)"([^>]*><f>[^<]*</f>)<v(?: ?/>|></v>)', with_result, xml),
    )
    return path


def test_only_the_planned_cells_change(fill, check, theirs, tmp_path):
    out, before = tmp_path / "out.xlsx", theirs.read_bytes()
    for _ in range(2):  # A copy that nobody has changed may be replaced.
        status, found, said = fill(PLAN, theirs, "--keep-layout", "--xlsx", out)
    old, new = (openpyxl.load_workbook(path) for path in (theirs, out))
    changed = {
        cell.coordinate: cell
        for row in new["March"]
        for cell in row
        if cell.value != old["March"][cell.coordinate].value
    }
    assert (status, theirs.read_bytes(), "cannot keep" in said) == (0, before, False)
    assert sorted(changed) == ["C4", "D2", "D3", "D4", "E2", "E3"]
    assert {(cell.value, cell.data_type) for cell in changed.values()} == {
        ("RD", "s"),
        ("'=E", "s"),
    }
    assert list(new["Phones"].values) == [("Ada", "0123")]
    assert (new["March"]["E2"].fill.fgColor.rgb, new["March"]["C1"].number_format) == (
        "00FFFF00",
        "ddd d",
    )
    assert new["March"].column_dimensions["A"].width == 33
    assert check(PLAN, out)["people"] == found["people"]
    results = openpyxl.load_workbook(out, data_only=True)["March"]
    assert (results["E1"].value, results["F2"].value) == (datetime.datetime(2027, 3, 4), None)


def test_what_cannot_be_kept_is_said_before_planning(command, theirs, tmp_path):
    parts = {"xl/vbaProject.bin": "", "xl/drawings/drawing1.xml": "<xdr:wsDr><xdr:sp ></xdr:wsDr>"}
    rewritten(theirs, str, **parts)
    _, out, _ = command(
        "roster", PLAN, "--keep-layout", "--xlsx", tmp_path / "out.xlsx", rota=theirs
    )
    assert "cannot keep: macros, shapes and text boxes." in out.splitlines()[2]


def test_days_that_run_down_over_two_worksheets(fill, check, tmp_path):
    book, path, out = openpyxl.Workbook(), tmp_path / "theirs.xlsx", tmp_path / "out.xlsx"
    for page, names in (book.active, ["Ada", "Ben"]), (book.create_sheet(), ["Ben"]):
        page.append(["Date", *names])
        for day in range(3):
            page.append([MONDAY + datetime.timedelta(day + 3 * book.index(page))])
    book.save(path)
    found = fill(PLAN, path, "--keep-layout", "--xlsx", out, "--replan")[1]
    assert found["people"] == {"Ada": ["=E"] * 3 + ["-"] * 3, "Ben": ["-"] * 3 + ["=E"] * 3}
    assert check(PLAN, out)["people"] == found["people"]


def test_what_cannot_come_back_is_refused_before_planning(command, theirs, tmp_path):
    book, listed, out = openpyxl.Workbook(), tmp_path / "list.xlsx", tmp_path / "out.xlsx"
    for line in ["Date", "Name", "Shift"], [MONDAY, "Ada", "AL"], [MONDAY, "Ben", "RD"]:
        book.active.append(line)
    book.save(listed)
    for rota, flags, message in [
        (theirs, [], "add --xlsx FILE"),
        (theirs, ["--xlsx", theirs], "the sheet itself"),
        (sheet(". . ."), ["--xlsx", out], "copies a workbook"),
        (listed, ["--xlsx", out], "one cell for each person and day"),
    ]:
        status, _, error = command("roster", PLAN, "--keep-layout", *flags, rota=rota)
        assert (status, message in error, out.exists()) == (2, True, False)
