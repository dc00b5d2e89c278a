"""Finds the MiniZinc library's files."""

from pathlib import Path

from ..arguments import shown

_FILES = "cyclic_runs", "cyclic_rows"


def minizinc_library(name: str = "cyclic_runs") -> Path:
    """The path of `cyclic_runs.mzn` or `cyclic_rows.mzn`.

    Both lie in one folder. Give that to `minizinc -I`, or copy the file. The solver's
    `cpcyclic.msc` lies there too.
    """
    if not isinstance(name, str) or name.removesuffix(".mzn") not in _FILES:
        raise ValueError(f"name is {shown(name)}; use {' or '.join(map(repr, _FILES))}")
    here = Path(__file__).resolve().parent
    installed = (here / "include" / name).with_suffix(".mzn")
    return installed if installed.exists() else here.parents[1] / "minizinc_models" / installed.name
