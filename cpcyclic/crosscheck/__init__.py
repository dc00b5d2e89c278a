"""Compares every back end on one rule: the exact tools, CP-SAT, MiniZinc and the formulations."""

from .comparing import Outcome, Report, crosscheck

__all__ = ["Outcome", "Report", "crosscheck"]
