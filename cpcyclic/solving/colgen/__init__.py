"""Column generation, for models of many people.

Dantzig-Wolfe decomposition makes each person a block and each of their schedules a column. Rows
that span several people, such as cover, are linking rows.

| Module | Part |
|---|---|
| `decomposition` | The blocks and the linking rows |
| `pricing`, `resources` | A person's cheapest column, as a resource-constrained shortest path |
| `master`, `lagrangian_bound` | The restricted master LP, and the bound that any duals give |
| `descent`, `penalties` | Block-coordinate descent on the augmented Lagrangian |
| `search` | The order of the work, and the dives from the relaxation to rosters |
| `completion` | CP-SAT turns a roster into a solution of the caller's model |
"""
