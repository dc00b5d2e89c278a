"""The built-ins on Booleans that are not linear rows."""

from __future__ import annotations

from collections.abc import Sequence

from .program import Term, Variable
from .signatures import VAR_BOOL, VAR_BOOLS, Predicate
from .variables import Literal, Variables


def _some_of(variables: Variables, literals: list[Literal], holds: Term, is_negated: bool) -> None:
    """`holds`, or its negation, is true exactly when one of the literals is."""
    model = variables.model
    none = [~literal for literal in literals]
    if isinstance(holds, Variable):
        some = ~variables.affine(holds) if is_negated else variables.affine(holds)
        model.add_bool_or([*literals, ~some])
        model.add_bool_and(none).only_enforce_if(~some)
    elif bool(holds) != is_negated:
        model.add_bool_or(literals)
    else:
        model.add_bool_and(none)


def _clause(
    variables: Variables, positive: Sequence[Term], negative: Sequence[Term], holds: Term = 1
) -> None:
    negations = [~literal for literal in variables.affines(negative)]
    _some_of(variables, variables.affines(positive) + negations, holds, is_negated=False)


def _any(variables: Variables, terms: Sequence[Term], holds: Term) -> None:
    _clause(variables, terms, [], holds)


def _all(variables: Variables, terms: Sequence[Term], holds: Term) -> None:
    negations = [~literal for literal in variables.affines(terms)]
    _some_of(variables, negations, holds, is_negated=True)


def _either(variables: Variables, left: Term, right: Term, holds: Term) -> None:
    _any(variables, [left, right], holds)


def _both(variables: Variables, left: Term, right: Term, holds: Term) -> None:
    _all(variables, [left, right], holds)


def _odd(variables: Variables, terms: Sequence[Term]) -> None:
    variables.model.add_bool_xor(variables.affines(terms))


PREDICATES = {
    "bool_clause": Predicate((VAR_BOOLS, VAR_BOOLS), _clause),
    "bool_clause_reif": Predicate((VAR_BOOLS, VAR_BOOLS, VAR_BOOL), _clause),
    "bool_or": Predicate((VAR_BOOL, VAR_BOOL, VAR_BOOL), _either),
    "bool_and": Predicate((VAR_BOOL, VAR_BOOL, VAR_BOOL), _both),
    "array_bool_or": Predicate((VAR_BOOLS, VAR_BOOL), _any),
    "array_bool_and": Predicate((VAR_BOOLS, VAR_BOOL), _all),
    "array_bool_xor": Predicate((VAR_BOOLS,), _odd),
}
