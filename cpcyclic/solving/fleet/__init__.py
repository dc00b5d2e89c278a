"""Large fleets, by a restricted master heuristic over a `ring_pool`."""
