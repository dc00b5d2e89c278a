"""Checks and quotes the names that are written into MiniZinc text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from enum import Enum

from ..arguments import Value, as_value, is_integer, named, shown

_PLAIN = r"[A-Za-z][A-Za-z0-9_]*"
_INDEX = rf"\s*(?:{_PLAIN}|-?[0-9]+|\.\.)\s*"
_SLICE = re.compile(rf"({_PLAIN})\[{_INDEX}(?:,{_INDEX})*\]", re.ASCII)

_KEYWORD = re.compile(
    "ann|annotation|any|array|bool|case|constraint|default|diff|div|else|elseif|endif|enum|false|"
    "float|function|if|in|include|infinity|int|intersect|let|list|maximize|minimize|mod|not|of|op|"
    "opt|output|par|predicate|record|satisfy|set|solve|string|subset|superset|symdiff|test|then|"
    "true|tuple|type|union|var|variant_record|where|xor"
)

_OPERATOR = re.compile(
    r"[-+*/\\<>=!^~.]+|~?div|default|diff|in|intersect|mod|not|subset|superset|symdiff|union|xor"
)
"""In quotes these are operators, and so can name nothing."""


def array_name(x: object) -> str:
    """An identifier, or a slice such as `roster[3, ..]`."""
    if not isinstance(x, str):
        raise TypeError(f"x is {shown(x)}; give the name of a MiniZinc array, such as 'x'")
    if _SLICE.fullmatch(x) and not any(map(_KEYWORD.fullmatch, re.findall(_PLAIN, x))):
        return " ".join(x.split())
    if not x.isidentifier() and not re.fullmatch(r"'[^']+'", x):
        raise ValueError(
            f"x is {shown(x)}; give the name of a MiniZinc array, such as 'x', "
            "or a slice of one, such as 'roster[3, ..]'"
        )
    return _identifier(x, "x")


def value_names(values: Iterable[Value], names: object) -> dict[Value, str]:
    """For each value, an integer or an identifier. One that `names` leaves out is its own name."""
    if names is not None and not isinstance(names, Mapping):
        raise TypeError(f"names is {shown(names)}; give a mapping, such as {{'-': 'Off'}}")
    given = {as_value(value, "a key of names"): name for value, name in (names or {}).items()}
    found: dict[Value, str] = {}
    for value in values:
        name = _given(given[value], value) if value in given else _own(value)
        for other in (other for other in found if _bare(found[other]) == _bare(name)):
            raise ValueError(
                f"{named(other)} and {named(value)} are both written as {name}; "
                "give each a name of its own in names"
            )
        found[value] = name
    return found


def identifiers_in(texts: Iterable[str]) -> set[str]:
    return {word for text in texts for word in re.findall(_PLAIN, text)}


def _own(value: Value) -> str:
    if isinstance(value, int):
        return str(int(value))
    word = str.__str__(value) if isinstance(value, str) else value.name or ""
    if not word.isidentifier() or _OPERATOR.fullmatch(word):
        raise ValueError(
            f"the rule's value {named(value)} has no name in MiniZinc; "
            f"give it one, as in names={{{named(value)}: 'Off'}}"
        )
    return _identifier(word, "the rule's value")


def _given(name: object, value: Value) -> str:
    if isinstance(name, bool) or is_integer(name):
        return str(int(name))  # type: ignore[call-overload]
    if not isinstance(name, str | Enum):
        raise TypeError(
            f"names[{named(value)}] is {shown(name)}; give a MiniZinc identifier or an integer"
        )
    word = name.name if isinstance(name, Enum) else name
    if re.fullmatch(r"-?[0-9]+|true|false", word):
        return word
    return _identifier(word, f"names[{named(value)}]")


def _identifier(given: str, argument: str) -> str:
    word = _bare(given)
    if re.fullmatch(_PLAIN, word) and not _KEYWORD.fullmatch(word):
        return word
    if not word or not word.isprintable() or _OPERATOR.fullmatch(word) or set(word) & set("'\"\\"):
        raise ValueError(
            f"{argument} is {shown(given)}, which MiniZinc cannot take as a name even in quotes; "
            "give one of letters, digits and underscores"
        )
    return f"'{word}'"


def _bare(word: str) -> str:
    return word[1:-1] if len(word) > 2 and word[0] == word[-1] == "'" else word
