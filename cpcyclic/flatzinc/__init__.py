"""`fzn-cpcyclic`, the MiniZinc solver. It uses only the public interface of the package.

| Module | Job |
|---|---|
| `program`, `tokens`, `reader` | What a FlatZinc file holds, and reading one |
| `signatures` | The types of a constraint's arguments |
| `variables`, `aliases` | What stands for each variable in CP-SAT |
| `rows`, `logic`, `arithmetic`, `global_constraints` | The meaning of each built-in and global |
| `alphabet`, `rule_parts`, `schedules` | The calls of `cyclic_runs.mzn`, joined into rules |
| `unbounded` | Ranges for integers that have none, and the proof that an objective is unbounded |
| `translation` | All of those in order, from a program to a model |
| `search`, `report`, `command` | The solver protocol: what is sought, what is printed, the flags |
"""
