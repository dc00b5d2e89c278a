"""What the checker and the checks of arguments read of a rule, which is built on them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

from ..arguments import Key, Value
from .bounds import Bounds
from .numbers import Amount
from .window import Window


class RuleFields(Protocol):
    @property
    def values(self) -> tuple[Value, ...]: ...

    @property
    def runs(self) -> Mapping[Key, Bounds]: ...

    @property
    def forbid(self) -> tuple[Any, ...]: ...

    @property
    def windows(self) -> tuple[Window, ...]: ...

    @property
    def durations(self) -> tuple[Amount, ...] | None: ...

    @property
    def on_off(self) -> bool: ...
