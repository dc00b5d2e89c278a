"""A constraint of every kind, on some literals `b` and some numbers `x` from -1 to 2."""

from ortools.sat.python import cp_model
from solving_harness import Recorder, new_solver

LITERALS, NUMBERS = 7, 3

KINDS = [
    lambda m, b, x: m.add_bool_or(b[:3]),
    lambda m, b, x: m.add_bool_or(b[:2]).only_enforce_if(b[2]),
    lambda m, b, x: m.add_bool_and(b[:2]).only_enforce_if(b[2:4]),
    lambda m, b, x: m.add_exactly_one(b[:3]),
    lambda m, b, x: m.add_at_most_one(b[:3]),
    lambda m, b, x: m.add_bool_xor(b[:3]),
    lambda m, b, x: m.add(2 * b[0] - 3 * b[1] + x[0] <= 1),
    lambda m, b, x: m.add(x[0] + b[0] == x[1]),
    lambda m, b, x: m.add(x[0] + b[0] != x[1]),
    lambda m, b, x: m.add(x[0] >= x[1]).only_enforce_if(b[0]).with_name("100%d\nvars: 1"),
    lambda m, b, x: m.add_max_equality(x[0], [x[1] - 1, b[0]]),
    lambda m, b, x: m.add_multiplication_equality(x[0], [x[1], b[0]]),
    lambda m, b, x: m.add_element(x[0], [1, x[2], 0], x[1]),
    lambda m, b, x: m.add_all_different([x[0], x[1] + 1]),
    lambda m, b, x: m.add_forbidden_assignments(x[:2], [(0, 0), (1, 2), (-1, 0)]),
    lambda m, b, x: m.add_division_equality(x[0], x[1] + 1, 2),
    lambda m, b, x: m.add_modulo_equality(x[0], x[1] + 1, x[2] + 2),
    lambda m, b, x: m.add_automaton(x, 0, [0, 1], [(0, 0, 0), (0, 1, 1), (1, 2, 0), (1, 1, 1)]),
    lambda m, b, x: m.add_allowed_assignments([x[0], b[0] + 1], [(0, 1), (1, 2), (2, 2)]),
    lambda m, b, x: m.add_abs_equality(x[0], x[1] - x[2]),
    lambda m, b, x: m.add_min_equality(x[0], [x[1], b[0], 1]),
    lambda m, b, x: m.add_multiplication_equality(x[0] + 2, [x[1], x[1]]),
    lambda m, b, x: m.add_division_equality(x[0], 2 * x[1] - 1, x[2] + 2),
    lambda m, b, x: m.add(sum(b[:3]) == 0).only_enforce_if(b[3], b[0]),
    lambda m, b, x: m.add_inverse(x[:2], [x[0], x[2]]),
    lambda m, b, x: m.add_circuit(list(zip([0, 1, 1, 2, 2], [1, 0, 2, 0, 2], b))),
]
"""No reservoir: OR-Tools 9.15 itself can abort while it enumerates a model with one."""


def every_solution(model):
    recorder = Recorder(lambda callback: tuple(callback.response_proto.solution))
    status = new_solver(enumerate_all_solutions=True).solve(model, recorder)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return [found for _, _, found in recorder.seen]
