"""What the library has posted on a model, for `solve`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ortools.sat.python import cp_model

if TYPE_CHECKING:
    from .answer import Answer
    from .counted.placement import Placement
    from .single.encodings.auto import Automatic


class Registry:
    """It lives and dies with its model. A copy of the model gets an empty one.

    Attributes:
        rows: by handle, the layout of each fleet and rotation.
        rings: the schedules whose encoding is the library's to choose.
        ring_rows: the number of constraints that all single schedules came with.
        answer: the solution of the last `solve`.
    """

    def __init__(self) -> None:
        self.rows: dict[object, Placement] = {}
        self.rings: list[Automatic] = []
        self.ring_rows = 0
        self.answer: Answer | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Registry, ()


def registry_of(model: cp_model.CpModel) -> Registry:
    found: Registry = vars(model).setdefault("_cpcyclic", Registry())
    return found
