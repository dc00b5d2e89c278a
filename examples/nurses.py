"""Give each nurse a fortnight that repeats, with hard limits on runs and soft ones within them."""

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_fleet, solve

NURSES, DAYS, WORK = 5, 14, ("D", "N")
rule = Rule({"-": (1, 3), "N": (1, 4), WORK: (2, 6)}, forbid=[("N", "D")])

model, solver = cp_model.CpModel(), cp_model.CpSolver()
nurses = add_fleet(model, rule, DAYS, NURSES)
for day in range(DAYS):
    model.add(nurses.count(day, "D") == 2)
    model.add(nurses.count(day, "N") == 1)
model.minimize(
    nurses.length_cost({1: 20, 4: 5}, "N")  # Two or three nights are best.
    + nurses.length_cost({1: 10}, "-")
    + nurses.length_cost(lambda days: 3 * max(0, days - 4), WORK)
)

assert solve(model, solver) == cp_model.OPTIMAL
for row in nurses.schedules(solver):
    assert rule.accepts(row)
    print(" ".join(row))
print(f"penalty {solver.objective_value:.0f}")
