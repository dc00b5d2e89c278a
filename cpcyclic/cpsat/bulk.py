"""Adds many variables or constraints of one kind to a model, in the quickest way that it offers.

Each call into the wrappers of OR-Tools 9.15 costs about a microsecond, so short rows go in as one
text. Protobuf's own messages, up to 9.14, are quicker field by field. No literal here is constant.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Sized
from functools import lru_cache
from itertools import repeat
from typing import Any, Literal

from ortools.sat.python import cp_model, cp_model_helper

_LONG_ROW = 16
"""Literals. Longer rows are quicker field by field, even with the wrappers."""

_BATCH = 128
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


def add_alike(
    proto: Any, columns: Sequence[Sequence[int]], weights: Sequence[int], low: int, high: int
) -> None:
    """Linear rows that differ only in their literals, of which each column gives one."""
    if _reads_text(proto) and min(map(min, columns)) >= 0:
        places, factors = ",".join(["%d"] * len(weights)), ",".join(map(str, weights))
        row = f"{{linear{{vars:[{places}]coeffs:[{factors}]domain:[{low},{high}]}}}}"
        proto.merge_text_format(f"constraints:[{','.join(map(row.__mod__, zip(*columns)))}]")
        return
    rows = []
    for literals in zip(*columns):
        terms = {max(v, ~v): a if v >= 0 else -a for v, a in zip(literals, weights)}
        constant = sum(a for v, a in zip(literals, weights) if v < 0)
        rows.append((terms, low - constant, high - constant))
    add_linear(proto, rows)


def variable_objects(model: cp_model.CpModel, indices: Iterable[int]) -> list[cp_model.IntVar]:
    if not _reads_text(proto := model.proto):
        return list(map(model.get_int_var_from_proto_index, indices))
    return list(map(cp_model.IntVar, repeat(proto), indices))


def _reads_text(proto: Any) -> bool:
    return hasattr(proto, "merge_text_format")


def _as_text(proto: Any, rows: Sequence[Sized]) -> bool:
    return bool(rows) and _reads_text(proto) and sum(map(len, rows)) <= _LONG_ROW * len(rows)


@lru_cache(maxsize=256)
def _template(number: int, low: int, high: int) -> Any:
    template = cp_model_helper.CpModelProto()
    template.merge_text_format(f"variables{{domain:[{low},{high}]}}" * number)
    return template
