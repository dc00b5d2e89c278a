"""A rota is read as people save it."""

import openpyxl
import pytest

from cpcyclic.planning.reading import parse_plan
from cpcyclic.planning.rota import read_rota
from cpcyclic.roster.reading import FormatError
from cpcyclic.roster.spreadsheet import write_csv, write_xlsx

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
    return read_rota(path, plan or plan_for(*"ELN"))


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


@pytest.mark.parametrize(("write", "name"), [(write_csv, "a.csv"), (write_xlsx, "a.xlsx")])
@pytest.mark.parametrize("days", [WEEK, WEEK * 2, [str(day + 1) for day in range(14)]])
def test_what_is_written_is_read_and_names_stay_text(tmp_path, write, name, days):
    names = ["=1+1", "1", "2", "MAR1", "a;b", "x, y", "Früh"]
    rows = [tuple(names * 2)[: len(days)], ("-",) * len(days), ("1",) * len(days)]
    write(tmp_path / name, days, rows)
    assert read_rota(tmp_path / name, plan_for(*names)) == (rows, [])
    if write is write_xlsx:
        assert {
            cell.data_type for cell in openpyxl.load_workbook(tmp_path / name).active[2][1:]
        } == {"s"}


def test_a_week_off_in_empty_cells(tmp_path):
    named = read(tmp_path, "Ada,E,E,L,,,,\nCal,,,,,,,\nBen,,N,N,,,E,")
    assert named == (
        [ROWS[0], ("-",) * 7, ROWS[1]],
        ["Line 2, 'Cal', is taken as a row with every day off."],
    )
    bare = "E,E,L,,,,\n,,,,,,\n,N,N,,,E,"
    assert read(tmp_path, bare).rows == ROWS
    assert read(tmp_path, bare, plan_for(*"ELN", top="rows = 3")).rows == named.rows
    noted = f"Name,{HEADER}\nAda,E,E,L,,,,\nBen,,N,N,,,E,\nDraft,,,,,,,"
    assert read(tmp_path, noted, plan_for(*"ELN", top="rows = 2")) == (
        ROWS,
        ["Line 4, 'Draft', is taken as a title or a note."],
    )


def test_a_workbook_with_a_title_merged_cells_and_numbers(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for row in ["Ward 3"], [], [None, *WEEK], ["Ada", 1, None, None, 2.0], ["Ben", "off", 2]:
        book.active.append(row)
    book.active.merge_cells("A1:H1")
    book.active.merge_cells("B4:D4")
    book.save(path)
    assert read_rota(path, plan_for("1", "2")).rows == [tuple("1112---"), tuple("-2-----")]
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
        ("E,E,E,E,E,-,-,E,E", "9 days; give whole weeks"),
        ("Sun,Mon,Tue,Wed,Thu,Fri,Sat\nE,E,E,E,E,-,-", "begin on Sunday"),
        ("Sun,Sat,Fri,Thu,Wed,Tue,Mon\n-,-,E,E,E,E,E", "out of order"),
        ("Sat,Sun,Mon,Tue,Wed,Thu,Fri\n-,-,E,E,E,E,E", "begin on Saturday"),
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
