"""Print the folder of the MiniZinc solver and library, for MZN_SOLVER_PATH or minizinc -I."""

import argparse

from ..mzn.library import minizinc_library
from .status import Status


def describe(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        'Example: MZN_SOLVER_PATH="$(cpcyclic minizinc-dir)" minizinc --solver cpcyclic model.mzn'
    )


def run(_options: argparse.Namespace) -> Status:
    print(minizinc_library().parent)
    return Status.SUCCESS
