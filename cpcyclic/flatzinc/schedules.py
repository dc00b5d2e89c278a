"""The calls of `cyclic_runs.mzn`. Those on one array become one `Rule`, with its measures.

`tools/minizinc_sources/native.mzn` declares them. Each begins with the array, whether it is a line,
and its past. An array gets a further rule only where one cannot say it all: for a call that is
reified, that has another past or end, or whose bounds leave an earlier one's no length.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ortools.util.python.sorted_interval_list import Domain

from .. import CyclicRuns, Line, Pattern, Rule, Window, add_runs, reify_runs
from .alphabet import Alphabet
from .program import Call, Term, Variable
from .signatures import (
    BOOL,
    INT,
    INTS,
    SET,
    SETS,
    VAR_BOOL,
    VAR_BOOLS,
    VAR_INT,
    VAR_INTS,
    Predicate,
    blamed_on,
    check_lengths,
)
from .variables import Literal, Variables

_INFINITY = -1
"""As a maximum it is none, and as `every` it means one place alone."""

_WHOLE = 0
"""The span of a window on the whole schedule."""

_Group: TypeAlias = tuple[int, ...]


class _Horizon(NamedTuple):
    """What a call is laid over. `past` is `None` on a ring."""

    alphabet: Alphabet
    periods: int
    past: tuple[int, ...] | None


class _Runs(NamedTuple):
    """Bounds for each start. A maximum of `None` is none."""

    group: _Group
    low: list[int]
    high: list[int | None]
    line: Line | None


_Part: TypeAlias = _Runs | Pattern | Window


def _runs(
    horizon: _Horizon,
    is_past_known: bool,
    closed_end: bool,
    values: Domain,
    low: list[int],
    high: list[int],
) -> _Runs:
    line = None
    if horizon.past is not None:
        line = Line(horizon.past if is_past_known else None, closed_end=closed_end)
    lows, highs = (bound * horizon.periods if len(bound) == 1 else bound for bound in (low, high))
    check_lengths(lows, highs, range(horizon.periods))
    return _Runs(horizon.alphabet.group(values), lows, list(map(_maximum, highs)), line)


def _maximum(given: int) -> int | None:
    return None if given == _INFINITY else given


def _pattern(horizon: _Horizon, steps: list[Domain], at: int, every: int) -> Pattern:
    groups = [_key(horizon.alphabet.group(step)) for step in steps]
    return Pattern(*groups) if every == 1 else Pattern(*groups, at=at, every=_maximum(every))


def _key(group: _Group) -> int | _Group:
    return group[0] if len(group) == 1 else group


def _weighted_window(
    horizon: _Horizon, sets: list[Domain], weights: list[int], *limits: int
) -> Window:
    check_lengths(sets, weights)
    groups = map(horizon.alphabet.group, sets)
    weight_of = {value: weight for group, weight in zip(groups, weights) for value in group}
    is_count = set(weight_of.values()) == {1}
    return _window(horizon, _key(tuple(weight_of)) if is_count else weight_of, 1, *limits)


def _pattern_window(
    horizon: _Horizon, steps: list[Domain], pattern_at: int, pattern_every: int, *limits: int
) -> Window:
    pattern = _pattern(horizon, steps, pattern_at, pattern_every)
    return _window(horizon, pattern, len(steps), *limits)


def _window(
    horizon: _Horizon, what: Any, size: int, low: int, high: int, span: int, at: int, every: int
) -> Window:
    """`size` is the periods that `what` takes."""
    if span == _WHOLE or _bounds_only_the_total(horizon, size, span, at, every):
        return Window(what, min=low, max=_maximum(high))
    return _placed_window(horizon, what, low, high, span, at, every)


def _placed_window(
    horizon: _Horizon, what: Any, low: int, high: int, span: int, at: int, every: int
) -> Window:
    if every == _INFINITY:
        every = at + span + horizon.periods  # No other window then touches the line.
    return Window(what, min=low, max=_maximum(high), length=span, at=at, every=every)


def _bounds_only_the_total(horizon: _Horizon, size: int, span: int, at: int, every: int) -> bool:
    """Whether one window counts all, and the others say no more. Pricing is then much quicker."""
    if horizon.past is None:
        return span - size + 1 == horizon.periods
    if span != horizon.periods:
        return False
    if every == _INFINITY:
        return at == 0 and (size == 1 or not horizon.past)
    return not horizon.past and every > 0 and at % every == 0


class _Measured(NamedTuple):
    """What a measure is taken of."""

    horizon: _Horizon
    runs: CyclicRuns
    variables: Variables


def _starts(of: _Measured, values: Domain, starts: list[Term]) -> None:
    literals = of.runs.starts(of.horizon.alphabet.group(values))
    check_lengths(starts, literals)
    for start, literal in zip(starts, literals):
        of.variables.define_literal(start, literal)


def _occurrences(
    of: _Measured, steps: list[Domain], at: int, every: int, most: int, number: Term
) -> None:
    pattern = _pattern(of.horizon, steps, at, every)
    of.variables.define_sum(number, of.runs.occurrences(pattern), 0, most)


def _absence(of: _Measured, steps: list[Domain], at: int, every: int, holds: Term) -> None:
    """A reified `forbid`. As a measure it is part of the rule's schedule, so pricing sees it."""
    number = of.runs.occurrences(_pattern(of.horizon, steps, at, every))
    literal = of.variables.affine(holds)
    of.variables.require_in(number, Domain(0, 0), literal)
    of.variables.require_in(number, Domain(1, of.horizon.periods), ~literal)


def _length_cost(
    of: _Measured,
    values: Domain,
    lengths: list[int],
    costs: list[int],
    least: int,
    most: int,
    cost: Term,
) -> None:
    check_lengths(lengths, costs)
    total = of.runs.length_cost(dict(zip(lengths, costs)), of.horizon.alphabet.group(values))
    of.variables.define_sum(cost, total, least, most)


def _deviation(
    of: _Measured,
    values: Domain,
    low: int,
    high: int,
    span: int,
    at: int,
    every: int,
    most: int,
    deviation: Term,
) -> None:
    what = _key(of.horizon.alphabet.group(values))
    window = _placed_window(of.horizon, what, low, high, span, at, every)
    of.variables.define_sum(deviation, of.runs.deviation(window), 0, most)


_SCHEDULE = VAR_INTS, BOOL, INTS
_LIMITS = INT, INT, INT, INT, INT
_PREFIX = "cyclic_private_native_"

_PARTS = {
    f"{_PREFIX}runs": Predicate((*_SCHEDULE, BOOL, BOOL, SET, INTS, INTS), _runs),
    f"{_PREFIX}forbid": Predicate((*_SCHEDULE, SETS, INT, INT), _pattern),
    f"{_PREFIX}window": Predicate((*_SCHEDULE, SETS, INTS, *_LIMITS), _weighted_window),
    f"{_PREFIX}pattern_window": Predicate((*_SCHEDULE, SETS, INT, INT, *_LIMITS), _pattern_window),
}
_REIFIED = {
    f"{name}_reif": Predicate((*types, VAR_BOOL), meaning)
    for name, (types, meaning) in _PARTS.items()
    if meaning is not _pattern
}
_MEASURES = {
    f"{_PREFIX}forbid_reif": Predicate((*_SCHEDULE, SETS, INT, INT, VAR_BOOL), _absence),
    f"{_PREFIX}starts": Predicate((*_SCHEDULE, SET, VAR_BOOLS), _starts),
    f"{_PREFIX}occurrences": Predicate((*_SCHEDULE, SETS, INT, INT, INT, VAR_INT), _occurrences),
    f"{_PREFIX}length_cost": Predicate(
        (*_SCHEDULE, SET, INTS, INTS, INT, INT, VAR_INT), _length_cost
    ),
    f"{_PREFIX}deviation": Predicate((*_SCHEDULE, SET, *_LIMITS, INT, VAR_INT), _deviation),
}
PREDICATES = _PARTS | _REIFIED | _MEASURES


@dataclass
class _Draft:
    """A rule while it gathers its parts. `call` is the first, which is blamed if it is refused."""

    call: Call
    line: Line | None
    runs: dict[_Group, _Runs] = field(default_factory=dict)
    forbid: list[Pattern] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)
    measures: list[Call] = field(default_factory=list)

    def has_past(self, past: tuple[int, ...] | None) -> bool:
        """To all but runs and their starts, an unknown past is an empty one, and any end alike."""
        return past is None if self.line is None else past == (self.line.past or ())

    def takes(self, part: _Part) -> bool:
        """Add the part, unless it bounds runs in a way that this rule cannot say as well."""
        if isinstance(part, Pattern):
            self.forbid.append(part)
        elif isinstance(part, Window):
            self.windows.append(part)
        elif part.line != self.line:
            return False
        elif part.group not in self.runs:
            self.runs[part.group] = part
        elif both := _intersection(self.runs[part.group], part):
            self.runs[part.group] = both
        else:
            return False
        return True

    def rule(self, alphabet: Alphabet) -> Rule:
        bounds: dict[Any, Any] = dict.fromkeys(alphabet.values, (None, None))
        for group, runs in self.runs.items():
            bounds[_key(group)] = _constant_or_all(runs.low), _constant_or_all(runs.high)
        if alphabet.is_on_off and len(bounds) == 2:
            return Rule(on=bounds[1], off=bounds[0], forbid=self.forbid, windows=self.windows)
        return Rule(bounds, forbid=self.forbid, windows=self.windows)


def _intersection(first: _Runs, second: _Runs) -> _Runs | None:
    """`None` if some minimum would be above its maximum, which a rule does not allow."""
    low = list(map(max, first.low, second.low))
    high = [min(filter(None, pair), default=None) for pair in zip(first.high, second.high)]
    if any(most is not None and least > most for least, most in zip(low, high)):
        return None
    return first._replace(low=low, high=high)


def _constant_or_all(bound: Sequence[int | None]) -> Any:
    return bound[0] if len(set(bound)) == 1 else bound


class Schedule:
    """One array, and the calls on it."""

    def __init__(self, cells: Sequence[Term], calls: Sequence[Call]) -> None:
        self._cells, self._calls = cells, calls
        past = [value for call in calls for value in call.arguments[2]]
        self._alphabet = Alphabet(cells, past, [one for call in calls for one in _sets_in(call)])

    def encode(self, variables: Variables) -> None:
        """Give the cells their literals, before any comparison makes its own."""
        for cell in self._cells if self._alphabet.is_encoded else ():
            if isinstance(cell, Variable):
                variables.encode(cell)

    def post(self, variables: Variables) -> int:
        """Return the number of rules."""
        literals = self._alphabet.literals(variables)
        if not self._alphabet.is_on_off:
            for column in zip(*literals.values()):
                variables.require_exactly_one(column)
        reified = [call for call in self._calls if not _is_required(call)]
        for call in reified:
            with blamed_on(call):
                self._post_reified(variables, literals, call)
        drafts = self._drafts(filter(_is_required, self._calls))
        for draft in drafts:
            self._post_required(variables, literals, draft)
        return len(reified) + len(drafts)

    def _horizon(self, call: Call) -> _Horizon:
        _, is_line, past = call.arguments[:3]
        values = tuple(map(self._alphabet.value, past)) if is_line else None
        return _Horizon(self._alphabet, len(self._cells), values)

    def _part(self, call: Call) -> _Part:
        arguments = call.arguments[3:-1] if call.name in _REIFIED else call.arguments[3:]
        part: _Part = PREDICATES[call.name].meaning(self._horizon(call), *arguments)
        return part

    def _new_draft(self, call: Call, part: _Part | None) -> _Draft:
        past = self._horizon(call).past
        line = None if past is None else Line(past)
        draft = _Draft(call, part.line if isinstance(part, _Runs) else line)
        if part is not None:
            draft.takes(part)
        return draft

    def _drafts(self, calls: Iterable[Call]) -> list[_Draft]:
        """Runs come first, since only they ask for one very line."""
        drafts: list[_Draft] = []
        for call in sorted(calls, key=lambda call: PREDICATES[call.name].meaning is not _runs):
            with blamed_on(call):
                past = self._horizon(call).past
                suited = [draft for draft in drafts if draft.has_past(past)]
                if call.name not in _MEASURES:
                    part = self._part(call)
                    if not any(draft.takes(part) for draft in suited):
                        drafts.append(self._new_draft(call, part))
                    continue
                if _MEASURES[call.name].meaning is _starts:
                    suited = [one for one in suited if not one.line or one.line.past is not None]
                if not suited:
                    suited = [self._new_draft(call, None)]
                    drafts += suited
                suited[0].measures.append(call)
        return drafts

    def _post_required(
        self, variables: Variables, literals: dict[int, list[Literal]], draft: _Draft
    ) -> None:
        with blamed_on(draft.call):
            rule = draft.rule(self._alphabet)
            runs = add_runs(variables.model, _cells_for(rule, literals), rule, line=draft.line)
        for call in draft.measures:
            with blamed_on(call):
                measured = _Measured(self._horizon(call), runs, variables)
                _MEASURES[call.name].meaning(measured, *call.arguments[3:])

    def _post_reified(
        self, variables: Variables, literals: dict[int, list[Literal]], call: Call
    ) -> None:
        draft = self._new_draft(call, self._part(call))
        rule = draft.rule(self._alphabet)
        obeys = reify_runs(variables.model, _cells_for(rule, literals), rule, line=draft.line)
        variables.define_literal(call.arguments[-1], obeys)


def schedules_in(calls: Iterable[Call], variables: Variables) -> list[Schedule]:
    by_cells: dict[tuple[object, ...], list[Call]] = {}
    for call in calls:
        with blamed_on(call):
            if not call.arguments[0]:
                raise ValueError("its schedule is empty; give at least one period")
        cells = tuple(map(variables.identity, call.arguments[0]))
        by_cells.setdefault(cells, []).append(call)
    return [Schedule(own[0].arguments[0], own) for own in by_cells.values()]


def _is_required(call: Call) -> bool:
    return call.name not in _REIFIED or call.arguments[-1] is True


def _sets_in(call: Call) -> list[Domain]:
    lists = (one if isinstance(one, list) else [one] for one in call.arguments[3:])
    return [item for items in lists for item in items if isinstance(item, Domain)]


def _cells_for(rule: Rule, literals: dict[int, list[Literal]]) -> Any:
    return literals[1] if rule.on_off else literals
