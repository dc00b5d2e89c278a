"""What the command's flags say about a sheet."""

from __future__ import annotations

import datetime
from typing import NamedTuple

from ...rota import Joining


class Hints(NamedTuple):
    """A weekday counts from 0 for Monday."""

    joining: Joining | None = None
    first_day: datetime.date | int | None = None
    days: int | None = None
    worksheet: str | None = None

    @property
    def first_date(self) -> datetime.date | None:
        return self.first_day if isinstance(self.first_day, datetime.date) else None
