"""The MiniZinc library: where it is, and how cross-checks run it."""
