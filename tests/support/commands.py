"""Runs the command on a plan and a rota, each given as a file or as text."""

import datetime
import json

import pytest

from cpcyclic.cli import main

MONDAY = datetime.date(2027, 3, 1)


def sheet(*rows, names=None, start=MONDAY):
    """Each row is its cells between spaces, with a dot for an empty one."""
    cells = [[cell.strip(".") for cell in row.split()] for row in rows]
    dates = [str(start + datetime.timedelta(day)) for day in range(len(cells[0]))]
    names = names or [f"Nurse {i + 1}" for i in range(len(rows))]
    lines = [["Name", *dates], *([name, *row] for name, row in zip(names, cells))]
    return "\n".join(map(",".join, lines))


def as_csv(rota):
    """Words of a letter a day are the lines, unless it is CSV already."""
    return rota if "," in rota else "\n".join(map(",".join, rota.split()))


@pytest.fixture
def command(capsys, tmp_path):
    def run(name, plan, *words, rota=None):
        if isinstance(plan, str):
            (tmp_path / "plan.toml").write_text(plan, encoding="utf-8")
            plan = tmp_path / "plan.toml"
        if isinstance(rota, str):
            (tmp_path / "rota.csv").write_text(as_csv(rota), encoding="utf-8")
            rota = tmp_path / "rota.csv"
        status = main(
            [
                name,
                str(plan),
                *["--fill"] * (name == "roster" and bool(rota)),
                *[str(rota)] * bool(rota),
                *map(str, words),
            ]
        )
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def fill(command):
    """Gives the exit status, the JSON and the remarks."""

    def run(plan, rota, *words):
        status, out, err = command("roster", plan, "--json", *words, rota=rota)
        assert out, err
        return status, json.loads(out), err

    return run


@pytest.fixture
def check(command):
    """Gives the JSON."""

    def run(plan, rota, *words):
        status, out, err = command("check", plan, "--json", *words, rota=rota)
        assert out, err
        answer = json.loads(out)
        assert status == bool(answer["breaches"]), (status, out, err)
        return answer

    return run
