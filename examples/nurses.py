"""Give each nurse a fortnight that repeats, with hard limits on runs and soft ones within them."""

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_cyclic_runs

NURSES, DAYS, SHIFTS, WORK = 5, 14, "-DN", ("D", "N")
rule = Rule({"-": (1, 3), "N": (1, 4), WORK: (2, 6)}, forbid=[("N", "D")])

model, solver = cp_model.CpModel(), cp_model.CpSolver()
nurses, handles, penalties = [], [], []
for nurse in range(NURSES):
    work = {s: [model.new_bool_var(f"{nurse}_{s}_{d}") for d in range(DAYS)] for s in SHIFTS}
    for options in zip(*work.values()):
        model.add_exactly_one(options)
    runs = add_cyclic_runs(model, work, rule)
    penalties.append(runs.length_cost({1: 20, 4: 5}, "N"))  # Two or three nights are best.
    penalties.append(runs.length_cost({1: 10}, "-"))
    penalties.append(runs.length_cost(lambda days: 3 * max(0, days - 4), WORK))
    nurses.append(work)
    handles.append(runs)
for day in range(DAYS):
    model.add(sum(work["D"][day] for work in nurses) == 2)
    model.add(sum(work["N"][day] for work in nurses) == 1)
model.minimize(sum(penalties))

assert solver.solve(model) == cp_model.OPTIMAL
for runs in handles:
    row = runs.schedule(solver)
    assert rule.accepts(row)
    print(" ".join(row))
print(f"penalty {solver.objective_value:.0f}")
