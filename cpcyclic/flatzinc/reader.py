"""Reads FlatZinc, by the grammar in the MiniZinc handbook.

It is recursive descent over tokens, each of which is looked at once. Only annotations nest, and
those are skipped by counting brackets, so no input can exhaust the stack.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from ortools.util.python.sorted_interval_list import Domain

from .program import (
    MAX_INTEGER,
    NO_MAXIMUM,
    NO_MINIMUM,
    Call,
    FlatZincError,
    Output,
    Program,
    Term,
    Variable,
)

MAX_UNLISTED = 1_000_000
"""The most variables that arrays may declare without listing them, as MiniZinc 1 did. Each takes
memory that the size of the file does not show."""

_TOKEN = re.compile(
    r"""
      [A-Za-z_]\w*
    | -?\d\w* (?: \.\d\w* )? (?: (?<=[eE]) [-+]\d+ )?  # An integer or a float.
    | :: | \.\. | [-+]infinity\b
    | " [^"\\]* (?: \\. [^"\\]* )* "?                  # Unclosed too, or each " would start over.
    | %.*
    | \S
    """,
    re.VERBOSE | re.ASCII,
)
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_INTEGER = re.compile(r"-?(?:\d+|0x[0-9A-Fa-f]+|0o[0-7]+)", re.ASCII)
_FLOAT = re.compile(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
_MAX_DIGITS = 64
"""More than any integer in range has. Converting a longer one would take quadratic time."""

_END = ""
_INFINITIES = {"infinity": NO_MAXIMUM, "+infinity": NO_MAXIMUM, "-infinity": NO_MINIMUM}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_SEARCHES = frozenset(["int_search", "bool_search", "set_search", "seq_search"])
_NO_FLOATS = (
    "cpcyclic takes no floats; scale them to integers, such as cents or minutes, or choose a "
    "solver with floats, such as highs"
)

_Item = TypeVar("_Item")


class _Type(NamedTuple):
    """That of a declaration, or of an array's elements. Only some integers have a `domain`."""

    base: str
    is_variable: bool
    domain: Domain | None = None


def read(lines: Iterable[str]) -> Program:
    """Raises `FlatZincError`, with the line, at the first thing that it cannot read."""
    return _Reader(lines).program()


@lru_cache(maxsize=4096)
def _interval(low: int, high: int) -> Domain:
    """Most variables have one of a few domains, which they may share."""
    return Domain(low, high)


class _Tokens:
    """A file's tokens, and the grammar of its literals.

    Attributes:
        next, line: the token that has not been taken yet, and where it stands.
        taken_line: where the one before it stands.
    """

    def __init__(self, lines: Iterable[str]) -> None:
        self.line = 1
        self._tokens = self._scan(lines)
        self.next = _END
        self.take()

    def _scan(self, lines: Iterable[str]) -> Iterator[str]:
        for number, text in enumerate(lines, 1):
            tokens = _TOKEN.findall(text.removeprefix("\ufeff"))
            if tokens and tokens[-1].startswith("%"):
                tokens.pop()
            if tokens:
                self.line = number
                yield from tokens

    def take(self) -> str:
        token = self.next
        self.taken_line = self.line
        self.next = next(self._tokens, _END)
        return token

    def takes(self, token: str) -> bool:
        """Take it if it is next."""
        if self.next != token:
            return False
        self.take()
        return True

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            if self.next != token:
                raise self.unexpected(repr(token))
            self.take()

    def unexpected(self, wanted: str) -> FlatZincError:
        if self.next == "float" or _is_float(self.next):
            return FlatZincError(f"found {_shown(self.next)}, but {_NO_FLOATS}", self.line)
        return FlatZincError(f"expected {wanted}, but found {_shown(self.next)}", self.line)

    def error(self, reason: str) -> FlatZincError:
        """About what has just been taken."""
        return FlatZincError(reason, self.taken_line)

    def name(self) -> str:
        if not _NAME.fullmatch(self.next):
            raise self.unexpected("a name")
        return self.take()

    def integer(self) -> int:
        if not _INTEGER.fullmatch(self.next):
            raise self.unexpected("an integer")
        token = self.take()
        if len(token) <= _MAX_DIGITS:
            has_base = "x" in token or "o" in token
            number = int(token, 0 if has_base else 10)
            if abs(number) <= MAX_INTEGER:
                return number
        raise self.error(f"{_shown(token)} is too large; keep integers within ±{MAX_INTEGER:,}")

    def member(self) -> int:
        """A member of a set, or an end of a range."""
        if self.next in _INFINITIES:
            return _INFINITIES[self.take()]
        if self.next in ("false", "true"):
            return int(self.take() == "true")
        return self.integer()

    def range(self) -> tuple[int, int]:
        low = self.member()
        self.expect("..")
        return low, self.member()

    def set(self, low: int | None = None) -> Domain:
        """`low` is the first end of a range, if that has been taken already."""
        if low is None and self.takes("{"):
            return Domain.from_values(self.listed(self.member, "}"))
        intervals: list[list[int]] = []
        while not intervals or self.takes("union"):
            first = self.member() if intervals or low is None else low
            self.expect("..")
            intervals.append([first, self.member()])
        if len(intervals) == 1:
            return _interval(*intervals[0])
        return Domain.from_intervals([ends for ends in intervals if ends[0] <= ends[1]])

    def listed(self, item: Callable[[], _Item], closing: str) -> list[_Item]:
        """Items with commas between them, and the bracket that ends them."""
        items = []
        while self.next != closing:
            items.append(item())
            if self.next == ",":
                self.take()
            elif self.next != closing:
                raise self.unexpected(f"',' or {closing!r}")
        self.take()
        return items

    def skip_brackets(self) -> None:
        """Take a parenthesis and all up to the one that closes it."""
        self.expect("(")
        waiting = [")"]
        while waiting:
            if self.next in _CLOSING:
                waiting.append(_CLOSING[self.next])
            elif self.next == waiting[-1]:
                waiting.pop()
            elif self.next in (_END, ";", ")", "]", "}"):
                raise self.unexpected(repr(waiting[-1]))
            self.take()


class _Reader:
    def __init__(self, lines: Iterable[str]) -> None:
        self._tokens = _Tokens(lines)
        self._program = Program()
        self._declared: dict[str, Any] = {}
        self._unlisted = 0

    def program(self) -> Program:
        tokens = self._tokens
        while not tokens.takes("solve"):
            if tokens.takes("constraint"):
                self._constraint()
            elif tokens.takes("predicate"):
                tokens.name()
                tokens.skip_brackets()
            elif tokens.next == _END:
                raise tokens.unexpected("a solve item")
            else:
                self._declaration()
            self._end_item()
        self._goal()
        self._end_item()
        if tokens.next != _END:
            raise tokens.unexpected("nothing after the solve item")
        return self._program

    def _end_item(self) -> None:
        """A semicolon is missing where the item ends, which may be lines before what follows."""
        tokens = self._tokens
        if not tokens.takes(";"):
            raise tokens.error(f"expected ';', but found {_shown(tokens.next)}")

    def _constraint(self) -> None:
        tokens = self._tokens
        line = tokens.line
        name = tokens.name()
        tokens.expect("(")
        arguments = tokens.listed(self._expression, ")")
        defined = self._annotations().get("defines_var")
        self._program.calls.append(Call(name, arguments, line, defined))

    def _goal(self) -> None:
        tokens, program = self._tokens, self._program
        program.has_search_annotation = not _SEARCHES.isdisjoint(self._annotations())
        if tokens.takes("satisfy"):
            return
        if tokens.next not in ("minimize", "maximize"):
            raise tokens.unexpected("satisfy, minimize or maximize")
        program.is_maximised = tokens.take() == "maximize"
        program.objective = self._basic_expression()
        if not isinstance(program.objective, Variable | int):
            raise tokens.error("the objective is no number; give a variable or an integer")

    def _declaration(self) -> None:
        tokens = self._tokens
        line = tokens.line
        length = self._array_length() if tokens.takes("array") else None
        kind = self._type()
        tokens.expect(":")
        name = tokens.name()
        if name in self._declared:
            raise tokens.error(f"{_shown(name)} is declared twice")
        annotations = self._annotations()
        if tokens.takes("="):
            elements = self._assigned(name, kind, length, line)
        else:
            elements = self._new_variables(name, kind, length)
        self._declared[name] = elements[0] if length is None else elements
        if "output_var" in annotations or "output_array" in annotations:
            index_sets = [] if length is None else annotations.get("output_array", [(1, length)])
            self._add_output(Output(name, elements, kind.base == "bool", index_sets), kind)

    def _array_length(self) -> int:
        self._tokens.expect("[", "1", "..")
        length = self._tokens.integer()
        self._tokens.expect("]", "of")
        return max(0, length)

    def _type(self) -> _Type:
        tokens = self._tokens
        is_variable = tokens.takes("var")
        if tokens.next in ("bool", "int"):
            return _Type(tokens.take(), is_variable)
        if tokens.takes("set"):
            if is_variable:
                raise tokens.error(
                    "cpcyclic takes no set variables; flatten the model with "
                    "minizinc --solver cpcyclic, which turns them into Booleans"
                )
            tokens.expect("of")
            if not tokens.takes("int"):
                tokens.set()
            return _Type("set", is_variable)
        if tokens.next == "{" or tokens.next in _INFINITIES or _INTEGER.fullmatch(tokens.next):
            return _Type("int", is_variable, tokens.set())
        raise tokens.unexpected("a type" if is_variable else "a declaration or a constraint")

    def _new_variables(self, name: str, kind: _Type, length: int | None) -> list[Variable]:
        if not kind.is_variable:
            raise self._tokens.unexpected("'='")
        self._unlisted += length or 0
        if self._unlisted > MAX_UNLISTED:
            raise self._tokens.error(
                f"arrays declare over {MAX_UNLISTED:,} variables without listing them; "
                "flatten the model with MiniZinc 2"
            )
        is_boolean = kind.base == "bool"
        domain = kind.domain
        if domain is None:
            domain = _interval(0, 1) if is_boolean else _interval(NO_MINIMUM, NO_MAXIMUM)
        names = [name] if length is None else [f"{name}[{i + 1}]" for i in range(length)]
        variables = [Variable(one, domain, is_boolean) for one in names]
        self._program.variables += variables
        return variables

    def _assigned(self, name: str, kind: _Type, length: int | None, line: int) -> list[Any]:
        """The value or the elements. A domain still applies to what is assigned."""
        tokens = self._tokens
        if length is None:
            elements = [self._basic_expression()]
        else:
            tokens.expect("[")
            elements = tokens.listed(self._basic_expression, "]")
            if len(elements) != length:
                raise tokens.error(f"{_shown(name)} has {len(elements)} elements, not {length}")
        if not all(_suits(element, kind) for element in elements):
            raise tokens.error(f"the value of {_shown(name)} is not of its type")
        if kind.domain is not None:
            self._program.calls += [Call("set_in", [one, kind.domain], line) for one in elements]
        return elements

    def _add_output(self, output: Output, kind: _Type) -> None:
        if kind.base == "set":
            raise self._tokens.error(f"{_shown(output.name)} is a set, which cannot be output")
        size = 1
        for low, high in output.index_sets:
            size = min(size * max(0, high - low + 1), MAX_INTEGER)
        if size != len(output.terms):
            raise self._tokens.error(f"output_array does not fit the size of {_shown(output.name)}")
        self._program.outputs.append(output)

    def _annotations(self) -> dict[str, Any]:
        """By name. Only two have arguments that matter."""
        tokens = self._tokens
        found: dict[str, Any] = {}
        while tokens.takes("::"):
            name = tokens.name()
            found[name] = None
            if name == "output_array":
                tokens.expect("(", "[")
                found[name] = [tokens.range()]
                while tokens.takes(","):
                    found[name].append(tokens.range())
                tokens.expect("]", ")")
            elif name == "defines_var":
                tokens.expect("(")
                defined = self._basic_expression()
                tokens.expect(")")
                found[name] = defined if isinstance(defined, Variable) else None
            elif tokens.next == "(":
                tokens.skip_brackets()
        return found

    def _expression(self) -> Any:
        if self._tokens.takes("["):
            return self._tokens.listed(self._element, "]")
        return self._basic_expression()

    def _element(self) -> Term | Domain:
        element = self._basic_expression()
        if isinstance(element, list):
            raise self._tokens.error("an array cannot hold an array")
        return element

    def _basic_expression(self) -> Any:
        tokens = self._tokens
        token = tokens.next
        if token in self._declared:
            tokens.take()
            return self._indexed(token) if tokens.next == "[" else self._declared[token]
        if token == "{" or token in _INFINITIES:
            return tokens.set()
        if token in ("false", "true"):
            truth = tokens.take() == "true"
            return tokens.set(int(truth)) if tokens.next == ".." else truth
        if _INTEGER.fullmatch(token):
            number = tokens.integer()
            return tokens.set(number) if tokens.next == ".." else number
        if _NAME.fullmatch(token):
            raise FlatZincError(f"{_shown(token)} has not been declared", tokens.line)
        raise tokens.unexpected("a value")

    def _indexed(self, name: str) -> Any:
        tokens, elements = self._tokens, self._declared[name]
        tokens.expect("[")
        index = tokens.integer()
        tokens.expect("]")
        if not isinstance(elements, list) or not 1 <= index <= len(elements):
            raise tokens.error(f"{_shown(name)} has no element {index}")
        return elements[index - 1]


def _suits(value: object, kind: _Type) -> bool:
    if isinstance(value, Variable):
        return kind.is_variable and (value.is_boolean or kind.base == "int")
    return isinstance(value, {"bool": bool, "int": int, "set": Domain}[kind.base])


def _is_float(token: str) -> bool:
    return bool(_FLOAT.fullmatch(token)) and not _INTEGER.fullmatch(token)


def _shown(token: str) -> str:
    if token == _END:
        return "the end of the file"
    return ascii(token if len(token) <= 40 else token[:37] + "...")
