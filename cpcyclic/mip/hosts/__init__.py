"""The modelling tools that a formulation can be added to, one to a file, each loaded on use."""

from __future__ import annotations

import math
from importlib import import_module
from typing import Any, Protocol

from ...arguments import shown
from ..linear import LinearModel

_MODULES = {"ortools.math_opt.": "mathopt", "pyomo.": "pyomo", "linopy.": "linopy"}


_TOLERANCE = 1e-9
"""How far a bound may lie outside 0 to 1, as one that is the quotient of two floats can."""


class Host(Protocol):
    def add_to(self, model: Any, y: Any, linear: LinearModel) -> Any:
        """Check `model` and `y`, and only then add the rest."""


def host_of(model: object) -> Host:
    for kind in type(model).__mro__:
        for prefix, name in _MODULES.items():
            if kind.__module__.startswith(prefix):
                try:
                    return import_module(f".{name}", __name__)
                except ImportError as error:
                    raise ImportError(
                        f"model is a {name} model, but {error}; install cpcyclic's {name} extra"
                    ) from error
    raise no_model(model)


def no_model(model: object) -> TypeError:
    if type(model).__module__.startswith("pypsa."):
        return TypeError(
            "model is a PyPSA network; give its linopy model, network.optimize.create_model(), "
            "or network.model inside extra_functionality"
        )
    return TypeError(
        f"model is {shown(model)}; give a mathopt.Model, a Pyomo ConcreteModel or a linopy.Model "
        "(the pyomo and linopy extras install those). Use matrix() for another MIP solver, "
        "and add_cyclic_runs for CP-SAT"
    )


def wrong_length(length: int, linear: LinearModel) -> ValueError:
    return ValueError(f"y has {length} entries; give one for each of {len(linear.y)} periods")


class Range:
    """What a variable can be, by its bounds and by the constraints that hold it alone."""

    def __init__(self, low: float | None, high: float | None, integer: bool) -> None:
        self._low, self._high, self._integer = -math.inf, math.inf, integer
        self.narrow(1, low, high)

    def narrow(self, coefficient: float, low: float | None, high: float | None) -> None:
        """Take in that `low <= coefficient * variable <= high`."""
        ends = -math.inf if low is None else low, math.inf if high is None else high
        low, high = (end / coefficient for end in (ends if coefficient > 0 else ends[::-1]))
        self._low, self._high = max(self._low, low), min(self._high, high)

    def is_wide(self) -> bool:
        """Whether the variable can be below 0 or above 1."""
        slack = 1 - _TOLERANCE if self._integer else _TOLERANCE
        return self._low < -slack or self._high > 1 + slack

    def check(self, name: str, variable: str) -> None:
        """The formulations would cut a wide variable down to 0 to 1, and so change the optimum."""
        if self.is_wide():
            kind = "an integer" if self._integer else "a continuous"
            raise ValueError(
                f"{name} is {variable}, {kind} variable from {self._low + 0.0:g} to "
                f"{self._high + 0.0:g}, but a state lies between 0 and 1; make it binary or bound "
                "it so. If it counts units, give each unit a variable of its own"
            )


def foreign(name: str, variable: object) -> ValueError:
    return ValueError(f"{name} is {variable}, a variable of another model; make it with this model")
