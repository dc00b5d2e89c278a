"""Horizons that do not repeat, in the checker, the exact tools and CP-SAT."""

import random
from itertools import product

import pytest
from harness import (
    COSTS,
    ENCODINGS,
    as_function,
    bits,
    new_ring,
    occurrences_in,
    price_of,
    solutions,
    solve_as_hinted,
)
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder
from ortools.sat.python import cp_model
from rule_harness import accepted, bounds, lines, patterns, rules, starts_of, windows

from cpcyclic import (
    Line,
    Pattern,
    Rule,
    Window,
    add_fleet,
    add_runs,
    cheapest,
    count,
    explain,
    reify_runs,
    run_counts,
    sample,
    sequences,
)
from cpcyclic.cpsat.compat.protos import has_field
from cpcyclic.solving import solve_with
from cpcyclic.solving.params import Params

every_encoding = pytest.mark.parametrize("encoding", ENCODINGS)


@st.composite
def cases(draw, longest=6):
    rule, n = draw(rules(longest, on_line=True))
    return rule, n, draw(lines(rule))


@settings(max_examples=3 * settings().max_examples)
@given(cases(), st.randoms(use_true_random=False))
def test_the_exact_tools(case, rng):
    rule, n, line = case
    found, group = accepted(rule, n, line=line), rule.values[-2:]
    assert list(sequences(rule, n, line=line)) == found
    assert count(rule, n, line=line) == len(found)
    assert sample(rule, n, 0, line=line) in (found or [None])
    assert (explain(rule, n, line=line) is None) == bool(found)
    starts = {one: starts_of(one, group, line) for one in found}
    assert run_counts(rule, n, group, line=line) == sorted(set(map(sum, starts.values())))
    held, starting = ([rng.randint(-9, 9) for _ in range(n)] for _ in range(2))
    best = cheapest(rule, {0: held}, start_costs={group: starting}, line=line)
    prices = (
        sum(held[t] * (one[t] == 0) + starting[t] * starts[one][t] for t in range(n))
        for one in found
    )
    assert (best and best.cost) == min(prices, default=None)


@settings(max_examples=4 * settings().max_examples)
@given(st.data())
def test_rolling(data):
    """After a known past, a schedule is accepted exactly when its two parts are, one by one."""
    values, pair = (0, 1, 2), bounds(3, by_start=False)
    anywhere = patterns(3, values).map(lambda one: Pattern(*one.steps))

    def sliding(window):
        what = Pattern(*window.what.steps) if isinstance(window.what, Pattern) else window.what
        return Window(what, min=window.min, max=window.max, length=window.length or 6)

    rule = Rule(
        {key: data.draw(pair | st.just((None, None))) for key in (*values, (1, 2))},
        forbid=data.draw(st.lists(anywhere, max_size=1)),
        windows=data.draw(st.lists(windows(3, values).map(sliding), max_size=2)),
    )
    past = tuple(data.draw(st.lists(st.sampled_from(values), max_size=5)))
    closed, cut = data.draw(st.booleans()), data.draw(st.integers(1, 3))
    for seq in product(values, repeat=4):
        first = rule.accepts(seq[:cut], line=Line(past))
        second = rule.accepts(seq[cut:], line=Line(past + seq[:cut], closed_end=closed))
        assert rule.accepts(seq, line=Line(past, closed_end=closed)) == (first and second)


@every_encoding
@given(case=cases(), others=st.booleans())
def test_every_encoding(encoding, case, others):
    rule, n, line = case
    values = (*rule.values, 7) if others and not rule.on_off and n < 5 else rule.values
    model, x = new_ring(n, values)
    add_runs(model, x, rule, line=line, encoding=encoding)
    assert solutions(model, x) == accepted(rule, n, values, line)


@every_encoding
@given(case=cases(5))
def test_a_rule_and_its_negation_split_all_schedules(encoding, case):
    rule, n, line = case
    model, x = new_ring(n, rule.values)
    flag = reify_runs(model, x, rule, line=line, encoding=encoding)
    expected = [(*one, rule.accepts(one, line=line)) for one in product(rule.values, repeat=n)]
    assert solutions(model, [*x, flag]) == expected


@settings(max_examples=4 * settings().max_examples)
@given(cases(5), st.booleans(), COSTS, st.none() | COSTS, st.data())
def test_the_handle_is_exact_in_every_solution(case, guarded, costs, unfinished, data):
    rule, n, line = case
    line = data.draw(st.sampled_from([line, line, line, None]))
    assume(line or not any(getattr(one, "every", 0) for one in (*rule.forbid, *rule.windows)))
    group = rule.values[-data.draw(st.integers(1, 2)) :]
    pattern = data.draw(patterns(n, rule.values, bool(line)))
    model, x = new_ring(n, rule.values)
    runs = add_runs(model, x, rule, line=line, only_enforce_if=not guarded)
    after = line and Line([] if line.closed_end else None)
    expected = [
        (
            *one,
            *starts_of(one, group, line),
            *starts_of(one[::-1], group, after)[::-1],
            occurrences_in(one, pattern, line=line),
            price_of(one, group, as_function(costs), as_function(unfinished), line),
        )
        for one in (product(rule.values, repeat=n) if guarded else accepted(rule, n, line=line))
    ]
    watched = [*runs.starts(group), *runs.ends(group), runs.occurrences(pattern)]
    watched.append(runs.length_cost(costs, group, unfinished=unfinished))
    assert solutions(model, [*x, *watched]) == expected


@every_encoding
@given(case=cases(), data=st.data())
def test_a_hint_is_complete(encoding, case, data):
    rule, n, line = case
    found = accepted(rule, n, line=line)
    assume(found)
    (model, x), seq = new_ring(n, rule.values), data.draw(st.sampled_from(found))
    runs = add_runs(model, x, rule, line=line, encoding=encoding)
    runs.hint(seq)
    runs.length_cost({1: 2, 3: 1}, 0, unfinished={})
    assert runs.schedule(solve_as_hinted(model)) == seq


def test_a_long_past_adds_nothing():
    rule, sizes = Rule(on=(3, None), off=(2, 9), windows=[Window(0, max=4, length=7)]), set()
    for age in (10, 10**6):
        (model, y), line = new_ring(24), Line([1] * age)
        add_runs(model, y, rule, line=line, encoding="flow").length_cost(lambda k: 2 * k)
        add_fleet(model, rule, 24, 1000, line=line).length_cost(lambda k: 2 * k)
        sizes.add((len(model.proto.variables), count(rule, 24, line=line)))
    assert len(sizes) == 1


def test_a_fleet_on_a_line_is_one_flow():
    model, sizes = cp_model.CpModel(), []
    for size in (1, 10**6):
        before = len(model.proto.variables)
        add_fleet(model, Rule(on=(4, 8), off=(8, 16)), 168, size, line=Line([0] * 8))
        sizes.append(len(model.proto.variables) - before)
    assert sizes[0] == sizes[1] < 168 * 30


def small_ward(seed):
    rng, model, people = random.Random(seed), cp_model.CpModel(), []
    weekend = Window(Pattern(0, 0, at=5, every=7), min=1)
    rule = Rule({0: (2, None), (1, 2): (2, 4)}, forbid=[(2, 1)], windows=[weekend])
    for _ in range(3):
        x = [model.new_int_var(0, 2, "") for _ in range(14)]
        line = Line(rng.choice([None, [0, 1], [0, 0]]))
        people.append((x, add_runs(model, x, rule, line=line), line))
    for t in range(0, 14, 3):
        model.add(sum(x[t] for x, _, _ in people) <= 4)
    model.maximize(sum(rng.randint(-2, 5) * one for x, _, _ in people for one in x))
    return model, rule, people


@pytest.mark.parametrize("fewest", [3, 4])
def test_solve_with_flows_agrees_with_the_plain_call(fewest):
    params = Params().but(strategy={"min_schedules": fewest})
    (model, rule, people), plain, solver = small_ward(1), cp_model.CpSolver(), cp_model.CpSolver()
    plain.parameters.num_workers, solver.parameters.num_workers = 8, 2
    assert solve_with(params, model, solver) == plain.solve(model) == cp_model.OPTIMAL
    assert solver.objective_value == solver.best_objective_bound == plain.objective_value
    assert len(solver.response_proto.solution) == len(model.proto.variables)
    assert all(rule.accepts(runs.schedule(solver), line=line) for _, runs, line in people)


def test_the_relaxation_of_a_flow_knows_what_a_window_does_to_the_runs():
    """With two weekends to spend, a flow's bound is exact before any search."""
    rule = Rule(on=(2, 5), off=(2, None), windows=[Window(Pattern(0, 0, at=5, every=7), min=2)])
    rng, gaps = random.Random(0), {"flow": [], "starts": []}
    for _ in range(10):
        prices = [rng.randint(-9, 3) for _ in range(28)]
        for encoding, found in gaps.items():
            model, y = new_ring(28)
            add_runs(model, y, rule, encoding=encoding)
            bound = lp_bound(model, dict(enumerate(prices)))
            found.append(cheapest(rule, prices, line=Line()).cost - bound)
    assert max(map(abs, gaps["flow"])) < 1e-6
    assert max(gaps["starts"]) > 0.1


def lp_bound(model, costs):
    """The relaxation of a model of clauses, conjunctions, at-most-ones and plain rows."""
    lp = model_builder.Model()
    x = [lp.new_num_var(min(one.domain), max(one.domain), None) for one in model.proto.variables]

    def total(literals):
        return sum(x[i] if i >= 0 else 1 - x[~i] for i in literals) + 0 * x[0]

    for one in model.proto.constraints:
        if has_field(one, "linear"):
            terms = sum(a * x[i] for a, i in zip(one.linear.coeffs, one.linear.vars)) + 0 * x[0]
            lp.add_linear_constraint(terms, *one.linear.domain)
        elif has_field(one, "bool_or"):
            lp.add(total([*one.bool_or.literals, *(~i for i in one.enforcement_literal)]) >= 1)
        elif has_field(one, "at_most_one"):
            lp.add(total(one.at_most_one.literals) <= 1)
        elif has_field(one, "bool_and"):
            for literal in one.bool_and.literals:
                lp.add(total([literal]) >= total(one.enforcement_literal))
    lp.minimize(sum(cost * x[i] for i, cost in costs.items()))
    solver = model_builder.Solver("glop")
    assert solver.solve(lp) == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Line(3), "past is 3; give the values before period 0"),
        (lambda: Line({0: 1}), "past is {0: 1}"),
        (lambda: Line([0.5]), r"past\[0\] is 0.5"),
        (lambda: Line(closed_end="yes"), "closed_end is 'yes'"),
        (lambda: count(Rule(on=(1, 2)), 3, line=[0, 1]), r"line is \[0, 1\]; give a Line"),
        (lambda: count(Rule(on=(1, 2)), 3, line=Line([0, 2])), r"past\[1\] is 2; an on/off"),
        (lambda: count(Rule({"D": (1, 2)}), 3, line=Line([0])), r"past\[0\] is 0, but the rule"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_line_is_a_value_and_takes_text():
    line = Line([0, 1], closed_end=True)
    assert (eval(repr(line)), hash(line)) == (line, hash(Line((0, 1), closed_end=True)))
    assert Rule(on=(3, None)).violations("0", line=Line("011"))[0].start == -2
    assert Rule(on=(3, None)).accepts(bits("10"), line=Line("011"))


@pytest.mark.parametrize("past", ["Night", ["night"], ["Off", "Night "]])
def test_a_misspelt_past_is_not_dropped_in_silence(past):
    with pytest.warns(UserWarning, match=r"such as past=\['Night'\]"):
        assert Rule({"Night": (2, 3), "Off": (1, 3)}).accepts(["Off"], line=Line(past))


@pytest.mark.filterwarnings("error")
def test_a_past_may_hold_a_value_that_the_rule_does_not_name():
    assert not Rule({"Night": (2, 3)}).accepts(["Off"], line=Line(["Leave", "Night"]))
