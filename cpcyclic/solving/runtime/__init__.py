"""What every component of one call of `solve` shares: the clock, the incumbent, the log, CP-SAT."""
