"""A formulation, and what can be done with one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ortools.math_opt.python import mathopt

from ..arguments import as_list, as_numbers, is_integer, shown
from ..rule import Rule, as_periods
from . import files, p, p_cuts, p_hat, q, q_prime, solving
from .costs import check_resolved, scaled
from .linear import LinearModel
from .parameters import Parameters, parameters_of

_BUILDERS: dict[str, Callable[[Parameters], LinearModel]] = {
    "Q": q.build,
    "Q_prime": q_prime.build,
    "P": p.build,
    "P_cuts": p_cuts.build,
    "P_hat": p_hat.build,
}
KINDS = tuple(_BUILDERS)

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Solution:
    """An optimum: the states `y` and the starts `z`. They are integers unless relaxed."""

    objective: float
    y: tuple[float, ...]
    z: tuple[float, ...]


class Formulation:
    """A polytope whose points with integer `y` and `z` are the rings of a rule.

    Attributes:
        kind, n: as given to `formulate`.
        num_variables, num_constraints, num_nonzeros: its size, bounds on variables aside.
    """

    def __init__(self, kind: str, linear: LinearModel) -> None:
        self._linear = linear
        self.kind, self.n = kind, len(linear.y)
        self.num_variables, self.num_constraints = len(linear.columns), len(linear.rows)
        self.num_nonzeros = sum(len(row.terms) for row in linear.rows)

    def __repr__(self) -> str:
        return (
            f"<Formulation {self.kind} on {self.n} periods: {self.num_variables} variables, "
            f"{self.num_constraints} constraints, {self.num_nonzeros} nonzeros>"
        )

    def minimize(
        self,
        y_cost: float | Iterable[float],
        z_cost: float | Iterable[float] | None = None,
        *,
        relax: bool = False,
        solver: str = "highs",
    ) -> Solution | None:
        """The cheapest point, or `None` if there is none.

        Args:
            y_cost: the price of being on: one number, or one for each period.
            z_cost: the price of a start, likewise.
            relax: solve the linear relaxation.
            solver: `"highs"`, `"scip"` or, with `relax`, `"glop"`.
        """
        costs = self._costs(y_cost, z_cost)
        usable = [name for name in solving.SOLVERS if relax or name != "glop"]
        if solver not in usable:
            raise ValueError(f"solver is {shown(solver)}; with relax={relax} use one of {usable}")
        values = solving.minimum(self._linear, scaled(costs), relax, solver)
        if values is None:
            return None
        point = [value + 0.0 if relax else round(value) for value in values]
        check_resolved(costs, point)
        objective = sum(cost * value for cost, value in zip(costs, point))
        return Solution(objective, tuple(point[: self.n]), tuple(point[self.n :]))

    def contains(self, y: Iterable[float], z: Iterable[float]) -> bool:
        """Whether a point, fractional too, is in the projection on `y` and `z`, within 1e-6."""
        point = [*as_numbers(y, "y", self.n), *as_numbers(z, "z", self.n)]
        if not all(-_TOLERANCE <= value <= 1 + _TOLERANCE for value in point):
            return False
        model, variables = solving.relaxation(self._linear)
        distance = model.add_variable(lb=0, ub=2)
        for variable, value in zip(variables, point):
            model.add_linear_constraint(variable - distance <= float(value))
            model.add_linear_constraint(variable + distance >= float(value))
        model.minimize(distance)
        nearest = solving.solve(model, "highs", [distance])
        return nearest is not None and nearest[0] <= _TOLERANCE

    def add_to(self, model: mathopt.Model, y: Iterable[Any]) -> list[mathopt.Variable]:
        """Post the formulation on a MathOpt model, and return the starts `z`.

        `y` holds a variable, or 0 or 1, for each period. `z` is integer unless some `y` is a
        continuous variable; then what is posted is the relaxation.
        """
        if not isinstance(model, mathopt.Model):
            raise TypeError(
                f"model is {shown(model)}; give a mathopt.Model (for CP-SAT, use add_cyclic_runs)"
            )
        states = as_list(y, "y", "a sequence with a MathOpt variable for each period")
        if len(states) != self.n:
            raise ValueError(f"y has {len(states)} entries; give one for each of {self.n} periods")
        variables = [one for t, one in enumerate(states) if _is_variable(model, one, f"y[{t}]")]
        integer = all(variable.integer for variable in variables)
        z = [model.add_variable(lb=0, ub=1, is_integer=integer) for _ in states]
        inner = [model.add_variable(lb=0, ub=1) for _ in self._linear.columns[2 * self.n :]]
        for variable in variables:
            if variable.lower_bound < 0 or variable.upper_bound > 1:
                model.add_linear_constraint(lb=0, ub=1, expr=variable)
        states = [int(one) if is_integer(one) else one for one in states]
        solving.add_rows(model, self._linear.rows, [*states, *z, *inner])
        return z

    def write(
        self,
        path: str | os.PathLike[str],
        y_cost: float | Iterable[float] = 0,
        z_cost: float | Iterable[float] | None = None,
    ) -> None:
        """Write an `.mps` or `.lp` file, whose integer columns are `y_0`, ... and `z_0`, ...."""
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path is {shown(path)}; give a file name that ends in .mps or .lp")
        suffix = Path(path).suffix.lower()
        if suffix not in (".mps", ".lp"):
            raise ValueError(f"path is {str(path)!r}; give a file name that ends in .mps or .lp")
        spell = files.as_mps if suffix == ".mps" else files.as_lp
        lines = spell(self._linear, self._costs(y_cost, z_cost))
        Path(path).write_text("\n".join([*lines, ""]), encoding="ascii")

    def _costs(self, y_cost: object, z_cost: object) -> list[Any]:
        starts = as_numbers(0 if z_cost is None else z_cost, "z_cost", self.n)
        return as_numbers(y_cost, "y_cost", self.n) + starts


def formulate(rule: Rule, n: int, kind: str) -> Formulation:
    """A linear formulation of the rings of `n` periods under an on/off rule with both maxima.

    Args:
        kind: `"Q"`, `"Q_prime"`, `"P"`, `"P_cuts"` or `"P_hat"`.

    Raises:
        NotCoveredError: the formulation cannot express the rule. The message says what can.
    """
    n = as_periods(rule, n)
    if kind not in KINDS:
        raise ValueError(f"kind is {shown(kind)}; use one of {', '.join(map(repr, KINDS))}")
    return Formulation(kind, _BUILDERS[kind](parameters_of(rule, n)))


def _is_variable(model: mathopt.Model, thing: Any, name: str) -> bool:
    if isinstance(thing, bool) or (is_integer(thing) and thing in (0, 1)):
        return False
    if not isinstance(thing, mathopt.Variable):
        raise TypeError(f"{name} is {shown(thing)}; give a MathOpt variable, 0 or 1")
    try:
        model.check_compatible(thing)
    except ValueError:
        raise ValueError(
            f"{name} is {shown(thing)}, a variable of another model; make it with this model"
        ) from None
    return True
