"""Runs the benchmarks and prints Markdown tables: python -m benchmarks --help."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from . import (
    ablation,
    building,
    energy,
    first_solutions,
    fleets,
    formulations,
    minizinc_library,
    minizinc_solver,
    mip_tools,
    nurses,
    nurses_2010,
    others,
    pricing,
    retail,
    rings,
    rosters,
    sheets,
    soft_nurses,
    spellings,
    tasks,
    wards,
    weekly,
    weekly_sums,
    working_time,
)

PARTS = {
    "public-rosters": rosters.public,
    "rosters-as-rings": rosters.public_as_rings,
    "2000-rosters": rosters.thousands,
    "priced-rosters": rosters.priced,
    "weekend-rosters": rosters.weekends,
    "generated-rosters": rosters.generated,
    "scaled-roster": rosters.scaling,
    "weekly-rosters": weekly.rosters,
    "working-time": working_time.rotations,
    "priced-rings": rings.priced,
    "covering-rings": rings.covered,
    "encodings": rings.encodings,
    "fleets": fleets.identical,
    "ward-fleets": fleets.many_valued,
    "unit-commitment": fleets.power,
    "nurses": nurses.instances,
    "soft-nurses": soft_nurses.instances,
    "nurses-2010": nurses_2010.instances,
    "retail": retail.instances,
    "tasks": tasks.instances,
    "repeating-ward": wards.repeating,
    "three-weeks": wards.example,
    "spellings": spellings.spellings,
    "fair-shares": spellings.fair_shares,
    "weekly-sums": weekly_sums.instances,
    "pricing": pricing.passes,
    "ablation": ablation.switches,
    "programs": others.public_programs,
    "lp-wards": others.wards_in_lp_format,
    "first-solutions": first_solutions.wards,
    "fill": sheets.fill,
    "check": sheets.check,
    "building": building.models,
    "exact": building.exact,
    "mip-sizes": formulations.sizes,
    "mip-gaps": formulations.gaps,
    "mip-tools": mip_tools.adding,
    "mip-linopy": mip_tools.adding_in_linopy,
    "energy-adding": energy.adding,
    "energy-solving": energy.solving,
    "minizinc-rings": minizinc_library.priced,
    "minizinc-flattening": minizinc_library.flattening,
    "minizinc-prices": minizinc_library.prices_by_length,
    "minizinc-wards": minizinc_solver.wards,
    "minizinc-regular": minizinc_solver.regular,
    "minizinc-reading": minizinc_solver.reading,
    "minizinc-rosters": minizinc_library.rosters,
    "minizinc-weekends": minizinc_library.weekends,
    "minizinc-fleet": minizinc_library.fleet,
}


def draw(curves, path):
    """For each setting, how many cases it has decided by each time."""
    from matplotlib.figure import Figure

    colours = {}
    figure = Figure(figsize=(4.6 * len(curves), 4.4), layout="constrained")
    for ax, (title, runs) in zip(figure.subplots(1, len(curves), squeeze=False)[0], curves.items()):
        end = max(run.seconds for some in runs.values() for run in some)
        for name, some in runs.items():
            times = sorted(run.seconds for run in some if run.decided)
            colour = colours.setdefault(name, f"C{len(colours)}")
            counts = [0, *range(1, len(times) + 1), len(times)]
            ax.step(
                [min([0.01, *times]), *times, end], counts, where="post", label=name, color=colour
            )
        ax.set(title=f"{len(some)} {title}", xscale="log", xlabel="seconds", ylabel="decided")
        ax.yaxis.get_major_locator().set_params(integer=True)
        ax.legend(
            fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2, frameon=False
        )
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(PARTS)} (default: all)")
    parser.add_argument("--data", type=Path, help="the folder of public instances")
    parser.add_argument("--quick", action="store_true", help="fewer cases and shorter caps")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0, help="for the instances")
    parser.add_argument("--seeds", type=int, help="solver seeds a case; default: 3, or 1 if quick")
    parser.add_argument("--cases", default="", help="only the rows that match this pattern")
    parser.add_argument("--ways", nargs="+", help="only these columns, such as: tune solve")
    parser.add_argument(
        "--seconds",
        type=float,
        nargs="+",
        help="for named people: the times at which costs are read; 0 only builds; "
        "default: 10 30, or the part's own",
    )
    parser.add_argument("--plot", type=Path, help="draw each part to this file")
    options = parser.parse_args()
    for part in options.parts:
        if part not in PARTS:
            parser.error(f"{part!r} is no part; use {', '.join(PARTS)}")
    if options.data and not options.data.is_dir():
        parser.error(f"--data is {str(options.data)!r}; give a folder")
    options.seeds = options.seeds or (1 if options.quick else 3)
    options.curves = {}
    print(
        f"Python {platform.python_version()}, OR-Tools {version('ortools')}, "
        f"{os.cpu_count()} cores, {options.workers} workers, medians of {options.seeds} seeds"
    )
    for part in options.parts or PARTS:
        PARTS[part](options)
    if options.plot and options.curves:
        draw(options.curves, options.plot)


if __name__ == "__main__":
    main()
