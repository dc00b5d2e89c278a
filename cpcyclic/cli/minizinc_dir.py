"""Print the folder of cyclic_runs.mzn and cyclic_rows.mzn, for minizinc -I."""

import argparse

from ..mzn.library import minizinc_library
from .status import Status


def describe(parser: argparse.ArgumentParser) -> None:
    parser.epilog = 'Example: minizinc -I "$(cpcyclic minizinc-dir)" model.mzn'


def run(_options: argparse.Namespace) -> Status:
    print(minizinc_library().parent)
    return Status.SUCCESS
