"""What `roster` and `check` write: the table, spreadsheets and pictures."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..arguments import plural
from ..planning.plan import WEEKDAYS
from ..roster.reading import FormatError
from ..roster.spreadsheet import openpyxl_for, write_csv, write_xlsx
from ..rule import Rule
from .status import UsageError

Rows = Sequence[Sequence[Any]]

_PICTURES = (".png", ".svg", ".pdf")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except FormatError as error:
        raise UsageError(f"{path}: {error}") from None


def day_names(days: int, by_week: bool = False) -> list[str]:
    if days == 7 or (by_week and days % 7 == 0):
        return list(WEEKDAYS) * (days // 7)
    return [str(day + 1) for day in range(days)]


def table(days: Sequence[str], shifts: Sequence[str], rows: Rows) -> str:
    width, margin = max(map(len, [*days, *shifts])), max(3, len(str(len(rows))))
    lines = [
        f"{label:>{margin}}  " + " ".join(f"{value:<{width}}" for value in row).rstrip()
        for label, row in [("Row", days), *enumerate(rows, start=1)]
    ]
    return "\n".join(
        [*lines, f"{plural(len(rows), 'row')}, checked. The last is followed by the first."]
    )


def check_files(options: argparse.Namespace, cells: int) -> None:
    """Refuse before the solve what would fail after it."""
    if options.plot:
        check_picture(options.plot, cells)
    for flag, path in ("--csv", options.csv), ("--xlsx", options.xlsx):
        if path and (path.is_dir() or not path.parent.is_dir()):
            raise UsageError(f"{flag} is {str(path)!r}; give a file in an existing folder")
        if path and path.exists() and path.samefile(options.file):
            raise UsageError(f"{flag} is {str(path)!r}, the roster file itself; give another name")
        if path and _is_workbook(flag, path):
            try:
                openpyxl_for(flag)
            except FormatError as error:
                raise UsageError(str(error)) from None


def write_files(
    options: argparse.Namespace, days: Sequence[str], rows: Rows, rule: Rule | None
) -> None:
    for flag, path in ("--csv", options.csv), ("--xlsx", options.xlsx):
        if path:
            with _writing():
                (write_xlsx if _is_workbook(flag, path) else write_csv)(path, days, rows)
    if options.plot:
        draw(options.plot, days, rows, rule)


def check_picture(path: Path, cells: int) -> None:
    if path.suffix.lower() not in _PICTURES or not path.parent.is_dir():
        raise UsageError(
            f"--plot is {str(path)!r}; give a file in an existing folder "
            f"that ends in {' or '.join(_PICTURES)}"
        )
    try:
        from .. import plot
    except ImportError as error:
        raise UsageError(f"--plot: {error}") from None
    if cells > plot.MAX_CELLS:
        raise UsageError(f"--plot draws at most {plot.MAX_CELLS:,} cells; leave it out")


def draw(path: Path, days: Sequence[str], rows: Rows, rule: Rule | None) -> None:
    check_picture(path, len(days) * len(rows))
    import matplotlib

    from ..plot import plot_strips

    matplotlib.use("agg")
    figure = plot_strips(rows, rule, rotating=True, first=1)
    figure.axes[0].set_xlabel("day")
    if days[0] == WEEKDAYS[0]:
        step = 1 if len(days) == 7 else 7
        figure.axes[0].set_xticks(range(1, len(days) + 1, step), days[::step])
    with _writing():
        figure.savefig(path, dpi=130)


def _is_workbook(flag: str, path: Path) -> bool:
    return flag == "--xlsx" or path.suffix.lower() == ".xlsx"


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UsageError(f"cannot write {error.filename}: {error.strerror}") from None
