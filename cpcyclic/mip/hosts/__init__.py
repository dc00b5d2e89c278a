"""The modelling tools that a formulation can be added to, one to a file, each loaded on use.

`host.py` has all that they share. A tool's file says only how its things are read and made.
"""

from __future__ import annotations

from importlib import import_module

from .host import Host, no_model

_HOSTS = {
    "gurobipy": ("gurobipy", "Gurobi"),
    "highspy": ("highspy", "Highs"),
    "linopy": ("linopy", "Linopy"),
    "mip": ("python_mip", "PythonMip"),
    "ortools.math_opt": ("mathopt", "MathOpt"),
    "pulp": ("pulp", "Pulp"),
    "pyomo": ("pyomo", "Pyomo"),
    "pyscipopt": ("pyscipopt", "Scip"),
}
"""By the package of a model's class: the file and the class of its host."""


def host_of(model: object) -> Host:
    for kind in type(model).__mro__:
        for package, (file, name) in _HOSTS.items():
            if f"{kind.__module__}.".startswith(f"{package}."):
                host = _load(file, name)
                if isinstance(model, host.model_type):
                    return host(model)
    raise no_model(model)


def _load(file: str, name: str) -> type[Host]:
    try:
        host: type[Host] = getattr(import_module(f".{file}", __name__), name)
    except ImportError as error:
        way_out = f"cpcyclic's {file} extra" if file in ("linopy", "pyomo") else "that package anew"
        raise ImportError(f"model is a {file} model, but {error}; install {way_out}") from error
    return host
