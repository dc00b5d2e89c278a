"""Plan a ward week after week. Each week starts from the weeks before it."""

from ortools.sat.python import cp_model

from cpcyclic import Line, Rule, Window, add_runs, solve

WORK, LOOK_AHEAD = ("D", "N"), 3
rule = Rule(
    {"-": (2, 4), "N": (2, 3), WORK: (2, 5)},
    forbid=[("N", "D")],
    windows=[Window("N", max=4, length=10)],
)
history = {name: ["-", "-"] for name in ("A", "B", "C", "D", "E")}

for _week in range(4):
    # A few days more than are kept, so that the week does not end in a corner.
    days = range(7 + LOOK_AHEAD)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    work, handles = {}, {}
    for name, past in history.items():
        work[name] = {shift: [model.new_bool_var("") for _ in days] for shift in rule.values}
        for options in zip(*work[name].values()):
            model.add_exactly_one(options)
        handles[name] = add_runs(model, work[name], rule, line=Line(past))
    for day in days:
        model.add(sum(x["D"][day] for x in work.values()) >= 1)
        model.add(sum(x["N"][day] for x in work.values()) == 1)
    model.minimize(sum(runs.length_cost({2: 1}, WORK, unfinished={}) for runs in handles.values()))
    assert solve(model, solver) == cp_model.OPTIMAL
    for name, runs in handles.items():
        history[name] += runs.schedule(solver)[:7]

for name, row in history.items():
    planned = row[2:]
    assert rule.accepts(planned, line=Line(row[:2]))
    print(name, " ".join("".join(planned[day : day + 7]) for day in range(0, 28, 7)))
print("4 weeks, checked as one line")
