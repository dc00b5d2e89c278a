"""What MiniZinc modellers have asked for. The counts are by brute force."""

import random
import subprocess
from functools import partial
from itertools import product

import pytest
from harness import ROOT, all_solutions, price_of
from minizinc_harness import INCLUDE, check_calls
from rule_harness import accepted

from cpcyclic import Line, Rule, Starts, Window, minizinc_library
from cpcyclic.mzn.running import MiniZincError, own_solver, run

WARD = ROOT / "benchmarks/minizinc/ward.mzn"


def schedules(solver, model):
    return sorted(tuple(one["x"]) for one in all_solutions(solver, INCLUDE + model))


def test_a_ward_is_proved(system_minizinc):
    data = str(WARD.with_name("ward-12.dzn"))
    result = run(system_minizinc, own_solver(), WARD, data, "-p", "2", "--output-objective")
    assert (result.solutions[-1]["_objective"], result.complete) == (688, True)


def test_a_limit_on_starts(solver):
    model = """array[1..10] of var 0..1: x;
    constraint line_runs(x, [1], 1, infinity, 3, infinity) /\\ line_run_count(x, [1]) <= 1;"""
    rule = Rule(off=(3, None), windows=[Window(Starts(), max=1)])
    found = schedules(solver, model)
    assert (len(found), found) == (95, accepted(rule, 10, line=Line([1])))


def test_hours_in_a_week(solver):
    model = """array[1..7] of var 0..2: x; array[int] of int: past = [1, 1, 1, 1, 2];
    constraint line_runs_of(x, past, 1..2, 1, 6) /\\ line_runs_of(x, past, {2}, 2, 2);
    constraint line_forbid(x, past, [2, 1]) /\\ line_window(x, past, [1, 2], [8, 12], 0, 48);"""
    hours = Window({1: 8, 2: 12}, max=48)
    rule = Rule({0: (1, None), (1, 2): (1, 6), 2: (2, 2)}, forbid=[(2, 1)], windows=[hours])
    found = schedules(solver, model)
    assert (len(found), found) == (61, accepted(rule, 7, line=Line([1, 1, 1, 1, 2])))


def test_a_price_for_every_length(solver):
    """Past the lengths 1 to 20, an age counter takes the place of a literal for each run."""
    rng = random.Random(0)
    prices = [rng.choice([-7, -2, 3, 5, 11]) for _ in range(27)]
    priced = partial(price_of, group=[1], costs=lambda k: sum(prices[k - 1 : k]))
    calls = {}
    for past in [0] * 24, [1] * 24, [1] * 30:
        calls[f"line_length_cost(x, {past}, {{1}}, {prices})"] = partial(priced, line=Line(past))
    for others in [1] * 21, [0] * 21, [1] * 10 + [0] + [1] * 10, [1] * 26:
        whole = f"array1d(x) ++ {others}"
        calls[f"cyclic_length_cost({whole}, {prices})"] = lambda x, end=others: priced(x + end)
        call = f"line_length_cost({whole}, [1], {{1}}, {prices})"
        calls[call] = lambda x, end=others: priced(x + end, line=Line([1]))
    assert len(check_calls(solver, (0, 1), 4, calls)) > 20


@pytest.mark.parametrize("n", [1, 2, 5])
def test_prices_as_mip_solvers_get_them(system_minizinc, n):
    """Gecode lists the solutions of their FlatZinc: each schedule once, with its true prices."""
    calls = {}
    for prices in [], [4], [0, 0, -3], [5, 2, 2, 2, 2, 2, 2, 2, 2], [1, -4, 9, 0, 3, 8]:
        priced = partial(price_of, group=[1], costs=lambda k, own=prices: sum(own[k - 1 : k]))
        calls[f"cyclic_length_cost(x, {prices})"] = priced
        for past in [], [1, 0], [0, 1], [1] * 3, [1] * 7:
            calls[f"line_length_cost(x, {past}, {{1}}, {prices})"] = partial(
                priced, line=Line(past)
            )
    model = INCLUDE + (
        f"array[1..{n}] of var 0..1: x :: output;"
        f"array[int] of var int: found :: output = [{', '.join(calls)}];"
    )
    result = run(system_minizinc, "gecode", model, "-G", "linear", "-a", "--non-unique")
    expected = [(x, [price(x) for price in calls.values()]) for x in product((0, 1), repeat=n)]
    assert sorted((tuple(one["x"]), one["found"]) for one in result.solutions) == expected


@pytest.mark.parametrize("call", ["line_length_cost(x, [], {1}", "cyclic_length_cost(x, {1}"])
def test_such_prices_flatten_in_linear_size(system_minizinc, tmp_path, call):
    def size(n):
        model = f"array[1..{n}] of var 1..3: x; solve minimize {call}, [k * k | k in 1..{n}]);"
        (tmp_path / "model.mzn").write_text(INCLUDE + model)
        words = [
            "-c",
            "-G",
            "std",
            "-I",
            minizinc_library().parent,
            "--output-fzn-to-stdout",
            "-O-",
        ]
        return len(subprocess.check_output([system_minizinc, *words, tmp_path / "model.mzn"]))

    assert size(200) < 2.2 * size(100)


def test_all_globals_beside_the_library(system_minizinc):
    """Debian's Gecode needs `-G std` for them."""
    model = INCLUDE + (
        'include "globals.mzn"; array[1..3] of var 1..3: x;'
        "constraint all_different(x) /\\ cyclic_forbid(x, [1, 2]);"
    )
    assert len(run(system_minizinc, "gecode", model, "-a", "-G", "std").solutions) == 3
    assert len(run(system_minizinc, own_solver(), model, "-a").solutions) == 3


def test_the_recent_build_fails_aloud_without_memory(recent_minizinc):
    script = 'ulimit -v 4000000; exec "$0" --version'
    done = subprocess.run(["sh", "-c", script, recent_minizinc], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert "raise ulimit -v" in done.stderr


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("line_run_count(y, [2]) > 0", "line_run_count: past is .2.; give Booleans, or 0 and 1"),
        ("line_run_count(x, [0]) > 0", r"line_run_count: y\[1\] ranges over 1..3"),
        ("line_occurrences(x, [], [1, 2], 0, 1) > 0", "line_occurrences: at is 0; give a period"),
        ("line_window(x, [], [1, 1], [8, 9], 0, 9, 2)", r"line_window: values is \[1, 1\]"),
        ("line_window(x, [], [1, 2], [8], 0, 9, 2)", r"line_window: weights is \[8\]"),
        ("line_window(x, [], [1, 2], 0, 9, 1)", "line_window: span is 1; .* at least 2"),
        ("line_window(x, [], [1, 2], 3, 2)", "line_window: low is 3 and high is 2"),
    ],
)
@pytest.mark.parametrize("name", ["gecode", "cpcyclic"])
def test_bad_arguments_on_a_line(system_minizinc, name, call, message):
    model = f"{INCLUDE} array[1..4] of var 1..3: x; array[1..4] of var bool: y; constraint {call};"
    with pytest.raises(MiniZincError, match=message):
        run(system_minizinc, own_solver() if name == "cpcyclic" else name, model)
