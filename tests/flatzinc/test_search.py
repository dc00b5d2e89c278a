"""What is listed and what is claimed, with and without bounds."""

import math
from itertools import pairwise

import pytest
from flatzinc_harness import (
    COMPLETE,
    UNBOUNDED,
    UNKNOWN,
    UNSATISFIABLE,
    listed,
    market_split,
    solved,
)

from cpcyclic.flatzinc.program import FlatZincError

THREE = "var 1..3: x :: output_var; solve satisfy;"
FREE = "var int: x :: output_var; var int: y :: output_var;"


@pytest.mark.parametrize(("wanted", "status"), [(1, ""), (2, ""), (3, ""), (4, COMPLETE)])
def test_a_number_of_solutions(wanted, status):
    printed = solved(THREE, solutions=wanted)
    assert len({one["x"] for one in printed.solutions}) == len(printed.solutions) == min(wanted, 3)
    assert printed.status == status


@pytest.mark.parametrize("output", [" :: output_var", ""])
def test_variables_that_are_not_output_repeat_no_solution(output):
    """There are far too many whole assignments to go through."""
    hidden = [f"h{i}" for i in range(40)]
    text = f"var 1..4: x{output};" + "".join(f"var 0..9: {name};" for name in hidden)
    text += f"constraint int_lin_le({[1] * 41}, [x, {', '.join(hidden)}], 200); solve satisfy;"
    assert listed(text) == ([(1,), (2,), (3,), (4,)] if output else [()])


@pytest.mark.parametrize("shows_each", [False, True])
def test_better_solutions(shows_each):
    printed = solved(market_split("minimize miss", 12, 3), shows_each=shows_each)
    misses = [one["miss"] for one in printed.solutions]
    assert all(earlier > later for earlier, later in pairwise(misses))
    assert (len(misses) > 1, printed.status) == (shows_each, COMPLETE)
    assert printed.statistics["objective"] == printed.statistics["objectiveBound"] == misses[-1]


def test_costs_that_floats_cannot_tell_apart():
    text = f"var {2**60}..{2**60 + 9}: x :: output_var; constraint int_mod(x, 7, 3);"
    best = max(x for x in range(2**60, 2**60 + 10) if x % 7 == 3)
    assert solved(text + "solve maximize x;")[:2] == ([{"x": best}], COMPLETE)


@pytest.mark.parametrize(
    ("text", "solutions", "status"),
    [
        ("var 1..3: x; solve minimize 5;", [{}], COMPLETE),
        ("solve satisfy;", [{}], ""),
        ("var 3..1: x; solve satisfy;", [], UNSATISFIABLE),
        ("var {}: x; solve minimize x;", [], UNSATISFIABLE),
        ("var 1..3: x = 4; solve satisfy;", [], UNSATISFIABLE),
        ("constraint bool_eq(false, true); solve satisfy;", [], UNSATISFIABLE),
    ],
)
def test_programs_with_little_in_them(text, solutions, status):
    assert solved(text)[:2] == (solutions, status)


@pytest.mark.parametrize("goal", ["satisfy", "minimize x"])
def test_no_time(goal):
    text = f"var 1..3: x; var 1..3: y; constraint int_lt(x, y); solve {goal};"
    assert solved(text, deadline=0)[:2] == ([], UNKNOWN)


def test_search_annotations_draw_a_warning_unless_search_is_free():
    text = "var 1..3: x; solve :: int_search([x], input_order, indomain_min, complete) satisfy;"
    assert "ignores search annotations" in solved(text).notes
    assert solved(text, is_free=True).notes == ""


def test_numbers_that_overflow_are_refused():
    text = f"var 0..{2**61}: x; var 0..{2**61}: y; constraint int_lin_le([9, -9], [x, y], 0);"
    with pytest.raises(FlatZincError, match="give the variables narrower ranges"):
        solved(text + "solve satisfy;")


@pytest.mark.parametrize(
    ("constraints", "best"),
    [
        ("int_lin_eq([3000000000, -1], [k, x], 0); int_eq(y, x)", 9 * 10**9),
        ("int_plus(k, 99997, y); int_times(y, y, x)", 10**10),
        ("int_plus(k, 37, y); int_pow(2, y, x)", 2**40),
        ("array_int_element(k, [1, 5000000000, 2], y); int_abs(y, x)", 5 * 10**9),
        ("int_lin_le([2, -7], [x, k], 0); int_le(-9, x); array_int_maximum(y, [x, k])", 10),
    ],
)
def test_bounds_that_follow_from_constraints_need_no_guess(constraints, best):
    items = "".join(f"constraint {one};" for one in constraints.split(";"))
    printed = solved(f"{FREE} var 1..3: k; {items} solve maximize x;")
    assert (printed.solutions[-1]["x"], printed.status, printed.notes) == (best, COMPLETE, "")


def test_a_guess_is_said_and_reaches_past_the_numbers_of_the_model():
    sums = f"int_lin_eq([1, 1], [x, y], {10**11}); constraint int_lin_eq([1, -1], [x, y], 2);"
    printed = solved(f"{FREE} constraint {sums} solve satisfy;", solutions=math.inf)
    assert printed[:2] == ([{"x": 5 * 10**10 + 1, "y": 5 * 10**10 - 1}], COMPLETE)
    assert (
        "x and 1 more lack a bound, so the answer is for values from -400000000000" in printed.notes
    )


@pytest.mark.parametrize(
    ("constraints", "goal", "status"),
    [
        ("int_le(0, y)", "maximize x", UNBOUNDED),
        ("int_lin_eq([3, 7], [x, y], 1); int_le(0, y); int_ne(x, 5)", "minimize x", UNBOUNDED),
        ("int_lin_eq([3, 7], [x, y], 1); int_le(0, y)", "maximize x", COMPLETE),
        ("int_lin_le([1, 1], [x, y], 9); int_le(x, y)", "maximize x", COMPLETE),
        ("int_lin_eq([2, 2], [x, y], 1)", "maximize x", UNSATISFIABLE),
        ("int_abs(y, x)", "maximize x", ""),
        ("int_abs(y, x)", "minimize x", COMPLETE),
    ],
)
def test_an_objective_without_bounds(constraints, goal, status):
    """What is neither proved unbounded nor clear of the guess is not called optimal."""
    items = "".join(f"constraint {one};" for one in constraints.split(";"))
    printed = solved(f"{FREE} {items} solve {goal};")
    assert printed.status == status
    assert bool(printed.solutions) == (status in (COMPLETE, ""))
