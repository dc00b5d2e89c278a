"""Posts constraints on a model, and remembers how each helper variable follows from the others.

Variables and literals are CP-SAT's own integer references: `~literal` is the negation. They cost
less than Python objects, compare by value, and behave alike in every release of OR-Tools.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, NoReturn, TypeAlias

from ortools.sat.python import cp_model

from .protos import overwrite
from .registry import registry_of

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


class Posted(NamedTuple):
    """A stretch of a model's variables, and one of its constraints."""

    variables: range
    rows: range


class Builder:
    """Constraints on one model. Constants are folded and equal gates are shared."""

    def __init__(self, model: cp_model.CpModel) -> None:
        self.model, self.registry = model, registry_of(model)
        self.proto: Any = model.proto
        self.definitions: list[tuple[int, Definition]] = []
        self._add = self.proto.constraints.add
        self._gates: dict[tuple[int, ...], int] = {}
        self._dormant: dict[int, int] = {}
        self._constants: dict[int, int] = {}

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a cpcyclic handle belongs to one model and cannot be copied or pickled; "
            "build the second model anew, or clone the model and leave the handle behind"
        )

    def check_idle(self) -> None:
        if self.registry.searches:
            raise RuntimeError(
                "the model is being solved, and this would add variables that the solution lacks; "
                "make the expression before the solve, and read that one in the callback"
            )

    def free(self, low: int, high: int) -> int:
        """A variable that the solver chooses."""
        self.check_idle()
        return int(self.model.new_int_var(low, high, "").index)

    def helper(self, low: int, high: int, definition: Definition) -> int:
        """A variable that the caller's constraints make equal to `definition`."""
        variable = self.free(low, high)
        self.definitions.append((variable, definition))
        return variable

    def complete(self, known: Assignment) -> None:
        """Work out the helpers that `known` lacks."""
        for variable, definition in self.definitions:
            if variable not in known:
                known[variable] = int(definition(known))

    def here(self) -> Posted:
        """The end of the model, for `since`."""
        return Posted(range(len(self.proto.variables)), range(len(self.proto.constraints)))

    def since(self, before: Posted) -> Posted:
        return Posted(*(range(old.stop, new.stop) for old, new in zip(before, self.here())))

    def erase(self, posted: Posted) -> None:
        """Empty these constraints and fix these variables to 0. The others keep their positions."""
        constraints = self.proto.constraints
        empty = type(constraints[0])() if posted.rows else None
        for row in posted.rows:
            overwrite(constraints[row], empty)
        for variable in posted.variables:
            self.narrow(variable, 0, 0)

    def narrow(self, variable: int, low: int, high: int) -> None:
        """Give one of the library's own variables another range."""
        domain = self.proto.variables[variable].domain
        domain[0], domain[1] = low, high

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

    def exactly_one(self, literals: Sequence[int], only_if: int = TRUE) -> None:
        if only_if == TRUE and TRUE not in literals and FALSE not in literals:
            self._add().exactly_one.literals.extend(literals)
        else:
            self.linear(ones(literals), 1, 1, [only_if])

    def linear(
        self, terms: Terms, low: int = -INFINITY, high: int = INFINITY, only_if: Sequence[int] = ()
    ) -> None:
        """Keep `terms` within `low..high`, where all of `only_if` hold."""
        if FALSE in only_if:
            return
        if low > high:
            return self.clause(~literal for literal in only_if)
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
        gate = self._gates.get(inputs)
        if gate is None:
            gate = self._gates[inputs] = self.helper(0, 1, partial(_all_true, inputs))
        elif gate in self._dormant and not self.registry.searches:
            row = self._dormant.pop(gate)
            self.erase(Posted(range(0), range(row, row + 1)))
        else:
            return gate
        constraint = self._add()
        constraint.enforcement_literal.append(gate)
        constraint.bool_and.literals.extend(inputs)
        self._add().bool_or.literals.extend([gate, *[~literal for literal in inputs]])
        return gate

    def reserve(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Make now the variables that `all_of` and `literal` would make for each pair later.

        Until it is asked for, such a gate stands in one row, `0 <= a + b - 2 * gate <= 1`, which
        presolve drops at first sight.
        """
        wanted: dict[tuple[int, int], None] = {}
        for a, b in pairs:
            if a in (TRUE, FALSE) or b in (TRUE, FALSE) or a in (b, ~b):
                self._stored(self.all_of((a, b)))
            elif (inputs := (a, b) if a < b else (b, a)) not in self._gates:
                wanted[inputs] = None
        first, first_row = len(self.proto.variables), len(self.proto.constraints)
        for i, inputs in enumerate(wanted):
            self._gates[inputs], self._dormant[first + i] = first + i, first_row + i
            self.definitions.append((first + i, partial(_all_true, inputs)))
        if not hasattr(self.proto, "merge_text_format"):
            for a, b in wanted:
                self.linear([(1, a), (1, b), (-2, self.free(0, 1))], 0, 1)
            return
        text = ["variables{domain:[0,1]}" * len(wanted)]  # Four times as fast as field by field.
        for gate, (a, b) in enumerate(wanted, first):
            low = -(a < 0) - (b < 0)
            text.append(
                f"constraints{{linear{{vars:[{a if a >= 0 else ~a},{b if b >= 0 else ~b},{gate}]"
                f"coeffs:[{1 if a >= 0 else -1},{1 if b >= 0 else -1},-2]"
                f"domain:[{low},{low + 1}]}}}}"
            )
        self.proto.merge_text_format("".join(text))

    def any_of(self, literals: Iterable[int]) -> int:
        return ~self.all_of(~literal for literal in literals)

    def at_least(self, terms: Terms, low: int) -> int:
        """A literal that is true exactly when `terms` come to `low` or more."""
        kept = list(terms)
        literal = self.helper(0, 1, lambda known: known.total(kept) >= low)
        self.linear(kept, low=low, only_if=[literal])
        self.linear(kept, high=low - 1, only_if=[~literal])
        return literal

    def total(self, terms: Terms, low: int, high: int) -> int:
        """A variable that equals `terms`, and so keeps them within `low..high`."""
        kept = list(terms)
        variable = self.helper(low, high, lambda known: known.total(kept))
        self.linear([*kept, (-1, variable)], 0, 0)
        return variable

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
        literal = self._stored(literal)
        variable = self.model.get_bool_var_from_proto_index(max(literal, ~literal))
        return variable if literal >= 0 else ~variable

    def _stored(self, literal: int) -> int:
        """The literal, with a fixed variable in place of a constant."""
        if literal in (TRUE, FALSE) and literal not in self._constants:
            value = int(literal == TRUE)
            self._constants[literal] = self.helper(value, value, lambda _: value)
        return self._constants.get(literal, literal)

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


def _all_true(literals: tuple[int, ...], known: Assignment) -> int:
    return all(known[literal] for literal in literals)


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
