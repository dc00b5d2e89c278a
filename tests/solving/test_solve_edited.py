"""`solve` answers for the model as it now stands, whatever was done to the library's part."""

import random

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from ortools.sat.python import cp_model
from solving_harness import Recorder, check_is_a_solution, logged_stages, new_solver

from cpcyclic import Pattern, Rule, add_cyclic_runs, add_fleet, add_rotation, solve
from cpcyclic.cpsat import ledger
from cpcyclic.cpsat.compat.protos import is_wrapped, native, overwrite
from cpcyclic.cpsat.registry import registry_of

RULE = Rule(on=(3, 5), off=(2, 4))


def ward(size=4, n=10):
    model = cp_model.CpModel()
    rows = [[model.new_bool_var("") for _ in range(n)] for _ in range(size)]
    return model, rows, [add_cyclic_runs(model, row, RULE) for row in rows]


def check_against_the_plain_call(model, workers=2):
    """Return the components that ran."""
    plain, solver = new_solver(), new_solver(workers)
    recorder = Recorder(lambda callback: list(callback.response_proto.solution))
    stages, status = logged_stages(solver), plain.solve(model)
    assert solve(model, solver, recorder) == status
    if status == cp_model.OPTIMAL:
        assert solver.objective_value == plain.objective_value
    for objective, _, values in recorder.seen:
        assert check_is_a_solution(model, values) == objective
    return stages


def test_the_librarys_own_changes_are_no_edits():
    model, rows, handles = ward()
    rotation = add_rotation(model, RULE, 7, 3)
    costs = [runs.count() + runs.length_cost({3: 2}) + runs.ends(0)[2] for runs in handles]
    costs += [rotation.occurrences(Pattern(0, 0, at=5)), rotation.length_cost({4: 1})]
    own = model.add(sum(rows[0]) >= 4)
    own.only_enforce_if(rows[1][0]).with_name("edited, but the caller's")
    handles[0].hint("1110011100")
    model.minimize(sum(costs))
    assert "plain call" not in check_against_the_plain_call(model)


@pytest.mark.parametrize("asks_again", [False, True])
def test_constraints_in_the_place_of_a_measure_that_was_undone(asks_again):
    model, rows, handles = ward()
    saved, before = model.clone(), len(model.proto.constraints)
    handles[0].length_cost({3: 1})
    undone = len(model.proto.constraints) - before
    overwrite(model.proto, saved.proto)
    for _ in range(undone):
        model.proto.variables.add().domain.extend([0, 1])
    can_grow = is_wrapped(model.proto)  # Up to 9.14, OR-Tools itself fails on a new variable now.
    cost = handles[1].length_cost({4: 1}) if asks_again and can_grow else 0
    for i in range(undone):
        model.add_bool_or([rows[i % 4][i % 3 + 4 * (i % 2)]])
    model.minimize(sum(map(sum, rows)) + cost)
    assert "plain call" in check_against_the_plain_call(model)


def test_a_rule_that_is_made_conditional_in_the_proto():
    model, rows, _ = ward()
    rule_rows, keeps = range(len(model.proto.constraints)), model.new_bool_var("")
    for row in rule_rows:
        model.proto.constraints[row].enforcement_literal.append(keeps.index)
    model.minimize(sum(map(sum, rows)) - 3 * keeps)
    assert "plain call" in check_against_the_plain_call(model)


@given(st.integers(0, 10**6), st.sampled_from(["erase", "replace", "guard", "fix", "rewrite"]))
@example(78, "fix")
def test_any_edit_of_any_row_or_helper(seed, edit):
    rng, (model, rows, handles) = random.Random(seed), ward(3, 7)
    counted = rng.choice([add_fleet, add_rotation])(model, RULE, 7, 2)
    costs = [rng.randint(-3, 3) * cell for row in rows for cell in row]
    costs += [runs.length_cost({3: 4, 5: -2}) + runs.count() for runs in handles]
    costs += [rng.randint(-3, 3) * counted.count(t) for t in range(7)]
    model.minimize(sum(costs))
    constraints, before = model.proto.constraints, str(model.proto)
    row, other = (constraints[i] for i in rng.sample(range(len(constraints)), 2))
    if edit == "erase":
        overwrite(row, type(row)())
    elif edit == "replace":
        overwrite(row, other)
    elif edit == "guard":
        row.enforcement_literal.append(rows[0][0].index)
    elif edit == "fix":
        variable = rng.randrange(21, len(model.proto.variables))
        domain = model.proto.variables[variable].domain
        domain[0] = domain[1]
        if variable in counted._totals:  # It is the caller's to bound, as with any constraint.
            before = str(model.proto)
    else:
        overwrite(model.proto, model.clone().proto)
    is_edited = str(model.proto) != before
    assert ("plain call" in check_against_the_plain_call(model)) == is_edited


@pytest.mark.parametrize("between_checks", [1, 25, 10_000])
def test_an_edit_is_noticed_however_the_comparison_is_divided(between_checks, monkeypatch):
    monkeypatch.setattr(ledger, "_BETWEEN_CHECKS", between_checks)
    model, _, _ = ward(5, 7)
    is_intact = registry_of(model).ledger.is_intact
    assert is_intact(native(model.proto), lambda: None)
    assert len(model.proto.constraints) > 50
    for row in range(len(model.proto.constraints)):
        edited = native(model.clone().proto)
        edited.constraints[row].enforcement_literal.append(0)
        assert not is_intact(edited, lambda: None)


def test_a_stop_ends_the_search_for_edits(monkeypatch):
    model, rows, _ = ward(20)
    model.minimize(sum(map(sum, rows)))
    solver = new_solver(2)
    compared = []

    def stop_and_convert(copies):
        compared.append(copies)
        solver.stop_search()
        return native(copies)

    monkeypatch.setattr(ledger, "_BETWEEN_CHECKS", 1)
    monkeypatch.setattr(ledger, "native", stop_and_convert)
    assert solve(model, solver) == cp_model.UNKNOWN
    assert len(compared) == 1


def test_a_cut_on_every_variable_leads_to_another_solution():
    """It mentions the variables of the rotation's network, which patching would change."""
    model, solver, seen = cp_model.CpModel(), new_solver(), set()
    rows = add_rotation(model, Rule(on=(2, 3), off=(1, 2)), 5, 3)
    model.minimize(sum(rows.count(t) for t in range(5)))
    variables = list(map(model.get_int_var_from_proto_index, range(len(model.proto.variables))))
    for _ in range(6):
        assert solve(model, solver) == cp_model.OPTIMAL
        seen.add(values := tuple(solver.response_proto.solution)[: len(variables)])
        check_is_a_solution(model, list(solver.response_proto.solution))
        differs = [model.new_bool_var("") for _ in variables]
        for variable, value, literal in zip(variables, values, differs):
            model.add(variable != value).only_enforce_if(literal)
        model.add_bool_or(differs)
    assert len(seen) == 6
