"""Run a pump for half of each day, when power is cheap."""

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_cyclic_runs, solve

price = [2, 2, 5, 7, 9, 8, 4, 3, 4, 9, 6, 1]  # For each two hours, from midnight on.
model, solver = cp_model.CpModel(), cp_model.CpSolver()
on = [model.new_bool_var(f"on_{t}") for t in range(len(price))]

runs = add_cyclic_runs(model, on, Rule(on=(3, 4), off=(2, None)))
model.add(sum(on) >= 6)
model.minimize(sum(p * y for p, y in zip(price, on)) + 5 * runs.count())

assert solve(model, solver) == cp_model.OPTIMAL
print("".join(".#"[y] for y in runs.schedule(solver)), f"costs {solver.objective_value:.0f}")
