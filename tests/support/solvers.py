"""What the tests do about a solver that is not installed."""

import os

import pytest


def require(available, how):
    """A missing solver skips its tests, except in CI."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(how)
