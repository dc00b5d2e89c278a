"""Work with no search: building long models, and the exact tools."""

import multiprocessing
import random
import resource
import sys

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_cyclic_runs, cheapest, count, run_counts, sample, sequences
from cpcyclic.horizon.automaton import compile_rule

from .baseline import add_on_off_by_hand
from .instances import prices
from .timing import table, timed


def build_once(post, n, on, off):
    """Seconds, and the process's peak megabytes. Run it in a process of its own."""
    model = cp_model.CpModel()
    y = [model.new_bool_var("") for _ in range(n)]
    seconds, _ = timed(post, model, y, Rule(on=on, off=off))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{seconds:.2f}", peak >> (20 if sys.platform == "darwin" else 10)


def models(options):
    cases = [(add_cyclic_runs, 876, (24, 720), (24, 720))]
    if not options.quick:
        cases += [
            (add_cyclic_runs, 8760, (24, 720), (24, 720)),
            (add_cyclic_runs, 8760, (168, 720), (360, 720)),
            (add_cyclic_runs, 87_600, (24, 720), (24, 720)),
            (add_on_off_by_hand, 8760, (24, 720), (24, 720)),
        ]
    rows = []
    for post, *case in cases:
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            name = '`"auto"`' if post is add_cyclic_runs else "by hand"
            rows.append([name, *case, *pool.apply(build_once, (post, *case))])
    table("building a long ring", ["model", "n", "on", "off", "seconds", "peak MB"], rows)


def exact(options):
    n, rng = 876 if options.quick else 8760, random.Random(options.seed)

    def varying():
        return [rng.randint(1, 6) for _ in range(n)], [rng.randint(12, 24) for _ in range(n)]

    def fresh(call, *arguments):
        compile_rule.cache_clear()
        return f"{timed(call, *arguments)[0]:.2f}"

    rules = {
        "on=(4, 24), off=(3, 24)": Rule(on=(4, 24), off=(3, 24)),
        "on=(1, 24), off=(1, 24)": Rule(on=(1, 24), off=(1, 24)),
        "random bounds by start, up to 24": Rule(on=varying(), off=varying()),
    }
    costs = prices(n, options.seed)
    rows = [
        [
            name,
            fresh(cheapest, rule, costs),
            *(fresh(f, rule, n) for f in (count, sample, run_counts)),
        ]
        for name, rule in rules.items()
    ]
    header = ["seconds", "`cheapest`", "`count`", "`sample`", "`run_counts`"]
    table(f"the exact tools at n={n}", header, rows)
    first = fresh(lambda: next(sequences(Rule(on=(4, 24), off=(3, 24)), 1000)))
    print(f"The first of `sequences` at n=1000: {first} s.")
