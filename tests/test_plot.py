import subprocess
import sys

import matplotlib
import pytest
from harness import ROOT, bits
from matplotlib import pyplot
from matplotlib.patches import Arc

from cpcyclic import Line, Pattern, Rule, Window
from cpcyclic.cli import main
from cpcyclic.plot import plot_ring, plot_strips

PUMP = Rule(on=(2, 4), off=(1, None))


@pytest.fixture(autouse=True)
def _no_screen():
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def marked(figure):
    """The marked cells as (row, period)."""
    (marks,) = (one for one in figure.axes[0].collections if hasattr(one, "get_sizes"))
    return sorted((int(row), int(t)) for t, row in marks.get_offsets())


def test_a_ring_marks_a_violation_across_the_seam():
    figure = plot_ring(bits("11100011"), PUMP)
    assert legend(figure) == ["off", "on", "seam", "breaks the rule"]
    (arc,) = (patch for patch in figure.axes[0].patches if isinstance(patch, Arc))
    assert (arc.theta1 % 360, arc.theta2 % 360) == pytest.approx((315, 180), abs=5)
    assert legend(plot_ring(bits("11000011"), PUMP)) == ["off", "on", "seam"]


def test_strips_judge_rows_apart_or_as_one_ring():
    rows = [bits("0001"), bits("1000"), bits("1001")]
    assert marked(plot_strips(rows, PUMP)) == [(0, 3), (1, 0)]
    assert marked(plot_strips(rows, PUMP, rotating=True)) == [(2, 0), (2, 3)]


def test_strips_mark_windows_and_placed_patterns():
    rule = Rule(forbid=[Pattern(0, at=1)], windows=[Window(1, max=2, length=3)])
    rows = [bits("0101"), bits("1100"), bits("0000")]
    assert marked(plot_strips(rows, rule, rotating=True)) == [(0, 3), (1, 0), (1, 1), (2, 1)]


def test_strips_on_a_line_have_no_seam():
    figure = plot_strips([bits("1001"), bits("0100"), bits("1111")], PUMP, line=Line([1]))
    assert legend(figure) == ["off", "on", "breaks the rule"]
    assert marked(figure) == [(1, 0), (1, 1), (2, 0), (2, 1), (2, 2), (2, 3)]
    with pytest.raises(ValueError, match="a rotation is a ring"):
        plot_strips([bits("10")], rotating=True, line=Line())


@pytest.mark.parametrize("draw", [plot_ring, lambda ring: plot_strips([ring])])
def test_names_stay_text(draw, tmp_path):
    names = ["$\\bad{$", "<b>&", "_early"]
    figure = draw(names)
    figure.savefig(tmp_path / "picture.svg")
    assert legend(figure)[:3] == names
    assert "<b>" not in (tmp_path / "picture.svg").read_text()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot_ring([]), "seq has 0 periods"),
        (lambda: plot_ring([0] * 10_001), "past the limit"),
        (lambda: plot_strips([[0], [0, 1]]), r"lengths \[1, 2\]"),
        (lambda: plot_strips([0, 1]), r"rows\[0\] is 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_the_command_draws(tmp_path):
    picture = tmp_path / "ward.png"
    assert main(["roster", str(ROOT / "examples/ward_roster.txt"), "--plot", str(picture)]) == 0
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_without_matplotlib_the_command_says_what_to_install():
    script = (
        "import sys; sys.modules['matplotlib'] = None; import cpcyclic.cli as c; sys.exit(c.main())"
    )
    call = [sys.executable, "-c", script, "roster", "examples/ward_roster.txt", "--plot", "x.png"]
    done = subprocess.run(call, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 2
    assert "pip install matplotlib" in done.stderr
