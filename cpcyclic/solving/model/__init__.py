"""Views of the caller's model, and the working copy that the components solve.

| Module | Part |
|---|---|
| `inventory`, `objective` | What the model holds of the library's, and its cost in integers |
| `callers`, `relations`, `linear` | Its own constraints by their meaning, and their LP relaxation |
| `grouping` | The argument `people`, read into each person's variables by period |
| `people` | What belongs to each person, from `schedules`, `ownership` and `layering` |
| `working_copy` | The copy that is solved, with its `half_reification` and `reformulation` |
| `matrix` | That copy as a sparse matrix, for cutting out subproblems |
"""
