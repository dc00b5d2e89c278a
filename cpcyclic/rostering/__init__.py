"""Rotas for planners: what the `roster` and `check` commands do.

A `Plan` is what a file asks for, and a `Rota` what a sheet holds. `staff` and `needs` tie the
one to the other, `judging` compares the two, `rotation` and `filling` search for a rota, and
`formats/` reads and writes. It is a thin layer over `Rule`, `Shifts`, `add_rotation` and
`add_runs`. Only the searches load the solver.
"""
