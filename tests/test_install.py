"""The built wheel, away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile

from harness import ROOT


def test_the_wheel_works_on_its_own(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)  # The wheel is built from the sdist.
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    assert (site / "cpcyclic/py.typed").exists()

    def command(*words):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        call = [sys.executable, "-m", "cpcyclic", *words]
        return subprocess.check_output(call, cwd=tmp_path, env=environment, text=True).strip()

    for name in ("cyclic_runs.mzn", "cyclic_rows.mzn"):
        (library,) = site.rglob(f"include/{name}")
        assert command("minizinc-dir") == str(library.parent.resolve())
        assert library.read_bytes() == (ROOT / "minizinc_models" / name).read_bytes()
    for source in [ROOT / "minizinc_models/cpcyclic.msc", *ROOT.glob("minizinc_models/solver/*")]:
        shipped = library.parent / source.relative_to(ROOT / "minizinc_models")
        assert shipped.read_bytes() == source.read_bytes()
    (scripts,) = site.glob("*.dist-info/entry_points.txt")
    assert "fzn-cpcyclic = cpcyclic.flatzinc.command:main" in scripts.read_text()
    answer = json.loads(command("roster", ROOT / "examples/ward_roster.txt", "--json"))
    assert (answer["status"], len(answer["rows"])) == ("feasible", 10)
