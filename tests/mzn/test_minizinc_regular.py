"""`cyclic_regular`, and the two deviation functions."""

import random
from functools import reduce
from itertools import product

import pytest
from harness import all_solutions, deviation_in
from minizinc_harness import INCLUDE, check_calls

from cpcyclic import Line, Window
from cpcyclic.mzn.running import MiniZincError, mip_solver, run

PARITY = [[1, 2], [2, 1]]
"""Both of its states come back on a ring with an even number of 1s."""


def returns(table, finals):
    def step(state, value):
        return state and value < len(table[0]) and table[state - 1][value]

    return lambda ring: any(reduce(step, ring, state) == state for state in finals)


def call(table, finals=None):
    flat = [state for row in table for state in row]
    written = f"array2d(1..{len(table)}, 0..{len(table[0]) - 1}, {flat})"
    return f"cyclic_regular(x, {written}{'' if finals is None else f', {set(finals) or {}}'})"


def automata():
    rng, found = random.Random(0), [(PARITY, None), (PARITY, [2]), (PARITY, []), ([[0, 0]], None)]
    for states in (1, 2, 3, 3, 4, 4):
        table = [[rng.randint(0, states) for _ in range(3)] for _ in range(states)]
        found.append((table, rng.choice([None, rng.sample(range(1, states + 1), states // 2 + 1)])))
    return {
        call(table, finals): returns(table, range(1, len(table) + 1) if finals is None else finals)
        for table, finals in found
    }


def test_reified_negated_and_on_fixed_arrays(solver):
    calls = automata()
    calls |= {
        f"(not {one})": lambda ring, plain=plain: not plain(ring) for one, plain in calls.items()
    }
    assert check_calls(solver, (0, 1, 2), 4, calls) == {0, 1}


@pytest.mark.parametrize("n", [1, 4])
def test_each_ring_is_reported_once(system_minizinc, n):
    for written, plain in automata().items():
        model = f"{INCLUDE}array[1..{n}] of var 0..2: x; constraint {written};"
        found = sorted(tuple(one["x"]) for one in all_solutions((system_minizinc, "gecode"), model))
        assert found == list(filter(plain, product(range(3), repeat=n)))


@pytest.mark.parametrize(
    ("context", "rings"),
    [("{}", 8), ("not {}", 8), ("{} \\/ x[1] = On", 12), ("{} -> x[1] = On", 12)],
)
def test_on_an_enum_in_any_context(solver, context, rings):
    model = INCLUDE + (
        "enum State = {Off, On}; array[1..4] of var State: x;"
        "array[1..2, State] of int: d = [| 1, 2 | 2, 1 |];"
        f"constraint {context.format('cyclic_regular(x, d)')};"
    )
    assert len(all_solutions(solver, model)) == rings


def test_deviations(solver):
    past, calls = (1, 2, 0, 1), {}
    for values, low, high, span, at, every in [
        ((1,), 1, 1, 2, 0, 1),
        ((1, 2), 2, None, 3, 1, 2),
        ((0,), 0, 2, 6, 3, 4),
    ]:
        window = Window(values, min=low, max=high, length=span, at=at, every=every)
        limits = f"{set(values)}, {low}, {high or 'infinity'}, {span}"
        limits += f", {at + 1}, {every}" * (every > 1)
        calls[f"cyclic_window_deviation(x, {limits})"] = lambda x, w=window: deviation_in(x, w)
        for known in past, past[3:], ():
            calls[f"line_window_deviation(x, {list(known)}, {limits})"] = (
                lambda x, w=window, known=known: deviation_in(x, w, Line(known))
            )
    assert check_calls(solver, (0, 1, 2), 4, calls) >= {0, 1, 2, 3, 4}


def test_on_a_mip_solver(recent_minizinc):
    model = INCLUDE + (
        "array[1..10] of var bool: x; array[int] of int: gain = [5, 3, 6, 2, 7, 5, 4, 6, 3, 5];"
        f"constraint {call(PARITY)};"
        "var int: total :: output = sum(t in 1..10)(gain[t] * x[t]) -"
        "4 * line_window_deviation(x, [], {true}, 0, 3, 5); solve maximize total;"
    )
    gains, window = [5, 3, 6, 2, 7, 5, 4, 6, 3, 5], Window(1, max=3, length=5)
    best = max(
        sum(map(int.__mul__, gains, x)) - 4 * deviation_in(x, window, Line())
        for x in product((0, 1), repeat=10)
        if sum(x) % 2 == 0
    )
    assert run(recent_minizinc, mip_solver(recent_minizinc), model).solutions[-1]["total"] == best


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (call([[1, 3], [2, 1]]), r"cyclic_regular: d\[1, 1\] is 3, which is no state; give one of"),
        (call(PARITY, [3]), r"cyclic_regular: F is (3..3|\{3\}); give states of d"),
        ("cyclic_regular(x, array2d(0..1, 0..0, [1, 1]))", "give one or more, from 1"),
        ("cyclic_window_deviation(x, {1}, 3, 2, 4) = 0", "cyclic_window_deviation: low is 3"),
        ("line_window_deviation(x, [], {1}, 0, 2, 0) = 0", "line_window_deviation: span is 0"),
    ],
)
def test_bad_arguments(system_minizinc, written, message):
    model = f"{INCLUDE}array[1..4] of var 0..1: x; constraint {written};"
    with pytest.raises(MiniZincError, match=message):
        run(system_minizinc, "gecode", model)
