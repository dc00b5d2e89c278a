"""Commit generators over a typical day, with minimum up and down times and start-up costs."""

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_cyclic_runs, solve

NIGHT, DAY, EVENING = [310, 290, 280, 280, 300, 360], [480, 560] * 5, [640, 720, 740, 690, 600, 500]
demand = [*NIGHT, *DAY, *EVENING, 420, 350]
# Least and most output in MW, cost of an hour on, of a MWh and of a start, and the rule.
units = {
    "coal": (150, 350, 900, 20, 9000, Rule(on=(8, None), off=(6, None))),
    "gas": (80, 250, 700, 35, 1500, Rule(on=(4, None), off=(3, None))),
    "turbine": (20, 120, 300, 60, 200, Rule(on=(1, 6), off=(2, None))),
    "diesel": (10, 60, 100, 90, 50, Rule(on=(1, 3), off=(1, None))),
}

model, solver = cp_model.CpModel(), cp_model.CpSolver()
runs, output, costs = {}, {}, []
for name, (least, most, hour_cost, energy_cost, start_cost, rule) in units.items():
    on = [model.new_bool_var(f"{name}_on_{t}") for t in range(24)]
    output[name] = [model.new_int_var(0, most, f"{name}_output_{t}") for t in range(24)]
    for y, power in zip(on, output[name]):
        model.add(power >= least * y)
        model.add(power <= most * y)
        costs.append(hour_cost * y + energy_cost * power)
    runs[name] = add_cyclic_runs(model, on, rule)
    costs.append(start_cost * runs[name].count())
for t, needed in enumerate(demand):
    model.add(sum(row[t] for row in output.values()) == needed)
model.minimize(sum(costs))

assert solve(model, solver) == cp_model.OPTIMAL
for name, unit in runs.items():
    schedule = unit.schedule(solver)
    assert units[name][-1].accepts(schedule)
    print(f"{name:8}", "".join(".#"[y] for y in schedule))
print(f"cost {solver.objective_value:,.0f}")
