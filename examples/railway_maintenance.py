"""Close a track for maintenance on a weekly ring of hours, and disturb the fewest trains.

How long a window lasts depends on the hour in which it opens.
"""

from ortools.sat.python import cp_model

from cpcyclic import Rule, add_cyclic_runs, solve

WEEKDAY = [1, 0, 1, 1, 2, 4, 8, 9, 8, 5, 4, 4, 4, 4, 5, 6, 9, 9, 7, 5, 4, 3, 2, 1]
WEEKEND = [2, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 3, 3, 2, 2, 2]
trains = WEEKDAY * 5 + WEEKEND * 2
hours = [t % 24 for t in range(len(trains))]

# Setting up takes longer in the dark, and a window must close before the next peak.
shortest = [4 if hour >= 20 or hour < 2 else 2 for hour in hours]
longest = [
    max(least, min(8, (5 - hour) % 24, (16 - hour) % 24)) for least, hour in zip(shortest, hours)
]
rule = Rule(on=(shortest, longest), off=(18, 60))

model, solver = cp_model.CpModel(), cp_model.CpSolver()
closed = [model.new_bool_var(f"closed_{t}") for t in range(len(trains))]
windows = add_cyclic_runs(model, closed, rule)
model.add(sum(closed) - windows.count() >= 20)  # Hours of work: each window loses one to set-up.
model.minimize(sum(number * y for number, y in zip(trains, closed)))

assert solve(model, solver) == cp_model.OPTIMAL
schedule = windows.schedule(solver)
assert rule.accepts(schedule)
for i, day in enumerate(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]):
    print(day, "".join(".#"[y] for y in schedule[24 * i : 24 * i + 24]))
print(f"{solver.objective_value:.0f} trains disturbed")
