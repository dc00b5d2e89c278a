"""A rule laid over a horizon: its run lengths and quotas, then its automaton, then its network."""
