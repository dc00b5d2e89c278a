"""Rotating rosters: the field's text format, and a model that solves it."""
