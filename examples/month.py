"""Plan next month for named people, with soft limits and the days that they have just worked."""

from ortools.sat.python import cp_model

from cpcyclic import Line, Rule, Window, add_runs, solve

DAYS, WORK, NEEDED = 28, ("D", "N"), {"D": 2, "N": 1}
PAST = {"Ada": "--DDD", "Ben": "D--NN", "Cal": "DDD--", "Dee": "NN--D", "Eli": "DNN--"}
rule = Rule(
    {"-": (1, 4), "N": (1, 4), WORK: (2, 6)},  # Hard limits on runs.
    forbid=[("N", "D")],
    windows=[Window(WORK, min=15, max=18), Window("N", max=6)],  # Totals for the month.
)

model, solver = cp_model.CpModel(), cp_model.CpSolver()
cells, people, penalties = {}, {}, []
for name, past in PAST.items():
    x = cells[name] = {v: [model.new_bool_var("") for _ in range(DAYS)] for v in rule.values}
    for options in zip(*x.values()):
        model.add_exactly_one(options)
    runs = people[name] = add_runs(model, x, rule, line=Line(past))
    # Soft limits. A run that goes on into next month is not too short yet.
    penalties.append(runs.length_cost({1: 10}, "-", unfinished={}))
    penalties.append(runs.length_cost({1: 20, 4: 5}, "N", unfinished={4: 5}))
    penalties.append(runs.length_cost(lambda days: 3 * max(0, days - 4), WORK))
for shift, needed in NEEDED.items():
    for day in range(DAYS):
        model.add(sum(x[shift][day] for x in cells.values()) == needed)
model.add(cells["Cal"]["-"][9] == 1)  # A day's leave.
penalties.append(4 * cells["Ada"]["N"][5])  # A wish.
model.minimize(sum(penalties))

solver.parameters.max_time_in_seconds = 30
solve(model, solver)
for name, runs in people.items():
    print(name, PAST[name].lower(), "".join(runs.schedule(solver)))
print(f"penalty {solver.objective_value:.0f}")
