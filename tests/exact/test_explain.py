import pytest
from hypothesis import given
from hypothesis import strategies as st
from rule_harness import accepted, rules

from cpcyclic import Rule, count, explain


def has_ring(rule, n, parts):
    """By the plain checker, with each part as a rule of its own."""
    rings = accepted(Rule(dict.fromkeys(rule.values, (None, None))), n)
    for part in parts:
        if part.kind == "fixed":
            rings = [ring for ring in rings if ring[part.period] == part.value]
        elif part.kind == "forbid":
            rings = list(filter(Rule(forbid=[part.value]).accepts, rings))
        elif part.kind == "window":
            rings = list(filter(Rule(windows=[part.value]).accepts, rings))
        else:
            bounds = (part.limit, None) if part.kind == "min" else (None, part.limit)
            rings = list(
                filter(Rule({part.value: bounds}, durations=rule.durations).accepts, rings)
            )
    return bool(rings)


@given(rules(), st.data())
def test_a_conflict_is_real_and_minimal(case, data):
    rule, n = case
    fixed = data.draw(st.dictionaries(st.integers(0, n - 1), st.sampled_from(rule.values)))
    conflict = explain(rule, n, fixed)
    possible = any(all(ring[t] == v for t, v in fixed.items()) for ring in accepted(rule, n))
    assert (conflict is None) == possible
    if conflict:
        assert not has_ring(rule, n, conflict)
        for dropped in conflict:
            assert has_ring(rule, n, [part for part in conflict if part != dropped])
        assert all(count(rule, other) for other in conflict.nearest)


def test_fixed_periods_across_the_seam():
    conflict = explain(Rule(on=(1, 3), off=(1, 9)), 9, {7: 1, 8: 1, 0: 1, 1: 1, 4: 0})
    assert str(conflict).splitlines() == [
        "No ring of 9 periods meets all of these:",
        "- A run of 1 lasts at most 3 periods.",
        *(f"- Period {t} is fixed to 1." for t in (0, 1, 7, 8)),
    ]


@pytest.mark.parametrize(
    ("rule", "n", "reason"),
    [
        (
            Rule(on=(2, 2), off=(2, 2)),
            7,
            "an on-run and an off-run take exactly 4 periods, which does not divide 7; "
            "4 and 8 work",
        ),
        (Rule(on=(3, 5), off=(4, 5)), 5, "take at least 7 periods, which is more than 5; 7 works"),
        (
            Rule(on=(3, 4), off=(4, 5)),
            11,
            "too long for 1 of each and too short for 2; 9 and 14 work",
        ),
        (Rule({"a": (3, 3), "b": (3, 3), "c": (3, 3)}), 10, "add up to 10 periods; 9 and 12 work"),
    ],
)
def test_arithmetic(rule, n, reason):
    conflict = explain(rule, n)
    assert reason in str(conflict)
    working = [m for m in range(1, 20) if count(rule, m)]
    assert conflict.nearest == (
        *[m for m in working if m < n][-1:],
        min(m for m in working if m > n),
    )


@pytest.mark.parametrize(
    ("fixed", "message"),
    [({7: 1}, "a period in fixed is 7"), ({0: 2}, r"fixed\[0\] is 2"), ([1], r"fixed is \[1\]")],
)
def test_bad_input(fixed, message):
    with pytest.raises((TypeError, ValueError), match=message):
        explain(Rule(on=(1, 2)), 7, fixed)
