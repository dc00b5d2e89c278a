"""Rotating rosters: public, generated near the edge of feasibility, and scaled up."""

from functools import partial
from statistics import median

from ortools.sat.python import cp_model

from cpcyclic import add_cyclic_runs, add_rotation, tune
from cpcyclic.automaton import compile_rule
from cpcyclic.roster.reading import read_problem
from cpcyclic.roster.solving import Search

from .baseline import add_by_hand
from .instances import edge_rosters, scaled
from .timing import Run, check_agreement, losses, measure, table, timed

RESEEDED = "by hand, another seed"


def one_ring(post, problem, model):
    days, cells = problem.days, range(problem.days * problem.employees)
    x = {value: [model.new_bool_var("") for _ in cells] for value in problem.rule.values}
    for column in zip(*x.values()):
        model.add_exactly_one(column)
    for shift, demand in problem.demand.items():
        for day, number in enumerate(demand):
            model.add(cp_model.LinearExpr.sum(x[shift][day::days]) == number)
    post(model, x, problem.rule)

    def check(solver):
        ring = [value for t in cells for value in x if solver.value(x[value][t])]
        assert not problem.faults([ring[t : t + days] for t in cells[::days]])

    return check


def post_rotation(problem, model):
    compile_rule.cache_clear()
    rows = add_rotation(model, problem.rule, problem.days, problem.employees)
    for shift, demand in problem.demand.items():
        for day, number in enumerate(demand):
            model.add(rows.count(day, shift) == number)
    return rows


def rotation(problem, model):
    rows = post_rotation(problem, model)

    def check(solver):
        assert not problem.faults(rows.schedules(solver))

    return check


def command(problem, workers, cap):
    """What `cpcyclic roster` does, its own check included."""
    compile_rule.cache_clear()
    seconds, result = timed(lambda: Search(problem, cap, workers).run())
    if result.status == "feasible":
        return Run(seconds, "OPTIMAL", 0, 0)
    return Run(seconds, result.status.upper())


def compare(title, problems, options, cap):
    ways = {
        "by hand": (partial(one_ring, add_by_hand), False),
        "by hand, `tune`": (partial(one_ring, add_by_hand), True),
        '`"auto"`': (partial(one_ring, add_cyclic_runs), False),
        '`"auto"`, `tune`': (partial(one_ring, add_cyclic_runs), True),
        "`add_rotation`": (rotation, False),
        "`add_rotation`, `tune`": (rotation, True),
    }
    for workers in options.workers:
        runs = {
            name: [measure(partial(build, p), workers, tuned, cap) for p in problems.values()]
            for name, (build, tuned) in ways.items()
        }
        if workers == options.workers[0]:  # How much of a difference is luck.
            by_hand = (partial(one_ring, add_by_hand, p) for p in problems.values())
            runs[RESEEDED] = [measure(one, workers, False, cap, random_seed=7) for one in by_hand]
        runs["`cpcyclic roster`"] = [command(p, workers, cap) for p in problems.values()]
        for same_problem in zip(*runs.values()):
            check_agreement(same_problem)
        rows, baseline = [], sum(run.seconds for run in runs["by hand"])
        for name, some in runs.items():
            times = [run.seconds for run in some]
            counts = sum(r.decided for r in some), sum(r.status == "INFEASIBLE" for r in some)
            figures = (f"{figure(times):.2f}" for figure in (sum, median, max))
            rows.append([name, *counts, *figures, f"{baseline / sum(times):.1f}"])
        header = ["model", "decided", "infeasible", "total s", "median s", "worst s", "speed-up"]
        table(f"{len(problems)} {title}, {workers} workers, cap {cap} s", header, rows)
        for ending in ("", ", `tune`"):
            lost = losses(problems, runs[f'`"auto"`{ending}'], runs[f"by hand{ending}"])
            print(f'Losses of `"auto"`{ending}: {lost}.')
        if workers == options.workers[0]:
            print(f"Losses of {RESEEDED}: {losses(problems, runs.pop(RESEEDED), runs['by hand'])}.")
            options.curves[title] = runs


def public_problems(options):
    paths = sorted(options.data.glob("rosters/*.txt")) if options.data else []
    return {path.stem: read_problem(path) for path in paths}


def public(options):
    problems = public_problems(options)
    if not problems:
        return print("\nThe public rosters need --data.")
    chosen = dict(list(problems.items())[:: 6 if options.quick else 1])
    compare("public rosters", chosen, options, 2 if options.quick else 10)


def generated(options):
    problems = {}
    for employees in (6, 24) if options.quick else range(6, 61, 6):
        pair = edge_rosters(employees, options.seed + employees)
        problems |= dict(zip((f"{employees} rows, feasible", f"{employees} rows, not"), pair))
    compare("generated rosters", problems, options, 1 if options.quick else 3)


def scaling(options):
    """The roster with the most employees, with staff and demand multiplied."""
    problems = public_problems(options) or {"generated": edge_rosters(60, options.seed)[0]}
    name = max(problems, key=lambda name: problems[name].employees)

    def once(problem, workers, seed):
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
        building, handle = timed(post_rotation, problem, model)
        solving, _ = timed(tune(solver).solve, model)
        decoding, roster = timed(handle.schedules, solver)
        assert seed or not problem.faults(roster)
        return building + solving, decoding

    rows = []
    for workers in options.workers:
        for times in (1, 100) if options.quick else (1, 100, 1000):
            problem = scaled(problems[name], times)
            medians = map(median, zip(*(once(problem, workers, seed) for seed in range(3))))
            rows.append([workers, f"{problem.employees:,}", *(f"{one:.3f}" for one in medians)])
    table(
        f"{name} scaled up, median of 3", ["workers", "rows", "build and solve s", "decode s"], rows
    )
