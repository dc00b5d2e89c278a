"""An exact solver for a handful of relations: bounds propagation, and branch and bound.

It works out a period's symbols, the helpers of one arc, and the cost of each value of a total.
These problems are tiny and many, so CP-SAT would spend its time starting. All is in integers.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ...arguments import TooLargeError
from ...cpsat.reader import Affine
from ..model.relations import DEFINING, Ranges, Relation, extent, holds, target_of, within

_Box = dict[int, tuple[int, int]]
"""The range that each variable still has."""


def cheapest_by_values(
    relations: Sequence[Relation],
    shown: Sequence[int],
    hidden: Sequence[int],
    ranges: Ranges,
    costs: Mapping[int, int],
    max_solutions: int,
    max_steps: int,
) -> dict[tuple[int, ...], int]:
    """For all values that the `shown` variables can have, the least cost of the `hidden` ones.

    Raises:
        TooLargeError: past so many solutions, or so many propagations of a relation.
    """
    solver, found = _Solver(relations, hidden, costs, max_steps), {}
    boxes = [{variable: ranges[variable] for variable in (*shown, *hidden)}]
    while boxes:
        if not solver.propagate(box := boxes.pop()):
            continue
        if (variable := _narrowest(box, shown)) is not None:
            low, high = box[variable]
            boxes += [box | {variable: (low + 1, high)}, box | {variable: (low, low)}]
        elif (cost := solver.least_cost(box)) is not None:
            found[tuple([box[variable][0] for variable in shown])] = cost
            if len(found) > max_solutions:
                raise TooLargeError("too many solutions")
    return found


def _narrowest(box: _Box, variables: Sequence[int]) -> int | None:
    """The one with the fewest values of those that have several. Wider ones mostly follow."""
    widths = [(box[v][1] - box[v][0], v) for v in variables if box[v][0] < box[v][1]]
    return min(widths)[1] if widths else None


class _Solver:
    def __init__(
        self,
        relations: Sequence[Relation],
        hidden: Sequence[int],
        costs: Mapping[int, int],
        steps: int,
    ) -> None:
        self._relations = [(r.form, r.conditions(), r.parts()) for r in relations]
        self._hidden, self._costs, self._steps_left = hidden, costs, steps
        self._cost = Affine(tuple([(v, costs[v]) for v in hidden if costs.get(v)]), 0)

    def least_cost(self, root: _Box) -> int | None:
        """Try each variable's cheapest value first, and then each half of the others."""
        best, boxes = None, [root]
        while boxes:
            box = boxes.pop()
            if best is not None and not _narrow(box, self._cost, -math.inf, best - 1):
                continue
            if box is not root and not self.propagate(box):
                continue
            if (variable := _narrowest(box, self._hidden)) is None:
                cost = extent(self._cost.terms, box)[0]
                best = cost if best is None else min(best, cost)
                continue
            low, high = box[variable]
            middle = (low + high) // 2
            if self._costs.get(variable, 0) >= 0:
                spans = [(middle + 1, high), (low + 1, middle), (low, low)]
            else:
                spans = [(low, middle), (middle + 1, high - 1), (high, high)]
            boxes += [box | {variable: span} for span in spans if span[0] <= span[1]]
        return best

    def propagate(self, box: _Box) -> bool:
        """Narrow the box until nothing changes. Whether it may still hold a solution."""
        before = None
        while box != before:
            before = dict(box)
            self._steps_left -= len(self._relations) + 1
            if self._steps_left < 0:
                raise TooLargeError("too long a search")
            for form, conditions, parts in self._relations:
                if any(not box[v][0] <= wanted <= box[v][1] for v, wanted in conditions):
                    continue
                undecided = [(v, wanted) for v, wanted in conditions if box[v][0] < box[v][1]]
                if len(undecided) > 1:
                    continue
                if not _enforce(dict(box) if undecided else box, form.kind, parts, form.data):
                    if not undecided:
                        return False
                    variable, wanted = undecided[0]
                    box[variable] = 1 - wanted, 1 - wanted
        return True


def _enforce(box: _Box, kind: str, parts: list[Affine], data: object) -> bool:
    """Narrow the box by one relation. Whether that may still hold."""
    spans = [_span(part, box) for part in parts]
    if kind == "linear":
        ends = within(data, *spans[0])  # type: ignore[arg-type]
        return bool(ends) and _narrow(box, parts[0], ends[0], ends[-1])
    if all(low == high for low, high in spans):
        return holds(kind, [low for low, _ in spans], data)
    if kind not in DEFINING:
        return True
    target, inputs = parts[0], spans[1:]
    if all(low == high for low, high in inputs):
        value = target_of(kind, [low for low, _ in inputs])
        return value is not None and _narrow(box, target, value, value)
    if kind == "lin_max":
        is_capped = all(_narrow(box, part, -math.inf, spans[0][1]) for part in parts[1:])
        return is_capped and _narrow(box, target, *map(max, zip(*inputs)))
    if kind == "int_prod":
        corners = [1]
        for span in inputs:
            corners = [corner * end for corner in (min(corners), max(corners)) for end in span]
        return _narrow(box, target, min(corners), max(corners))
    return kind != "element" or _narrow(box, parts[1], 0, len(parts) - 3)


def _span(part: Affine, box: _Box) -> tuple[int, int]:
    least, most = extent(part.terms, box)
    return least + part.offset, most + part.offset


def _narrow(box: _Box, part: Affine, low: float, high: int) -> bool:
    """Narrow the box so that the part can lie from `low` to `high`. Whether it can."""
    least, most = _span(part, box)
    room_above, room_below = high - least, most - int(max(low, least))
    if room_above < 0 or room_below < 0:
        return False
    if min(room_above, room_below) < most - least:
        for variable, weight in part.terms:
            first, last = box[variable]
            up, down = (room_above, room_below) if weight > 0 else (room_below, room_above)
            first, last = (
                max(first, last - down // abs(weight)),
                min(last, first + up // abs(weight)),
            )
            if first > last:
                return False
            box[variable] = first, last
    return True
