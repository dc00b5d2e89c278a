"""A rota is read as people save it."""

import openpyxl
import pytest

from cpcyclic.rostering.formats.csv_file import write_csv
from cpcyclic.rostering.formats.files import FormatError
from cpcyclic.rostering.formats.planner import parse_plan
from cpcyclic.rostering.formats.sheets import read_rota
from cpcyclic.rostering.formats.workbook import write_workbook
from cpcyclic.rostering.rota import Rota

WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
HEADER = ",".join(WEEK)
ROWS = [tuple("EEL----"), tuple("-NN--E-")]


def plan_for(*names, top=""):
    return parse_plan(
        f"{top}\n[shifts]\n" + "".join(f"'{name}' = '06:00-14:00'\n" for name in names)
    )


def read(tmp_path, content, plan=None):
    (path := tmp_path / "rota.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return read_rota(path, plan or plan_for(*"ELN")).rota


def said(tmp_path, top=""):
    return read_rota(tmp_path / "rota.csv", plan_for(*"ELN", top=top)).sentence


@pytest.mark.parametrize(
    "text",
    [
        "E,E,L,-,-,-,-\n-,N,N,-,-,E,-",
        "e,e,l,,,,\r\nOFF,n,n,off,–,e,\r\n",
        "E,E,L\n,N,N,,,E",
        "E E L - - - -\n-  N N - - E -",
        "sep=;\nAda;E;E;L;;;;\nBen, B.;;N;N;;;E;",
        "E.\tE\tE\tL\t\t\t\t\nN\t\tN\tN\t\t\tE\t",
        "1,Ada,E,E,L,-,-,-,-,24\n2,Ben,-,N,N,-,-,E,-,24",
        f"Ward 3, 2027\n\n{HEADER}\n\nE,E,L,-,-,-,-\n,,,,,,\n-,N,N,-,-,E,-\n,,,,,,",
        f",,,,,,,,\n,Name,{HEADER.upper()},Hours\n,Ada,E,E,L,,,,,24\n,Ben,,N,N,,,E,,24",
        "Ward 3,,,,,,\nE,E,L,-,-,-,-\n-,N,N,-,-,E,-",
        "Name;Mo;Di;Mi;Do;Fr;Sa;So\nAda;E;E;L;;;;\nBen;;N;N;;;E;",
        "|1|2|3|4|5|6|7\n1| E |E|L|-|-|-|-\n2|-|N|N|-|-|E|-",
        ",M,T,W,T,F,S,S\nAda,E,E,L,,,,\nBen,,N,N,,,E,",
        ",4 Jan,5 Jan,6 Jan,7 Jan,8 Jan,9 Jan,10 Jan\nAda,E,E,L,,,,\nBen,,N,N,,,E,",
    ],
)
def test_layouts(tmp_path, text):
    assert read(tmp_path, text).rows == ROWS


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"]
)
def test_encodings(tmp_path, encoding):
    content = "Zoë;FRÜH;früh;;;;;\nÅsa;;;Früh;;;;".encode(encoding)
    rows = read(tmp_path, content, plan_for("Früh")).rows
    assert rows == [("Früh", "Früh", *"-----"), ("-", "-", "Früh", *"----")]


@pytest.mark.parametrize(("write", "name"), [(write_csv, "a.csv"), (write_workbook, "a.xlsx")])
@pytest.mark.parametrize("days", [WEEK, WEEK * 2, [str(day + 1) for day in range(14)]])
def test_what_is_written_is_read_and_names_stay_text(tmp_path, write, name, days):
    names = ["=1+1", "1", "2", "MAR1", "a;b", "x, y", "Früh"]
    rows = [tuple(names * 2)[: len(days)], ("-",) * len(days), ("1",) * len(days)]
    write(tmp_path / name, days, Rota(rows), *[plan_for(*names), "A&B"] * (write is write_workbook))
    assert read_rota(tmp_path / name, plan_for(*names)).rota == Rota(rows)
    if write is write_workbook:
        sheet = openpyxl.load_workbook(tmp_path / name).active
        assert "f" not in {cell.data_type for row in sheet.iter_rows() for cell in row}


def test_a_week_off_in_empty_cells(tmp_path):
    named = read(tmp_path, "Ada,E,E,L,,,,\nCal,,,,,,,\nBen,,N,N,,,E,")
    assert named.rows == [ROWS[0], ("-",) * 7, ROWS[1]]
    assert "took line 2 as having every day off" in said(tmp_path)
    bare = "E,E,L,,,,\n,,,,,,\n,N,N,,,E,"
    assert read(tmp_path, bare).rows == ROWS
    assert read(tmp_path, bare, plan_for(*"ELN", top="rows = 3")).rows == named.rows
    noted = f"Name,{HEADER}\nAda,E,E,L,,,,\nBen,,N,N,,,E,\nDraft,,,,,,,"
    assert read(tmp_path, noted, plan_for(*"ELN", top="rows = 2")).rows == ROWS
    assert "skipped line 4 (the note 'Draft')" in said(tmp_path, top="rows = 2")


def test_a_workbook_with_a_title_merged_cells_and_numbers(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for row in ["Ward 3"], [], [None, *WEEK], ["Ada", 1, None, None, 2.0], ["Ben", "off", 2]:
        book.active.append(row)
    book.active.merge_cells("A1:H1")
    book.active.merge_cells("B4:D4")
    book.save(path)
    assert read_rota(path, plan_for("1", "2")).rota.rows == [tuple("1112---"), tuple("-2-----")]
    book.active["H5"] = "=B4"
    book.save(path)
    with pytest.raises(FormatError, match="cell H5 is a formula with no value"):
        read_rota(path, plan_for("1", "2"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            f"Name,{HEADER}\nAda,E,E,X,,,,",
            r"cell D2 \(Wed\) in line 2 is 'X', which is no shift; use E, L, N",
        ),
        ("X,E,E,E,E,-,-", "cell A1"),
        ("X,E,E,E,E,-,-\nE,E,E,E,E,-,-", "cell A1"),
        ("X,E,E,E,E,-,-\nX,E,E,E,E,-,-", "cell A1"),
        ("X,X,X,X,X,,\nE,E,E,E,E,-,-", "cell A1"),
        ("E,E,E,E,E,-,-\nE,E,E,E,E,-,Q", "cell G2"),
        (f"{HEADER}\nE,E,E,E,E,-,-,E", "cell H2 is 'E', past the last day"),
        ("Mon,Tue,Wed,Thu\nE,E,E,E", "4 days from Monday; give whole weeks"),
        ("Sun,Sat,Fri,Thu,Wed,Tue,Mon\n-,-,E,E,E,E,E", "out of order"),
        (",2026-03-02,2026-03-03,2026-03-04,2026-03-09\nAda,E,E,E,N", "cell E1 .* missing"),
        (",Mon 3 Mar 2026,Tue 4 Mar 2026,Wed 5 Mar 2026\nAda,E,E,E", "in no calendar"),
        (f"Name,{HEADER}\nAda,E,E,E,,,,\nCal,Sick,,,,,,", "cell B3 .* is 'Sick'"),
        (f"Name,{HEADER}\nAda,E,E?,E,,,,", "not planned yet; use --fill"),
        (f"Name,{HEADER}\nAda,E,9-5,E,,,,", "by the 24-hour clock"),
        (f"Ada,E,E,E,E,-,-,-\nName,{HEADER}\nBen,E,E,E,,,,", "comes before the header"),
        ("", "holds no rota"),
        (b"\xd0\xcf\x11\xe0....", "save it as .xlsx"),
        (b"PK\x03\x04 broken", "no .xlsx workbook"),
        pytest.param(b"E," * 600_000, "limit of 1,000,000 bytes", id="large"),
        pytest.param("E,E,E,E,E,-,-\n" * 10_001, "limit of 70,000 days", id="long"),
    ],
)
def test_what_cannot_be_read(tmp_path, content, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, content)


def test_a_name_may_hold_a_joiner(tmp_path):
    night = "شب\u200cکار"
    assert read(tmp_path, f"{night},-,-,-,-,-,-", plan_for(night)).rows == [(night, *"------")]
