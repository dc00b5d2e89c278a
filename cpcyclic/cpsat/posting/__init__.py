"""Writes variables, constraints and hints into a CP-SAT model."""
