"""The MIP modellers' cases, in MathOpt and without a model. `tests/energy` has the other tools."""

import pytest
from mip_cases import CASES, CROPS, HARVESTS, LOSSES, MINIMUM_TIMES
from mip_tools import MathOpt

from cpcyclic import Line, cheapest, count
from cpcyclic.crosscheck import crosscheck
from cpcyclic.mip import KINDS, formulate


@pytest.mark.parametrize("name", CASES)
def test_in_mathopt(name):
    CASES[name](MathOpt)


@pytest.mark.parametrize("kind", KINDS)
def test_minimum_times(kind):
    line = Line([0, 0])
    assert formulate(MINIMUM_TIMES, 10, kind, line=line).minimize(LOSSES).objective == -8
    assert cheapest(MINIMUM_TIMES, LOSSES, line=line).cost == -8


def test_crop_rotation(system_minizinc):
    prices = {crop: -gain for crop, gain in HARVESTS.items()}
    assert formulate(CROPS, 9).minimize({}, prices).objective == -17
    assert cheapest(CROPS, {"fallow": [0] * 9}, start_costs=prices).cost == -17
    assert count(CROPS, 9) == 27
    outcomes = {one.backend: one.verdict for one in crosscheck(CROPS, 9).outcomes}
    assert outcomes["P"] == outcomes["CP-SAT clauses"] == "agrees"
    assert "disagrees" not in outcomes.values()
