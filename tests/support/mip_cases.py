"""Small cases made after public questions by MIP modellers. Each takes a class of `mip_tools`."""

from cpcyclic import Line, Rule, Window
from cpcyclic.mip import formulate

MINIMUM_TIMES = Rule(on=(3, None), off=(2, None))
LOSSES = [-4, 5, 1, -6, 7, -3, 6, -5, 2, -1]

WORKING_DAYS = Rule(on=(2, 4))
GAINS = [(5, 1), (-6, -4), (3, 4), (2, 6), (1, 2), (7, 3), (4, 1), (-2, 3)]

HARVESTS = {"wheat": 7, "beans": 4, "kale": 3}
CROPS = Rule(
    {"wheat": (3, 3), "beans": (2, 2), "kale": (2, 2)},
    forbid=[("wheat", "beans"), ("beans", "wheat")],
    windows=[Window("fallow", min=1, max=1)],
)


def paid(tool, prices, series):
    assert tool.minimize(tool.total(prices, series))
    return sum(a * b for row, one in zip(prices, series) for a, b in zip(row, tool.values(one)))


def minimum_times(make):
    tool = make()
    on = tool.series(10)
    formulate(MINIMUM_TIMES, 10, line=Line([0, 0])).add_to(tool.model, on)
    assert paid(tool, [LOSSES], [on]) == -8


def a_working_day_is_a_sum_of_shifts(make):
    tool = make()
    shifts = [tool.series(8), tool.series(8)]
    works = tool.each(lambda early, late: early + late, *shifts)
    formulate(WORKING_DAYS, 8, line=Line([], closed_end=True)).add_to(tool.model, works)
    assert paid(tool, [[-gain for gain in row] for row in zip(*GAINS)], shifts) == -25


def crop_rotation(make):
    def field():
        tool = make()
        grown = {crop: tool.series(9) for crop in CROPS.values}
        for month in tool.entries(tool.each(lambda *crops: sum(crops), *grown.values())):
            tool.require(month == 1)
        return tool, grown, formulate(CROPS, 9).add_to(tool.model, grown)

    tool, grown, sown = field()
    prices = [[-gain] * 9 for gain in HARVESTS.values()]
    assert paid(tool, prices, [sown[crop] for crop in HARVESTS]) == -17
    tool, grown, sown = field()
    assert len(tool.all_solutions(list(grown.values()))) == 27


def a_shutdown_only_if_the_unit_is_built(make):
    """A unit that is built stands still for 2 periods once a year. One that is not never runs."""
    shutdown = Rule(off=(2, 2), windows=[Window(0, min=2, max=2)])
    for price, best in [(3, 3 - 6), (7, 0)]:
        tool = make()
        runs = tool.series(8)
        built = tool.series(1)
        (guard,) = tool.entries(built)
        formulate(shutdown, 8).add_to(tool.model, runs, only_enforce_if=guard)
        for one in tool.entries(runs):
            tool.require(one - guard <= 0)
        assert paid(tool, [[-1] * 8, [price]], [runs, built]) == best


CASES = {
    case.__name__: case
    for case in (
        minimum_times,
        a_working_day_is_a_sum_of_shifts,
        crop_rotation,
        a_shutdown_only_if_the_unit_is_built,
    )
}
