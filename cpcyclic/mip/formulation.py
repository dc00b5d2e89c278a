"""A formulation, and what can be done with one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..arguments import as_numbers, shown
from ..rule import Line, Rule, as_horizon
from . import files, hosts, p, p_cuts, p_hat, q, q_prime
from .costs import check_resolved, scaled
from .further_rows import add_further_rows
from .linear import LinearModel, Matrix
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
    """A polytope whose points with integer `y` and `z` are the schedules of a rule.

    Attributes:
        kind, n: as given to `formulate`, or as it chose.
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
        from . import solving  # OR-Tools is loaded only to solve.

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
        from . import solving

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

    def add_to(self, model: Any, y: Any) -> Any:
        """Post the formulation on a MathOpt, Pyomo or linopy model, and return the starts `z`.

        `z` is integer unless some `y` is continuous; then what is posted is the relaxation. A
        variable that can be below 0 or above 1 is refused.

        Args:
            y: for MathOpt, a variable, 0 or 1 for each period; `z` is then a list. For Pyomo, the
                same, an indexed variable or a slice; `z` then has the index of `y`. For linopy, a
                variable over one coordinate; `z` is then another.
        """
        return hosts.host_of(model).add_to(model, y, self._linear)

    def matrix(self) -> Matrix:
        """`rows, columns, values, lower, upper`: the nonzeros and the bounds of the constraints.

        Of the `num_variables` columns, the first `n` are `y` and the next `n` are `z`. Only those
        need be integer. All columns lie between 0 and 1.
        """
        return self._linear.matrix()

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


def formulate(rule: Rule, n: int, kind: str = "auto", *, line: Line | None = None) -> Formulation:
    """A linear formulation of the schedules of `n` periods under an on/off rule.

    `kind` says how the run bounds are written. Patterns and windows are further rows.

    Args:
        kind: `"Q"`, `"Q_prime"`, `"P"`, `"P_cuts"` or `"P_hat"`. `"auto"` takes the smallest that
            is valid: P, or Q where the bounds are not weakly monotone.
        line: a line instead of the ring.

    Raises:
        NotCoveredError: the formulation cannot express the rule. The message says what can.
    """
    n, line = as_horizon(rule, n, line)
    if kind not in (*KINDS, "auto"):
        kinds = ", ".join(map(repr, KINDS))
        raise ValueError(f"kind is {shown(kind)}; use one of {kinds} or 'auto'")
    parameters = parameters_of(rule, n, line)
    if kind == "auto":
        kind = "Q" if parameters.not_monotone() else "P"
    linear = _BUILDERS[kind](parameters)
    add_further_rows(linear, rule, line)
    return Formulation(kind, linear)
