"""python-mip, in a process without OR-Tools, since each brings a CBC that breaks the other's."""

import os
import subprocess
import sys
from pathlib import Path


def test_it_passes_the_tests_of_every_tool():
    tests = Path(__file__).with_name("test_tools.py")
    call = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", tests]
    environment = {**os.environ, "PYTHON_MIP": "1"}
    result = subprocess.run(call, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
