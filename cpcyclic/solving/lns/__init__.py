"""Large neighbourhood search: an operator frees some cells, and CP-SAT solves that subproblem.

| Module | Part |
|---|---|
| `search` | The loop: select, destroy, repair, accept |
| `operators` | Adaptive choice and size of the operators |
| `neighbourhoods` | Destroy: which cells are freed |
| `targeting` | The cost that an iteration is aimed at, and the terms that it holds fixed |
| `repair`, `subproblem` | Repair: CP-SAT on the rows that the free cells can change |
| `guided_local_search` | Penalties that lead out of a local optimum |
| `relaxation` | The LP relaxation, for RINS and for the proximity operator |
"""
