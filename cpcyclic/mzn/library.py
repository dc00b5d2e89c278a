"""Finds the MiniZinc library file."""

from pathlib import Path


def minizinc_library() -> Path:
    """The path of `cyclic_runs.mzn`. Give its folder to `minizinc -I`, or copy the file."""
    here = Path(__file__).resolve().parent
    installed = here / "include" / "cyclic_runs.mzn"
    return installed if installed.exists() else here.parents[1] / "minizinc_models" / installed.name
