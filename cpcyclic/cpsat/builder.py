"""Posts constraints on a model, and remembers how each helper variable follows from the others.

Variables and literals are CP-SAT's own integer references: `~literal` is the negation. They cost
less than Python objects, compare by value, and behave alike in every release of OR-Tools.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from ortools.sat.python import cp_model

from ..arguments import shown

TRUE = 1 << 40
FALSE = ~TRUE
INFINITY = 1 << 60

Terms: TypeAlias = Iterable[tuple[int, int]]
"""A linear expression, as pairs of a coefficient and a variable or literal."""


class Assignment(dict[int, int]):
    """Values by variable. It answers for negated and constant literals too."""

    def __missing__(self, literal: int) -> int:
        if literal == TRUE:
            return 1
        if literal < 0:
            return 1 - self[~literal]
        raise KeyError(literal)

    def total(self, terms: Terms) -> int:
        return sum(coefficient * self[variable] for coefficient, variable in terms)


Definition: TypeAlias = Callable[[Assignment], int]


class Builder:
    """Constraints on one model. Constants are folded and equal gates are shared."""

    def __init__(self, model: cp_model.CpModel) -> None:
        self.model = model
        self.proto: Any = model.proto
        self.definitions: list[tuple[int, Definition]] = []
        self._add = self.proto.constraints.add
        self._gates: dict[tuple[int, ...], int] = {}

    def free(self, low: int, high: int) -> int:
        """A variable that the solver chooses."""
        return int(self.model.new_int_var(low, high, "").index)

    def helper(self, low: int, high: int, definition: Definition) -> int:
        """A variable that the caller's constraints make equal to `definition`."""
        variable = self.free(low, high)
        self.definitions.append((variable, definition))
        return variable

    def clause(self, literals: Iterable[int]) -> None:
        kept = dict.fromkeys(literals)
        if TRUE not in kept:
            kept.pop(FALSE, None)
            self._add().bool_or.literals.extend(list(kept))

    def at_most_one(self, literals: Sequence[int], only_if: int = TRUE) -> None:
        kept = [literal for literal in literals if literal != FALSE]
        if len(kept) < 2:
            return
        if only_if == TRUE and TRUE not in kept:
            self._add().at_most_one.literals.extend(kept)
        else:
            self.linear(ones(kept), high=1, only_if=[only_if])

    def linear(
        self, terms: Terms, low: int = -INFINITY, high: int = INFINITY, only_if: Sequence[int] = ()
    ) -> None:
        """Keep `terms` within `low..high`, where all of `only_if` hold."""
        if FALSE in only_if:
            return
        coefficients, constant = _collected(terms)
        constraint = self._add()
        if only_if:
            constraint.enforcement_literal.extend([one for one in only_if if one != TRUE])
        linear = constraint.linear
        linear.vars.extend(list(coefficients))
        linear.coeffs.extend(list(coefficients.values()))
        linear.domain.extend([low - constant, high - constant])

    def all_of(self, literals: Iterable[int]) -> int:
        """A literal that is true exactly when all of `literals` are."""
        kept = {*literals} - {TRUE}
        if FALSE in kept or any(~literal in kept for literal in kept):
            return FALSE
        if len(kept) < 2:
            return kept.pop() if kept else TRUE
        inputs = tuple(sorted(kept))
        if inputs not in self._gates:
            gate = self.helper(0, 1, lambda known: all(known[one] for one in inputs))
            constraint = self._add()
            constraint.enforcement_literal.append(gate)
            constraint.bool_and.literals.extend(inputs)
            self._add().bool_or.literals.extend([gate, *[~literal for literal in inputs]])
            self._gates[inputs] = gate
        return self._gates[inputs]

    def any_of(self, literals: Iterable[int]) -> int:
        return ~self.all_of(~literal for literal in literals)

    def at_least(self, terms: Terms, low: int) -> int:
        """A literal that is true exactly when `terms` come to `low` or more."""
        kept = list(terms)
        literal = self.helper(0, 1, lambda known: known.total(kept) >= low)
        self.linear(kept, low=low, only_if=[literal])
        self.linear(kept, high=low - 1, only_if=[~literal])
        return literal

    def equals(self, variable: int, value: int) -> int:
        """A literal that is true exactly when `variable` is `value`."""
        literal = self.helper(0, 1, lambda known: known[variable] == value)
        self.linear([(1, variable)], value, value, [literal])
        self.model.add(self.variable(variable) != value).only_enforce_if(self.literal(~literal))
        return literal

    def variable(self, index: int) -> cp_model.IntVar:
        return self.model.get_int_var_from_proto_index(index)

    def literal(self, literal: int) -> Any:
        """The literal as an object for the caller's own constraints."""
        if literal in (TRUE, FALSE):
            literal = self.helper(int(literal == TRUE), int(literal == TRUE), _constant(literal))
        variable = self.model.get_bool_var_from_proto_index(max(literal, ~literal))
        return variable if literal >= 0 else ~variable

    def expression(self, terms: Iterable[tuple[Any, int]]) -> cp_model.LinearExpr:
        """The terms as an object for the caller's own constraints, even if they are constant."""
        coefficients, constant = _collected(terms)
        if not coefficients:
            return cp_model.LinearExpr.constant(constant)
        variables, weights = [self.variable(i) for i in coefficients], list(coefficients.values())
        total: cp_model.LinearExpr = cp_model.LinearExpr.weighted_sum(variables, weights) + constant
        return total


def ones(variables: Iterable[int], coefficient: int = 1) -> list[tuple[int, int]]:
    return [(coefficient, variable) for variable in variables]


def _constant(literal: int) -> Definition:
    return lambda known: known[literal]


def _collected(terms: Iterable[tuple[Any, int]]) -> tuple[dict[int, Any], Any]:
    """The coefficient of each variable, and the constant."""
    coefficients: dict[int, Any] = {}
    constant = 0
    for coefficient, variable in terms:
        if variable < 0:
            constant += coefficient
            coefficient, variable = -coefficient, ~variable
        if variable == TRUE:
            constant += coefficient
        else:
            coefficients[variable] = coefficients.get(variable, 0) + coefficient
    return coefficients, constant


def as_model(model: object) -> cp_model.CpModel:
    if not isinstance(model, cp_model.CpModel):
        raise TypeError(f"model is {shown(model)}; give a cp_model.CpModel")
    return model


def as_variable(model: cp_model.CpModel, thing: Any, name: str) -> tuple[int, list[int]] | None:
    """The reference and the domain's intervals of a variable or negated literal; else `None`."""
    variable = thing
    if not isinstance(thing, cp_model.IntVar):
        if not (isinstance(thing, cp_model.LinearExpr) and hasattr(thing, "negated")):
            return None
        try:
            variable = thing.negated()
        except ReferenceError:  # Its model is gone, so it is not this one.
            raise _foreign(name, "a negated literal") from None
    if hasattr(variable, "model_proto"):
        ours = variable.model_proto is model.proto
    else:  # Older releases of OR-Tools keep no link to the model.
        index, variables = variable.index, model.proto.variables
        ours = index < len(variables) and variables[index] is variable.proto
    if not ours:
        raise _foreign(name, f"{shown(thing)}, a variable")
    domain = list(variable.proto.domain)
    return thing.index, domain if variable is thing else [1 - end for end in reversed(domain)]


def _foreign(name: str, what: str) -> ValueError:
    return ValueError(
        f"{name} is {what} of another model; make it with this model "
        "(after clone(), fetch it with get_int_var_from_proto_index)"
    )


def as_literal(model: cp_model.CpModel, thing: Any, name: str) -> int:
    if isinstance(thing, int | np.integer | np.bool_) and thing in (0, 1):
        return TRUE if thing else FALSE
    found = as_variable(model, thing, name)
    if found is None or not set(found[1]) <= {0, 1}:
        kind = TypeError if found is None else ValueError
        raise kind(
            f"{name} is {shown(thing)}; give a Boolean variable, its negation, True or False"
        )
    return found[0]
