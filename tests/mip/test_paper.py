"""The claims of Kalinowski, Lidén and Waterer. docs/formulations.md lists those that fail."""

import random
from functools import cache
from itertools import product

import cdd
import numpy as np
import pytest
from harness import as_printed, bits
from hypothesis import given
from hypothesis import strategies as st
from rule_harness import paper_rules, points_of, starts_of

from cpcyclic import Rule, cheapest, run_counts, sequences
from cpcyclic.mip import formulate

RUNNING = Rule(on=(1, 2), off=(1, 2))


@cache
def z_set(rule, n):
    return [(*y, *starts_of(y, [1])) for y in sequences(rule, n)]


def constant_bounds(n, most=4):
    for alpha, beta, gamma, delta in product(range(1, min(n, most + 1)), repeat=4):
        if alpha <= beta and gamma <= delta:
            yield Rule(on=(alpha, beta), off=(gamma, delta)), alpha, beta, gamma, delta


def rows_of(rule, n, kind="P_cuts"):
    return {row.name: row for row in formulate(rule, n, kind)._linear.rows}


def value(row, point):
    return sum(a * point[column] for column, a in row.terms.items())


def dimension(points):
    return np.linalg.matrix_rank(np.array(points) - points[0]) if points else -1


def is_facet(row, points):
    assert all(row.low <= value(row, point) <= row.high for point in points)
    face = [point for point in points if value(row, point) in (row.low, row.high)]
    return dimension(face) == dimension(points) - 1


def vertices(rows, n):
    """The vertices of the rows within the unit cube, sorted."""
    unit = np.eye(2 * n)
    table = [[0, *e] for e in unit] + [[1, *-e] for e in unit]
    for row in rows:
        a = np.array([row.terms.get(column, 0) for column in range(2 * n)])
        table += [[-row.low, *a]] if row.high == np.inf else [[row.high, *-a]]
    polytope = cdd.polyhedron_from_matrix(
        cdd.matrix_from_array(table, rep_type=cdd.RepType.INEQUALITY)
    )
    found = cdd.copy_generators(polytope).array
    return sorted(tuple(round(x, 9) for x in vertex[1:]) for vertex in found)


def described_by(n, *names):
    """Whether P and the named inequalities are the convex hull of the running example."""
    rows = [*rows_of(RUNNING, n, "P").values()]
    rows += [row for name, row in rows_of(RUNNING, n).items() if name.startswith(names)]
    return vertices(rows, n) == z_set(RUNNING, n)


def random_costs(n, rng):
    return [[rng.randint(-20, 20) for _ in range(n)] for _ in range(2)]


@pytest.mark.parametrize("n", range(2, 10))
def test_proposition_1_the_numbers_of_starts(n):
    for rule, alpha, beta, gamma, delta in constant_bounds(n):
        claimed = [k for k in range(n) if k * (alpha + gamma) <= n <= k * (beta + delta)]
        assert sorted({sum(point[n:]) for point in points_of(rule, n)}) == claimed
        assert run_counts(rule, n) == claimed


@pytest.mark.parametrize("kind", ["Q", "P"])
def test_propositions_2_and_4_q_and_p_are_formulations(kind):
    """Point by point here; test_mip.py lists the integer points of many more rules."""
    rule = Rule(on=([1, 2, 1, 1], 2), off=(1, [2, 3, 2, 1]))
    polytope = formulate(rule, 4, kind)
    inside = [p for p in product((0, 1), repeat=8) if polytope.contains(p[:4], p[4:])]
    assert inside == points_of(rule, 4) != []


@pytest.mark.parametrize("kind", ["Q_prime", "P_hat"])
@given(case=paper_rules(longest=12), rng=st.randoms(use_true_random=False))
def test_propositions_3_and_7_the_relaxation_gives_the_integer_optimum(kind, case, rng):
    y_cost, z_cost = random_costs(case[1], rng)
    relaxed = formulate(*case, kind).minimize(y_cost, z_cost, relax=True, solver="glop")
    best = cheapest(case[0], y_cost, start_costs=z_cost)
    assert relaxed is None if best is None else relaxed.objective == pytest.approx(best.cost)


def test_example_1_lies_in_q_and_outside_the_convex_hull():
    rule, y, z = Rule(on=(1, 3), off=(1, 3)), [1, 0.5] * 3, [0.5, 0] * 3
    assert formulate(rule, 6, "Q").contains(y, z)
    assert not formulate(rule, 6, "Q_prime").contains(y, z)
    # Without any formulation: no ring has as many periods on as the point's 4.5.
    assert max(sum(point[:6]) for point in points_of(rule, 6)) < sum(y)


def test_corollary_1_the_size_is_linear_in_n():
    made = [formulate(Rule(on=(2, 5), off=(1, 4)), n, "Q_prime") for n in (40, 80, 120)]
    for size in ("num_variables", "num_constraints", "num_nonzeros"):
        a, b, c = (getattr(one, size) for one in made)
        assert b - a == c - b > 0


def test_q_prime_keeps_only_arcs_that_some_ring_uses():
    rule, n, used = Rule(on=(2, 3), off=(1, 3)), 9, set()
    for y in sequences(rule, n):
        switches = [(t, y[t]) for t in range(n) if y[t] != y[t - 1]]
        ends = ["O", *switches, "D"]
        used |= {(switches[-1], tail, head) for tail, head in zip(ends, ends[1:])}  # noqa: RUF007
    assert formulate(rule, n, "Q_prime").num_variables == 2 * n + len(used)


@pytest.mark.parametrize("n", range(4, 12))
def test_propositions_5_and_6_and_example_4_are_valid(n):
    tight = set()
    for rule, *_ in constant_bounds(n):
        for name, row in list(rows_of(rule, n).items())[5 * n :]:
            values = {value(row, point) for point in z_set(rule, n)}
            assert all(row.low <= one <= row.high for one in values), (rule, name)
            tight |= {name} if values & {row.low, row.high} else set()
    assert {"most_starts", "fewest_starts", "most_on", "fewest_on", "example_4a_0"} <= tight


def test_proposition_5_dimension_and_facets():
    checked = 0
    for n in range(4, 12):
        for rule, alpha, beta, gamma, delta in constant_bounds(n):
            if alpha < beta and gamma < delta and n // (alpha + gamma) > -(-n // (beta + delta)):
                for name, cycle in ("most_starts", alpha + gamma), ("fewest_starts", beta + delta):
                    if n % cycle:
                        assert dimension(z_set(rule, n)) == 2 * n
                        assert is_facet(rows_of(rule, n)[name], z_set(rule, n)), (rule, n, name)
                        checked += 1
    assert checked > 100


def test_example_2_is_complete_for_5_periods():
    assert described_by(5, "most_starts", "fewest_starts")
    assert not described_by(5, "fewest_starts")


def test_example_2_fails_for_4_periods():
    """Every ring has two periods on, and this point has 4/3."""
    assert {sum(point[:4]) for point in points_of(RUNNING, 4)} == {2}
    rows, third = rows_of(RUNNING, 4), [1 / 3] * 8
    assert formulate(RUNNING, 4, "P").contains(third[:4], third[4:])
    assert rows["fewest_starts"].low <= sum(third[4:]) <= rows["most_starts"].high
    assert not described_by(4, "most_starts", "fewest_starts")
    assert described_by(4, "most_on", "fewest_on", "example_4")


@pytest.mark.parametrize("n", range(6, 14))
def test_example_2_facets(n):
    rows, points = rows_of(RUNNING, n), z_set(RUNNING, n)
    assert is_facet(rows["fewest_starts"], points) == (n % 4 != 0)
    assert is_facet(rows["most_starts"], points) == (n % 2 == 1)


@pytest.mark.parametrize("n", [3, 5])
def test_example_2_facets_fail_where_all_rings_have_as_many_starts(n):
    assert len(run_counts(RUNNING, n)) == 1
    for name in ("fewest_starts", "most_starts"):
        assert not is_facet(rows_of(RUNNING, n)[name], z_set(RUNNING, n))


def test_example_3():
    rows = rows_of(RUNNING, 7)
    assert (rows["fewest_on"].low, rows["most_on"].high) == (3, 4)
    assert is_facet(rows["fewest_on"], z_set(RUNNING, 7))
    assert is_facet(rows["most_on"], z_set(RUNNING, 7))


def test_example_4_facets_and_complete_description():
    cuts = [row for name, row in rows_of(RUNNING, 6).items() if name.startswith("example_4")]
    assert len(cuts) == 18
    assert all(is_facet(row, z_set(RUNNING, 6)) for row in cuts)
    assert described_by(6, "fewest_starts", "example_4")
    assert not described_by(6, "fewest_starts")


def test_p_hat_as_printed_admits_a_short_off_run_across_the_seam():
    rule, y, z = Rule(on=(2, 3), off=(2, 2)), bits("1110"), bits("1000")
    assert not rule.accepts(y)
    assert as_printed(rule, 4).contains(y, z)
    assert not formulate(rule, 4, "P_hat").contains(y, z)


@given(case=paper_rules(longest=12), seed=st.integers(0, 99))
def test_problem_3_no_direction_tells_p_from_q(case, seed):
    p, q, rng = formulate(*case, "P"), formulate(*case, "Q"), random.Random(seed)
    for _ in range(4):
        costs = random_costs(case[1], rng)
        in_p, in_q = (one.minimize(*costs, relax=True, solver="glop") for one in (p, q))
        assert in_q is None if in_p is None else in_q.objective == pytest.approx(in_p.objective)


@given(case=paper_rules(longest=4))
def test_problem_3_every_vertex_of_p_lies_in_q(case):
    rule, n = case
    q = formulate(rule, n, "Q")
    assert all(q.contains(v[:n], v[n:]) for v in vertices(rows_of(rule, n, "P").values(), n))
