"""The MiniZinc library beside two hand-written baselines, and the roster models."""

import re
import subprocess
import tempfile
from pathlib import Path

from cpcyclic import Rule, cheapest, minizinc_library
from cpcyclic.roster.reading import read_problem

from .instances import prices
from .timing import table, timed

HERE = Path(__file__).resolve().parent
RECENT = str(HERE.parent / "tools/minizinc-wasm")
MODELS = HERE.parent / "minizinc_models"
WAYS = [
    "by_forall",
    "by_regular",
    "cyclic_runs",
    "cyclic_runs_clauses",
    "cyclic_runs_linear",
    "cyclic_runs_table",
]
# Each solver gets rings on which search outweighs the second that this build takes to start.
CASES = {
    "gecode": [(64, (2, 5), (1, 3)), (72, (4, 12), (3, 10))],
    "chuffed": [(64, (2, 5), (1, 3)), (84, (4, 12), (3, 10))],
    "highs": [(500, (2, 5), (1, 3)), (500, (4, 12), (3, 10))],
}


def minizinc(command, cap, *arguments):
    """The output, and the seconds that MiniZinc reports for flattening and for solving."""
    call = [command, "-s", "--time-limit", str(1000 * cap), "-I", minizinc_library().parent]
    try:
        output = subprocess.run(
            [*call, *arguments], capture_output=True, text=True, timeout=cap + 8
        )
    except subprocess.TimeoutExpired:
        return "", cap
    assert output.returncode == 0, output.stderr
    times = dict(re.findall(r"(flatTime|solveTime)=([\d.e+-]+)", output.stdout))
    return output.stdout, sum(map(float, times.values()))


def model_file(folder, way, n, on, off, goal):
    path = Path(folder, "model.mzn")
    library = 'include "cyclic_runs.mzn";'
    header = (HERE / "baselines.mzn").read_text() if way.startswith("by_") else library
    path.write_text(
        f"{header}\narray[1..{n}] of var bool: y;\nconstraint {way}(y, {str(on + off)[1:-1]});\n"
        f'{goal}\noutput ["ring "] ++ [show(bool2int(fix(one))) | one in y] ++ ["\\n"];'
    )
    return path


def priced(options):
    cap, rows = 2 if options.quick else 12, []
    for solver, cases in CASES.items():
        for n, on, off in cases[: 1 if options.quick else None]:
            rule, costs, times = Rule(on=on, off=off), prices(n, options.seed), []
            goal = "solve :: bool_search(y, input_order, indomain_min) "
            goal += f"minimize sum(t in 1..{n})({costs}[t] * y[t]);"
            for way in WAYS[: 3 if options.quick else None]:
                with tempfile.TemporaryDirectory() as folder:
                    path = model_file(folder, way, n, on, off, goal)
                    output, seconds = minizinc(RECENT, cap, "--solver", solver, path)
                if "==========" in output:
                    ring = list(map(int, re.findall(r"ring (\d+)", output)[-1]))
                    assert rule.accepts(ring)
                    assert sum(a * b for a, b in zip(ring, costs)) == cheapest(rule, costs).cost
                times.append(seconds if "==========" in output else None)
            ratio = (times[2] or cap) / min(time or cap for time in times[:2])
            cells = [f"{time:.2f}" if time else "no proof" for time in times]
            rows.append([f"{solver}, n={n}, on={on}, off={off}", *cells, f"{ratio:.2f}"])
    header = [
        "seconds",
        *(f"`{way}`" for way in WAYS[: len(rows[0]) - 2]),
        "default / better baseline",
    ]
    table(f"MiniZinc 2.10 on priced rings, cap {cap} s", header, rows)


def flattening(options):
    n, rows = 100 if options.quick else 1000, []
    for library in ("std", "linear"):
        cells = []
        for way in WAYS[:3]:
            with tempfile.TemporaryDirectory() as folder:
                path = model_file(folder, way, n, (4, 12), (3, 10), "solve satisfy;")
                cells.append(f"{timed(minizinc, 'minizinc', 30, '-c', '-G', library, path)[0]:.2f}")
        rows.append([f"`-G {library}`", *cells])
    table(f"flattening n={n}, native", ["seconds", *(f"`{way}`" for way in WAYS[:3])], rows)


def rosters(options):
    paths = sorted(options.data.glob("rosters/*.dzn")) if options.data else []
    if not paths:
        return print("\nThe MiniZinc rosters need --data.")
    paths, rows = paths[:1] if options.quick else paths, []
    settings = [
        ("roster.mzn", "minizinc", "gecode"),
        ("roster.mzn", RECENT, "chuffed", "--free-search"),
        ("roster_folded.mzn", RECENT, "highs"),
    ]
    for model, command, *flags in settings[-1:] if options.quick else settings:
        times = []
        for path in paths:
            output, seconds = minizinc(command, 15, "--solver", *flags, MODELS / model, path)
            lines = [line for line in output.splitlines() if not line.startswith("%")]
            if "----------" in lines:
                roster = [line.split() for line in lines[: lines.index("----------")]]
                assert not read_problem(path.with_suffix(".txt")).faults(roster)
            times += [seconds] * ("----------" in lines or "=====UNSATISFIABLE=====" in lines)
        rows.append([model, " ".join(flags), len(times), f"{max(times, default=0):.1f}"])
    header = ["model", "solver", "decided", "slowest of those, s"]
    table(f"{len(paths)} Challenge rosters in MiniZinc, cap 15 s", header, rows)
