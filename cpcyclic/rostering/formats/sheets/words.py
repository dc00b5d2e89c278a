"""What a cell among the days may say."""

from __future__ import annotations

import json
import re
import unicodedata
from functools import cache

from ....clock import DAY
from ...plan import OFF, Plan
from ...rota import Mark
from .calendar_words import day_mark

_DAYS_OFF = "off", "-", "–", "—", "−"
_TIME = r"(\d\d?)(?:[:.h]?(\d\d))?(?::00)?\s*(?:([ap])\.?m?\.?|h|uhr)?"
_TIMES = re.compile(rf"{_TIME}\s*(?:[-–—]|to|bis)\s*{_TIME}", re.IGNORECASE | re.ASCII)


class Words:
    """Shifts, leave and days off in any letter case, with the `'` that keeps a name text, or as
    clock times; and the marks of a sheet that is to be filled."""

    def __init__(self, plan: Plan) -> None:
        self._plan, names = plan, (*plan.shifts, *plan.leave)
        self._exact = {_composed(word): OFF for word in plan.off_words}
        self._exact |= {_composed(name): name for name in names}
        self._folded: dict[str, str | None] = {}
        for word, value in self._exact.items():
            is_unique = self._folded.get(word.casefold(), value) == value
            self._folded[word.casefold()] = value if is_unique else None
        self._folded = dict.fromkeys(_DAYS_OFF, OFF) | self._folded
        self.mark = cache(self._mark)

    def knows(self, cell: str) -> bool:
        return bool(cell) and self.mark(cell) is not None

    def is_work(self, cell: str) -> bool:
        """Whether it says more than a day off does."""
        return self.knows(cell) and self.mark(cell) != Mark(OFF)

    def named(self, cell: str) -> str | None:
        """The value that it names, other than by its times."""
        for word in map(_composed, (cell.removeprefix("'"), cell)):
            if found := self._exact.get(word) or self._folded.get(word.casefold()):
                return found
        return None

    def way_out(self, cell: str) -> str:
        """From a cell that is none of these."""
        if _minutes(cell):
            return "give one shift in [shifts] these times, or write the shift's name"
        if (day := day_mark(cell)).dates and day.is_clear:
            return "a header needs at least two dates in a row, with the shifts under them"
        shifts, word = ", ".join((*self._plan.shifts, *self._plan.leave)), cell[:40]
        if "?" in cell or "!" in cell:
            shift = self._plan.shifts[0]
            return f"write a wish as {shift}? or off?, and a shift to avoid as !{shift}"
        return (
            f"use {shifts}, or -, off or an empty cell for a day off; or name it in the file, "
            f"as off = [{json.dumps(word, ensure_ascii=False)}] or with its hours under [leave]"
        )

    def _mark(self, cell: str) -> Mark | None:
        if not cell:
            return Mark()
        if value := self._value(cell):
            return Mark(value)
        text = cell.removeprefix("'")
        if single := self._request(text):
            return single
        requests = [self._request(piece) for piece in re.split(r"[\s,;/]+", text)]
        if not all(requests):
            return None
        wished = frozenset[str]().union(*(one.wished for one in requests if one))
        banned = frozenset[str]().union(*(one.banned for one in requests if one))
        return None if wished & banned else Mark(None, wished, banned)

    def _request(self, text: str) -> Mark | None:
        """One wish, or one shift to avoid."""
        is_wish = text.endswith("?")
        if not is_wish and not text.startswith("!"):
            return None
        word = (text[:-1] if is_wish else text[1:]).strip()
        value = self._value(word)
        if value is None and word.casefold() != "work":
            return None
        values = frozenset([value] if value else self._plan.shifts)
        return Mark(wished=values) if is_wish else Mark(banned=values)

    def _value(self, cell: str) -> str | None:
        clock, times = self._plan.clock, _minutes(cell.removeprefix("'"))
        if (name := self.named(cell)) or not (clock and times):
            return name
        shifts = [s for s, span in clock.spans.items() if (span.start, span.end % DAY) == times]
        return str(shifts[0]) if len(shifts) == 1 else None


def are_times(cell: str) -> bool:
    return _minutes(cell) is not None


def _minutes(cell: str) -> tuple[int, int] | None:
    """The start and the end, each from midnight."""
    if not (found := _TIMES.fullmatch(cell)):
        return None
    ends = []
    for hour, minute, half in found.groups()[:3], found.groups()[3:]:
        hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
        ends.append((60 * hours + int(minute or 0)) % DAY)
    return ends[0], ends[1]


def _composed(word: str) -> str:
    return unicodedata.normalize("NFC", word)
