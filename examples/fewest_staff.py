"""Find the rotating roster with the fewest staff that covers a week's demand."""

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_rotation, solve

demand = {"D": [4, 4, 4, 4, 4, 2, 2], "N": [2, 2, 2, 2, 2, 2, 1]}
rule = Rule(
    {"-": (2, 4), "D": (2, 5), "N": (2, 4), ("D", "N"): (3, 5)},
    forbid=[("N", "D")],
)

model, solver = cp_model.CpModel(), cp_model.CpSolver()
staff = model.new_int_var(1, 100, "staff")
roster = add_rotation(model, rule, 7, staff)
for shift, row in demand.items():
    for day, needed in enumerate(row):
        model.add(roster.count(day, shift) >= needed)
model.minimize(staff)

assert solve(model, solver) == cp_model.OPTIMAL
rows = roster.schedules(solver)
assert rule.accepts([shift for row in rows for shift in row])
print(*(" ".join(row) for row in rows), sep="\n")
print(f"{len(rows)} staff")
