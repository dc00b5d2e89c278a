"""The modelling tools that a formulation can be added to, one to a file, each loaded on use."""

from __future__ import annotations

from importlib import import_module
from typing import Any, Protocol

from ...arguments import shown
from ..linear import LinearModel

_MODULES = {"ortools.math_opt.": "mathopt", "pyomo.": "pyomo", "linopy.": "linopy"}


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
    return TypeError(
        f"model is {shown(model)}; give a mathopt.Model, a Pyomo ConcreteModel or a linopy.Model "
        "(the pyomo and linopy extras install those). Use matrix() for another MIP solver, "
        "and add_cyclic_runs for CP-SAT"
    )


def wrong_length(length: int, linear: LinearModel) -> ValueError:
    return ValueError(f"y has {length} entries; give one for each of {len(linear.y)} periods")


def foreign(name: str, variable: object) -> ValueError:
    return ValueError(f"{name} is {variable}, a variable of another model; make it with this model")
