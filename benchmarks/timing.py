"""Builds and solves a model under one setting, and prints tables of the times."""

import time
from dataclasses import dataclass
from statistics import geometric_mean

from ortools.sat.python import cp_model

from cpcyclic import tune


@dataclass(frozen=True)
class Run:
    """`seconds` is build plus solve."""

    seconds: float
    status: str
    objective: float | None = None
    bound: float | None = None

    @property
    def decided(self):
        return self.status in ("OPTIMAL", "INFEASIBLE")

    @property
    def gap(self):
        return abs(self.objective - self.bound) / max(1, abs(self.objective))

    def __str__(self):
        if self.decided:
            return f"{self.seconds:.2f}"
        return "nothing" if self.objective is None else f"gap {self.gap:.1%}"


def measure(build, workers, tuned, cap, **parameters):
    """`build(model)` posts the problem, and returns a function that checks a solver's answer."""
    began = time.perf_counter()
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    check = build(model)
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = max(0.01, cap - (time.perf_counter() - began))
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    status = solver.status_name((tune(solver) if tuned else solver).solve(model))
    seconds = time.perf_counter() - began
    if status not in ("OPTIMAL", "FEASIBLE"):
        assert status != "MODEL_INVALID", model.validate()
        return Run(seconds, status)
    check(solver)
    return Run(seconds, status, solver.objective_value, solver.best_objective_bound)


def check_agreement(runs):
    """No run's bound may pass another's solution, and none may refute what another solved."""
    solved = [run for run in runs if run.objective is not None]
    assert not (solved and any(run.status == "INFEASIBLE" for run in runs))
    assert all(a.bound <= b.objective + 1e-6 for a in solved for b in solved)


def speed_up(slow, fast):
    """The geometric mean of the ratios. An undecided run counts as the time that it was given."""
    ratio = geometric_mean(a.seconds / b.seconds for a, b in zip(slow, fast))
    return f"{'' if all(run.decided for run in slow) else 'over '}{ratio:.1f}"


def losses(names, ours, theirs):
    """The cases where ours takes over 1.5 times as long and over 0.1 s more, or ends worse."""
    lost = []
    for name, a, b in zip(names, ours, theirs):
        slower = a.seconds > max(1.5 * b.seconds, b.seconds + 0.1)
        if slower or (b.decided and not a.decided):
            lost.append(f"{name} ({a} against {b})")
    return "; ".join(lost) or "none"


def table(title, header, rows):
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def timed(call, *arguments, **options):
    began = time.perf_counter()
    result = call(*arguments, **options)
    return time.perf_counter() - began, result
