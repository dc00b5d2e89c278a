"""Adds many variables or constraints of one kind to a model, in the quickest way that it offers.

Each call into the wrappers of OR-Tools 9.15 costs about a microsecond, so short rows go in as one
text. Protobuf's own messages, up to 9.14, are quicker field by field. No literal here is constant.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Sized
from functools import lru_cache
from typing import Any, Literal

from ortools.sat.python import cp_model, cp_model_helper

_LONG_ROW = 16
"""Literals. Longer rows are quicker field by field, even with the wrappers."""

_BATCH = 32
"""Variables that are copied from a template at a time."""


def add_variables(model: cp_model.CpModel, number: int, low: int, high: int) -> None:
    if not _reads_text(proto := model.proto):
        for _ in range(number):
            model.new_int_var(low, high, "")  # Older models keep a list of their variables.
        return
    batches, rest = divmod(number, _BATCH)
    for size in [_BATCH] * batches + [rest]:
        proto.merge_from(_template(size, low, high))


def add_linear(proto: Any, rows: list[tuple[dict[int, int], int, int]]) -> None:
    """Each row is the coefficient of each variable, and two bounds."""
    if _as_text(proto, [terms for terms, _, _ in rows]):
        texts = [
            f"{{linear{{vars:{list(terms)}coeffs:{list(terms.values())}domain:[{low},{high}]}}}}"
            for terms, low, high in rows
        ]
        proto.merge_text_format(f"constraints:[{','.join(texts)}]")
        return
    for terms, low, high in rows:
        linear = proto.constraints.add().linear
        linear.vars.extend(list(terms))
        linear.coeffs.extend(list(terms.values()))
        linear.domain.extend((low, high))


def add_rows(
    proto: Any, kind: Literal["bool_or", "at_most_one", "exactly_one"], rows: list[list[int]]
) -> None:
    if _as_text(proto, rows):
        opening = f"{{{kind}{{literals:"
        body = str(rows)[1:-1].replace("], [", f"]}}}},{opening}[")
        proto.merge_text_format(f"constraints:[{opening}{body}}}}}]")
    else:
        add = proto.constraints.add
        for row in rows:
            getattr(add(), kind).literals.extend(row)


def add_gates(proto: Any, gates: Iterable[int], inputs: Sequence[tuple[int, ...]]) -> None:
    """Two rows for each gate: it implies its inputs, and they imply it."""
    if _as_text(proto, inputs):
        rows = [
            f"{{enforcement_literal:{gate} bool_and{{literals:[{text}]}}}},"
            f"{{enforcement_literal:[{text}]bool_or{{literals:{gate}}}}}"
            for gate, text in zip(gates, str(list(inputs))[2:-2].split("), ("))
        ]
        proto.merge_text_format(f"constraints:[{','.join(rows)}]")
        return
    add = proto.constraints.add
    for gate, literals in zip(gates, inputs):
        forward, backward = add(), add()
        forward.enforcement_literal.append(gate)
        forward.bool_and.literals.extend(literals)
        backward.enforcement_literal.extend(literals)
        backward.bool_or.literals.append(gate)


def add_dormant_gates(proto: Any, first: int, pairs: Sequence[tuple[int, ...]]) -> None:
    """One row for each gate, `0 <= a + b - 2 * gate <= 1`, which presolve drops at first sight."""
    if _as_text(proto, pairs):
        rows = [
            f"{{linear{{vars:[{a if a >= 0 else ~a},{b if b >= 0 else ~b},{gate}]"
            f"{_DORMANT[a < 0][b < 0]}"
            for gate, (a, b) in enumerate(pairs, first)
        ]
        proto.merge_text_format(f"constraints:[{','.join(rows)}]")
        return
    for gate, (a, b) in enumerate(pairs, first):
        linear, low = proto.constraints.add().linear, -(a < 0) - (b < 0)
        linear.vars.extend((max(a, ~a), max(b, ~b), gate))
        linear.coeffs.extend((1 if a >= 0 else -1, 1 if b >= 0 else -1, -2))
        linear.domain.extend((low, low + 1))


_DORMANT = (
    ("coeffs:[1,1,-2]domain:[0,1]}}", "coeffs:[1,-1,-2]domain:[-1,0]}}"),
    ("coeffs:[-1,1,-2]domain:[-1,0]}}", "coeffs:[-1,-1,-2]domain:[-2,-1]}}"),
)
"""The end of that row, by whether `a` and whether `b` is negated."""


def variable_objects(model: cp_model.CpModel, indices: Iterable[int]) -> list[cp_model.IntVar]:
    if not _reads_text(proto := model.proto):
        return list(map(model.get_int_var_from_proto_index, indices))
    return [cp_model.IntVar(proto, index) for index in indices]


def _reads_text(proto: Any) -> bool:
    return hasattr(proto, "merge_text_format")


def _as_text(proto: Any, rows: Sequence[Sized]) -> bool:
    return bool(rows) and _reads_text(proto) and sum(map(len, rows)) <= _LONG_ROW * len(rows)


@lru_cache(maxsize=256)
def _template(number: int, low: int, high: int) -> Any:
    template = cp_model_helper.CpModelProto()
    template.merge_text_format(f"variables{{domain:[{low},{high}]}}" * number)
    return template
