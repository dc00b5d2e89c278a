"""The types of a constraint's arguments, so that its meaning can take them for granted."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager
from typing import Any, NamedTuple

from ortools.util.python.sorted_interval_list import Domain

from .program import Call, FlatZincError, Variable


class Type(NamedTuple):
    """As FlatZinc spells it, and its test. A Boolean may stand for an integer."""

    name: str
    admits: Callable[[Any], bool]


def array_of(element: Type) -> Type:
    def admits(given: Any) -> bool:
        return isinstance(given, list) and all(map(element.admits, given))

    return Type(f"array of {element.name}", admits)


BOOL = Type("bool", lambda given: isinstance(given, bool))
INT = Type("int", lambda given: isinstance(given, int))
SET = Type("set of int", lambda given: isinstance(given, Domain))
VAR_BOOL = Type("var bool", lambda given: getattr(given, "is_boolean", type(given) is bool))
VAR_INT = Type("var int", lambda given: isinstance(given, Variable | int))
INTS = array_of(INT)
SETS = array_of(SET)
VAR_BOOLS = array_of(VAR_BOOL)
VAR_INTS = array_of(VAR_INT)


class Predicate(NamedTuple):
    """The types of its arguments, and a function of them that gives its meaning."""

    types: tuple[Type, ...]
    meaning: Callable[..., Any]

    def reified(self) -> Predicate:
        """Its `_reif` form, whose last argument is whether it holds."""
        return Predicate((*self.types, VAR_BOOL), self.meaning)

    def check(self, call: Call) -> None:
        if len(call.arguments) != len(self.types):
            reason = f"{call.name} takes {len(self.types)} arguments, not {len(call.arguments)}"
            raise FlatZincError(reason, call.line)
        for position, (wanted, given) in enumerate(zip(self.types, call.arguments), 1):
            if not wanted.admits(given):
                reason = f"argument {position} of {call.name} must be of the type {wanted.name}"
                raise FlatZincError(reason, call.line)


def check_lengths(*arrays: Sized) -> None:
    lengths = [len(array) for array in arrays]
    if len(set(lengths)) > 1:
        raise ValueError(f"its arrays have the lengths {lengths}; give them one length")


@contextmanager
def blamed_on(call: Call) -> Iterator[None]:
    """Gives the call's line to a refusal of its arguments, whether ours or OR-Tools'."""
    try:
        yield
    except (ValueError, TypeError, OverflowError) as error:
        reason = str(error).partition("\n")[0]
        raise FlatZincError(f"{call.name} is refused: {reason}", call.line) from error
