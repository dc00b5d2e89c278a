"""Exact answers about a rule, by dynamic programming on its automaton. No solver is used."""
