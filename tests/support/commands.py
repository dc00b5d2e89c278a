"""Runs the command on a plan and a rota, each given as a file or as text."""

import pytest

from cpcyclic.cli import main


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
