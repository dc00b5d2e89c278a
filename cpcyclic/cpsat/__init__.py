"""The constraint on CP-SAT models: one ring, fleets and rotations."""
