"""What the tests do about a solver that is not installed."""

import os

import pytest

from cpcyclic.mzn.running import own_solver


def require(available, how):
    """A missing solver skips its tests, except in CI."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(how)


def command_and_solver_of(request, where):
    """`where` names a release and a solver, such as "recent gecode"."""
    release, solver = where.split()
    command = request.getfixturevalue(f"{release}_minizinc")
    return command, own_solver() if solver == "cpcyclic" else solver
