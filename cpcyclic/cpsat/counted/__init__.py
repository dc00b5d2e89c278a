"""Rows that are counted rather than named: rotations and fleets."""
