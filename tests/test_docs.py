"""The manual's code and the examples run, and print what the manual says."""

import re
import runpy
from importlib import import_module

import matplotlib
import pytest
import released
from harness import ROOT

from cpcyclic.mzn.running import run
from cpcyclic.rostering.formats.planner import parse_plan
from cpcyclic.rostering.formats.text import parse_problem

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LAST_LINES = {
    "pump.py": "##....###..# costs 26",
    "railway_maintenance.py": "18 trains disturbed",
    "unit_commitment.py": "cost 334,900",
    "fewest_staff.py": "8 staff",
    "rolling_weeks.py": "4 weeks, checked as one line",
    "nurses.py": "penalty 6",
    "month.py": "penalty 0",
}


def blocks(page):
    """Each fenced block as (language, text)."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    found = [page for page in PAGES if language in dict(blocks(page))]
    assert found
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pages_with("python")
def test_python_blocks_print_the_text_block_that_follows(page, capsys, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    found, names = blocks(page), {}
    for (language, code), (following, text) in zip(found, [*found[1:], ("", "")]):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            assert capsys.readouterr().out == (text if following == "text" else ""), code


@pages_with("minizinc")
def test_minizinc_blocks_have_solutions(page, system_minizinc):
    for language, code in blocks(page):
        if language == "minizinc":
            assert run(system_minizinc, "gecode", code).solutions


@pages_with("roster")
def test_roster_blocks_can_be_read(page):
    assert parse_problem(dict(blocks(page))["roster"]).days == 7


@pages_with("toml")
def test_planner_blocks_can_be_read(page):
    first, *more = (code for language, code in blocks(page) if language == "toml")
    assert all(parse_plan(first + code).parts for code in ["", *more])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples_reach_their_optimum(path, capsys):
    runpy.run_path(str(path))
    assert capsys.readouterr().out.rstrip().endswith(LAST_LINES[path.name])


def test_the_manual_has_every_public_name():
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert re.findall(r"^::: (\S+)", reference, re.M) == released.MODULES
    for module in map(import_module, released.MODULES):
        for thing in filter(callable, (getattr(module, name) for name in module.__all__)):
            assert not (thing.__doc__ or "").startswith(f"{thing.__name__}("), thing
            assert thing.__doc__, thing
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for flag in set(re.findall(r"--[\w-]+", " ".join(released.flags()))) - {"--help"}:
        assert re.search(rf"{flag}\b", text), flag
    manual = (ROOT / "docs/minizinc.md").read_text(encoding="utf-8")
    for head in released.minizinc_heads():
        assert re.sub("_(clauses|linear|table)$", "", re.search(r"(\w+)\(", head)[1]) in manual


def test_the_table_of_the_structure_matches_the_tree():
    table = (ROOT / "docs/development.md").read_text(encoding="utf-8").split("## Structure")[1]
    table, inside_solve = table.split("## Adding")[0].split("## Inside `solve`")
    rooms = {path.stem for path in (ROOT / "cpcyclic/solving").glob("[a-z]*")}
    assert set(re.findall(r"`(\w+)(?:/|\.py)`", inside_solve)) == rooms | {"solving"}
    listed = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", table, re.M)
    package = ROOT / "cpcyclic"
    modules = [path.relative_to(package).with_suffix("").parts for path in package.rglob("*.py")]
    assert set(listed) == {parts[0] for parts in modules} - {"__init__", "__main__"}
    for parts in (parts for parts in modules if parts[0] in listed):
        source = package.joinpath(*parts).with_suffix(".py").read_text(encoding="utf-8")
        imported = re.findall(rf"^ *from \.{{{len(parts)}}}(\w+)", source, re.M)
        assert set(imported) <= set(listed[: listed.index(parts[0]) + 1]), parts
