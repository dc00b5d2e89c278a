"""Numba is loaded only for column generation, and `solve` answers whatever becomes of it."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import sys
from ortools.sat.python import cp_model
from cpcyclic import Rule, add_runs
from cpcyclic.solving import solve_with
from cpcyclic.solving.params import Params

def solved(people):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    rows = [[model.new_bool_var("") for _ in range(12)] for _ in range(people)]
    for row in rows:
        add_runs(model, row, Rule(on=(3, 4), off=(2, None)))
    for cells in list(zip(*rows))[::2]:
        model.add(sum(cells) >= 1)
    model.minimize(sum(map(sum, rows)))
    solver.parameters.num_workers = 1
    solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
    solver.log_callback = lambda line: line.startswith("cpcyclic") and print(line)
    solve_with(Params().but(portfolio={"trial_dtime": 0}), model, solver)
    print("cost", solver.objective_value)
"""


def output_of(lines, **environment):
    command = [sys.executable, "-c", PROGRAM + lines]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_numba_is_imported_only_when_column_generation_begins():
    output = output_of("for k in 2, 3: solved(k); print('numba', k, 'numba' in sys.modules)")
    assert "numba 2 False" in output
    assert "numba 3 True" in output


def test_without_a_working_numba_the_log_says_so_and_the_answer_is_the_same():
    output = output_of("sys.modules['numba'] = None; solved(3)")
    assert "skipped column generation: Numba does not work here" in output
    assert "cost 9.0" in output


NOTHING_WRITABLE = """
from numba.core import caching

def refuse(*_):
    raise PermissionError("read-only")

caching._CacheLocator.ensure_cache_path = refuse
solved(3)
from cpcyclic.solving.colgen.kernel import find_column
print("cached in", find_column.stats.cache_path)
"""


@pytest.mark.deep
def test_an_install_with_no_writable_folder_compiles_without_a_cache():
    output = output_of(NOTHING_WRITABLE)
    assert "Lagrangian relaxation" in output
    assert "cost 9.0" in output
    assert "cached in None" in output


@pytest.mark.deep
def test_the_compiled_code_is_cached_and_a_damaged_cache_is_done_without(tmp_path):
    lines = """
solved(3)
from cpcyclic.solving.colgen.kernel import find_column
print("hits", sum(find_column.stats.cache_hits.values()))
"""
    assert "hits 0" in output_of(lines, NUMBA_CACHE_DIR=str(tmp_path))
    assert "hits 1" in output_of(lines, NUMBA_CACHE_DIR=str(tmp_path))
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(b"damaged")
    assert "cost 9.0\nhits 0" in output_of(lines, NUMBA_CACHE_DIR=str(tmp_path))
