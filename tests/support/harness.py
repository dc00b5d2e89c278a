"""One harness for every back end: what its measures should give, and ways to ask it."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from cpcyclic import Pattern, Repeat, Rule, Starts, sample
from cpcyclic.arguments import members
from cpcyclic.cpsat.counted.fleet.expanded import Expanded
from cpcyclic.cpsat.counted.rows import Rows
from cpcyclic.cpsat.counted.shape import Shape
from cpcyclic.cpsat.single import encodings
from cpcyclic.mip import Formulation, formulate
from cpcyclic.mzn.running import run
from cpcyclic.rostering.formats.problem import Problem
from cpcyclic.rule import exact, size_of, weights_of

ENCODINGS = list(encodings.ENCODINGS)
ROOT = Path(__file__).resolve().parents[2]


def bits(text):
    return tuple(map(int, text))


def price_of(seq, group, costs, unfinished=None, line=None):
    """What `length_cost` should give, for costs that are functions."""
    going_on = unfinished or costs
    if line is None:
        endless = all(value in group for value in seq)
        return sum(map(going_on if endless else costs, run_lengths(seq, group)))
    past = line.past or ()
    text = "".join("x" if value in group else " " for value in (*past, *seq))
    total = 0
    for found in re.finditer("x+", text):
        at_an_open_edge = (line.past is None and found.start() == 0) or (
            not line.closed_end and found.end() == len(text)
        )
        if found.end() >= len(past):
            total += (going_on if at_an_open_edge else costs)(len(found[0]))
    return total


def run_lengths(ring, group):
    """The length of each run. An endless run has the ring's length."""
    text = "".join("x" if value in group else " " for value in ring)
    cut = max(0, text.find(" "))
    return [len(one) for one in (text[cut:] + text[:cut]).split()]


def deviation_in(seq, window, line=None):
    """What `deviation` should give, worked out place by place."""
    n, past = len(seq), (line.past or ()) if line else ()
    by_place = isinstance(window.what, tuple) and isinstance(window.what[0], Mapping)

    def cell(t):
        return seq[t % n] if line is None else (*past, *seq)[t + len(past)]

    def begins(key, t):
        if line and t < -len(past):
            return False
        if isinstance(key, Starts):
            if line and t == -len(past):
                return cell(t) in members(key.value) and line.past is not None
            return cell(t) in members(key.value) and cell(t - 1) not in members(key.value)
        if not isinstance(key, Pattern):
            return cell(t) == key
        every, places = key.every or (10**9 if line else n), np.ravel(key.at)
        is_placed = key.at is None or any((t - at) % every == 0 for at in places)
        return is_placed and all(cell(k) in members(step) for k, step in enumerate(key.steps, t))

    def held(first, stop):
        weights = weights_of(window)
        return sum(
            exact(weight) * begins(key, t)
            for t in range(first, stop)
            for key, weight in weights[t - first if by_place else 0].items()
            if t + size_of(key) <= stop
        )

    if window.length is None:
        ending = ((k, w, t) for k, w in weights_of(window)[0].items() for t in range(n))
        totals = [sum(exact(w) * begins(key, t - size_of(key) + 1) for key, w, t in ending)]
    else:
        size = window.length
        firsts = range(max(-len(past), 1 - size), n - size + 1) if line else range(n)
        totals = [held(t, t + size) for t in firsts if (t - window.at) % window.every == 0]
    low, high = exact(window.min or 0), math.inf if window.max is None else exact(window.max)
    return sum(max(0, low - total, total - high) for total in totals)


def occurrences_in(ring, pattern, beginnings=None, line=None):
    """The periods in which an occurrence ends. On a ring, of those from the given `beginnings`."""
    return len(endings_in(ring, pattern, beginnings, line))


def endings_in(ring, pattern, beginnings=None, line=None):
    n, past = len(ring), (line.past or ()) if line else ()
    letters = {value: chr(0x100 + i) for i, value in enumerate({*ring, *past})}

    def expression(step):
        if isinstance(step, Repeat):
            return f"{expression(step.step)}{{{step.min},{step.max or ''}}}"
        group = step if isinstance(step, tuple) else (step,)
        return f"[#{''.join(letters.get(value, '') for value in group)}]"

    def may_begin(t):
        every = pattern.every or (10**9 if line else n)
        places = pattern.at if isinstance(pattern.at, tuple) else [pattern.at]
        return pattern.at is None or any((t - at) % every == 0 for at in places)

    whole = re.compile("".join(map(expression, pattern.steps)))
    loops = [step for step in pattern.steps if isinstance(step, Repeat)]
    size = len(pattern.steps) + sum(step.max or step.min + n for step in loops)
    if line:
        text, ends = "".join(letters[value] for value in (*past, *ring)), range(n)
        starts, shift = range(-len(past), n), len(past)
        return {
            end
            for end in ends
            for t in starts
            if t <= end and may_begin(t) and whole.fullmatch(text, shift + t, shift + end + 1)
        }
    found = set()
    for t in filter(may_begin, range(n) if beginnings is None else beginnings):
        text = "".join(letters[ring[(t + i) % n]] for i in range(size))
        ends = (t + k for k in range(1, size + 1) if whole.fullmatch(text, 0, k))
        found |= {end % n if beginnings is None else end for end in ends}
    return found


def solutions(model, watched):
    """The values of `watched` in every solution that CP-SAT reports, repeats kept, sorted."""
    found = []

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append(tuple(self.value(one) for one in watched))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = 60  # Free helpers would enumerate for ever.
    status = solver.solve(model, Collector())
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), model.validate()
    return sorted(found)


def new_ring(n, values=(0, 1)):
    """A model, and a variable over `values` for each period."""
    model = cp_model.CpModel()
    domain = cp_model.Domain.from_values(list(values))
    return model, [model.new_int_var_from_domain(domain, f"x{t}") for t in range(n)]


def without_rows(rule, n, kind, dropped):
    """A formulation less the rows whose names `dropped` picks."""
    linear = formulate(rule, n, kind)._linear
    linear.rows = [row for row in linear.rows if not dropped(row.name)]
    return Formulation(kind, linear, rule, None)


def as_printed(rule, n):
    """P̂ as the paper prints it."""
    return without_rows(rule, n, "P_hat", lambda name: name.startswith("seam_off"))


@st.composite
def roster_problems(draw, most_cells):
    """A small roster problem whose demand comes from some ring, which may break the rule."""
    days = draw(st.integers(1, 4))
    employees = draw(st.integers(1, most_cells // days))
    names = "DN"[: draw(st.integers(1, 2))]
    pair = st.tuples(st.sampled_from([1, 1, 1, 2]), st.integers(2, 5))
    runs = {key: draw(pair) for key in ("-", *names, tuple(names))}
    shift = st.sampled_from(names)
    patterns = st.tuples(shift, shift) | st.tuples(shift, st.just("-"), shift)
    rule, cells = Rule(runs, forbid=draw(st.lists(patterns, max_size=2))), days * employees
    ring = sample(rule, cells, draw(st.integers(0, 99))) if draw(st.booleans()) else None
    ring = ring or draw(st.lists(st.sampled_from(rule.values), min_size=cells, max_size=cells))
    demand = {name: [ring[day::days].count(name) for day in range(days)] for name in names}
    return Problem(days, employees, demand, rule)


COSTS = st.sampled_from(
    [lambda k: 3 * max(0, k - 2), lambda k: 7 - 2 * k, lambda k: k * k, lambda k: 4]
) | st.dictionaries(st.integers(1, 7), st.integers(-9, 9))


def as_function(costs):
    return (lambda length: costs.get(length, 0)) if isinstance(costs, dict) else costs


def float_value(solved, expression):
    """OR-Tools 9.12 has no method for this."""
    flat = cp_model.FlatFloatExpr(expression)
    return flat.offset + sum(c * solved.value(v) for v, c in zip(flat.vars, flat.coeffs))


def small_solver():
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    return solver


def solve_as_hinted(model):
    """The solver, after it has checked that the hint is complete and a solution."""
    assert sorted(model.proto.solution_hint.vars) == list(range(len(model.proto.variables)))
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver


def size_over(model, sizes):
    domain = cp_model.Domain.from_values(sizes)
    return sizes[0] if len(sizes) == 1 else model.new_int_var_from_domain(domain, "size")


def fleet_as(kind):
    """`add_fleet` with one of its models."""

    def plan(shape, measures):
        layout = kind(shape, measures)
        assert kind is not Expanded or layout.fits(10**6)
        return layout

    return lambda *given, line=None: Rows(Shape(*given, line), plan)


def all_solutions(solver, model):
    result = run(*solver, model, "-a", "--non-unique")
    assert result.complete
    # Debian's Gecode library draws a warning from every model, as does a model with no solution.
    foreign = ("overrides a global", *["model inconsistency"] * (not result.solutions))
    assert [text for text in result.warnings if not any(one in text for one in foreign)] == []
    return result.solutions
