"""What the readers share: their error, the limit on a file, and its encoding."""

from __future__ import annotations

import codecs
import difflib
from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from typing import Any

MAX_BYTES = 1_000_000

_MAX_LISTED = 40
"""Known words in a message."""

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class FormatError(ValueError):
    """A file that cannot be used. The message gives the place, the cause and the way out."""


def read_bytes(path: Path, what: str) -> bytes:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise FormatError(f"the file is past the limit of {MAX_BYTES:,} bytes; is it a {what}?")
    return data


def read_text(path: Path) -> str:
    """Bytes that cannot be decoded matter only outside comments, so they are marked."""
    data = read_bytes(path, "roster")
    if path.suffix.lower() == ".dzn":
        raise FormatError("this is MiniZinc data; give it to minizinc_models/roster.mzn instead")
    return data.decode(marked_encoding(data), errors="replace")


def marked_encoding(data: bytes) -> str:
    """The encoding that the first bytes show, or else UTF-8."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def nearest(word: str, known: Collection[str]) -> str:
    """The way out of an unknown word."""
    by_folded = {choice.casefold(): choice for choice in known}
    [close] = difflib.get_close_matches(word[:200].casefold(), by_folded, 1, 0)
    listed = f" Known are {', '.join(known)}" * (len(known) <= _MAX_LISTED)
    return f"did you mean {by_folded[close]!r}?{listed}"


def library_for(job: str, name: str, extra: str) -> Any:
    """An optional dependency."""
    try:
        return import_module(name)
    except ImportError:
        raise FormatError(
            f"{job} needs {name}; run 'pip install {name}', or install cpcyclic's {extra} extra"
        ) from None
