"""The linear formulations of Kalinowski, Lidén and Waterer, for any rule and MIP tool.

They follow "Tight MIP formulations for bounded length cyclic sequences" and share no logic with
the automaton or the CP-SAT encodings, so that agreement between them is evidence.
"""

from .formulation import KINDS, Formulation, Solution, formulate
from .parameters import NotCoveredError

__all__ = ["KINDS", "Formulation", "NotCoveredError", "Solution", "formulate"]
