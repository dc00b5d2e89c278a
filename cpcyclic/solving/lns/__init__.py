"""Large neighbourhood search: an operator frees some cells, and CP-SAT solves that subproblem.

| Module | Part |
|---|---|
| `search` | The loop: select, destroy, repair, accept |
| `operators` | Adaptive choice and size of the operators, RINS among them |
| `neighbourhoods` | Destroy: which cells are freed |
| `holding` | The terms of the objective that an iteration holds fixed |
| `repair`, `subproblem` | Repair: CP-SAT on the rows that the free cells can change |
"""
