"""A planner's file: named rules in TOML, a rota to judge by them, and the search for one.

It is a thin layer over `Rule`, `Shifts` and `add_rotation`. Only `searching` loads the solver.
"""
