"""Pricing whole schedules, for models of many people.

A person's cheapest schedule under any prices is a shortest walk through their rule (`person`). The
caller's linear rows tie the people together (`problem`). Prices on those rows give a bound
(`bound`, `master`) and lead to rosters (`sweeps`), which CP-SAT completes (`completion`).
"""
