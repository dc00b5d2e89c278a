"""The handle of fleets and rotations.

Callers see only plain integer variables, each tied to a total of the layout. A new measure may need
a finer network; then the old layout is erased, and the new one is tied to the same variables.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from ortools.sat.python import cp_model

from ...arguments import Key, TooLargeError, Value, as_integer, as_key, members
from ...horizon.lengths import lengths_of
from ...rule import Pattern, as_counted, as_symbols, check_named, values_of
from ..builder import TRUE, Assignment, Builder, ones
from ..hinting import current_hints, write_hints
from ..operands import Solution, Solved
from ..prices import Costs, pricing_of
from ..registry import registry_of
from .layout import Layout
from .measures import Measure, Occurring, Priced, Starting
from .placement import Placement
from .shape import Shape

MAX_CELLS = 100_000_000
"""The most rows times periods that `schedules` spells out."""

_CARRIED_CELLS = 2_000_000
"""The most for which a new measure gets its value in an earlier answer."""


class Rows:
    """The rows of a fleet or a rotation, as `add_fleet` and `add_rotation` return them.

    Every expression is exact in every solution. `count`, and `starts` for the keys of `rule.runs`,
    can be read at any time. Anything else adds variables: ask for it before a plain solve, or at
    any time with `solve`.
    """

    def __init__(self, shape: Shape, plan: Callable[[Shape, Sequence[Measure]], Layout]) -> None:
        layout = plan(shape, ())
        self._shape, self._plan, self._rotating = shape, plan, layout.rotating
        self._builder = Builder(shape.model)
        values, n = len(shape.rule.values), shape.n
        self._totals = [
            self._builder.free(0, shape.most) for _ in range(n * (values + len(shape.groups)))
        ]
        self._first: dict[Hashable, int] = {
            group: n * (values + i) for i, group in enumerate(shape.groups)
        }
        self._placed = [Placement(layout, self._totals)]
        self._hint: list[list[int]] | None = None
        registry_of(shape.model).rows[self] = self._placed[-1]

    def count(self, t: int, value: Key = 1) -> cp_model.LinearExpr:
        """How many rows hold `value` (or a value of a group) in period `t`."""
        shape = self._shape
        t = as_integer(t, "t", 0, shape.n - 1)
        symbols = as_symbols(shape.rule, value, "value")
        return self._builder.expression(ones(self._totals[shape.n * one + t] for one in symbols))

    def starts(self, t: int, value: Key = 1) -> cp_model.LinearExpr:
        """How many rows begin a run of `value` in period `t`."""
        t, group = as_integer(t, "t", 0, self._shape.n - 1), self._group(value)
        if group not in self._first:
            self._measure(group, Starting(self._shape, group))
        self._shape.asked.add(group)
        return self._builder.expression([(1, self._totals[self._first[group] + t])])

    def occurrences(self, pattern: Pattern) -> cp_model.LinearExpr:
        """How often `pattern` occurs, in all rows together."""
        shape = self._shape
        for value in values_of(as_counted(pattern, shape.n, shape.line)):
            check_named(shape.rule, value, "a step of pattern")
        if pattern not in self._first:
            self._measure(pattern, Occurring(shape, pattern))
        return self._builder.expression([(1, self._totals[self._first[pattern]])])

    def length_cost(
        self, costs: Costs, value: Key = 1, *, unfinished: Costs | None = None
    ) -> cp_model.LinearExpr:
        """The sum of `costs[length]` over the runs of `value`, in all rows together.

        The arguments are those of `CyclicRuns.length_cost`. In a rotation a run goes on from row
        to row, and an endless one is as long as all the rows.
        """
        shape, group = self._shape, self._group(value)
        laps = range(max(1, shape.least), shape.most + 1) if self._rotating else range(1, 2)
        lengths = lengths_of(shape.rule, shape.n, shape.n * laps[-1], shape.line)
        pricing = pricing_of(costs, unfinished, group, lengths, shape.n, shape.line, laps)
        factors, pricings = zip(*pricing.in_integers())
        if (key := (group, pricings)) not in self._first:
            self._measure(key, Priced(shape, group, pricings, self._rotating))
        return self._builder.expression(zip(factors, self._totals[self._first[key] :]))

    def hint(self, rows: Iterable[Iterable[Value]]) -> None:
        """Hint `size` and every variable of these rows, present and future, with a schedule each.

        Earlier hints on these variables are replaced.
        """
        table = self._shape.as_rows(rows)
        for name, violation in self._placed[-1].layout.faults(table):
            raise ValueError(
                f"{name} breaks the rule: {violation} Give rows that obey it, "
                "such as those from schedules()"
            )
        symbol = {value: i for i, value in enumerate(self._shape.rule.values)}
        self._hint = [[symbol[value] for value in row] for row in table]
        self._write_hint(self._hint)

    def schedules(self, solver: Solved) -> list[tuple[Value, ...]]:
        """The rows in the solver's solution, or in a solution callback's current one."""
        shape = self._shape
        solution = Solution(solver, self._placed[0].posted.variables.stop)
        cells = solution.total(shape.size) * shape.n
        if cells > MAX_CELLS:
            raise TooLargeError(
                f"the rows have {cells:,} cells, past the limit of {MAX_CELLS:,}; "
                "read solver.value(rows.count(t, value)) instead"
            )
        solved = [one for one in self._placed if one.posted.variables.stop <= solution.variables]
        value_of = shape.rule.values.__getitem__
        return [tuple(map(value_of, row)) for row in solved[-1].layout.decode(solution)]

    def _group(self, value: Any) -> frozenset[Value]:
        key = as_key(value, "value")
        check_named(self._shape.rule, key, "value")
        return members(key)

    def _measure(self, key: Hashable, measure: Measure) -> None:
        shape, builder = self._shape, self._builder
        shape.check_range(4 * sum(measure.heaviest) + 1)
        layout = self._plan(shape, (*self._placed[-1].layout.measures, measure))
        self._first[key] = len(self._totals)
        for heaviest in measure.heaviest * (shape.n if measure.by_period else 1):
            top = heaviest * shape.most
            self._totals.append(builder.free(-top if isinstance(measure, Priced) else 0, top))
        self._placed.append(Placement(layout, self._totals, self._placed[-1]))
        registry_of(shape.model).rows[self] = self._placed[-1]
        if self._hint is not None and current_hints(builder):  # Cleared hints stay cleared.
            self._write_hint(self._hint)
        answer = registry_of(shape.model).answer
        if answer and answer.variables >= self._placed[0].posted.variables.stop:
            solved = answer.total(shape.size)
            if solved is not None and solved * shape.n <= _CARRIED_CELLS:
                answer.extend(shape.model, self._carry_over)
            else:
                registry_of(shape.model).answer = None

    def _carry_over(self, solution: Assignment) -> None:
        """Restate a solution of the last layout but one in the last."""
        solution.update(self._encoded(list(map(list, self._placed[-2].layout.decode(solution)))))

    def _write_hint(self, rows: list[list[int]]) -> None:
        write_hints(self._builder, self._encoded(rows), set())

    def _encoded(self, rows: list[list[int]]) -> Assignment:
        known = Assignment((i, 0) for one in self._placed[:-1] for i in one.posted.variables)
        ((_, size),) = self._shape.size
        if size != TRUE:
            known[max(size, ~size)] = len(rows) if size >= 0 else 1 - len(rows)
        self._placed[-1].encode(rows, known)
        return known
