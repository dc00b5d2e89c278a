"""A rule compiled to states and transitions.

A state is what a ring's past says about its future: the last value, the age of the current run of
each bounded group, and the longest suffix that begins a forbidden pattern. The past fixes the
state, so the rings that obey the rule are, one to one, the closed walks of `n` arcs.

One graph serves all periods. Bounds by start only switch its arcs on and off.
"""

from .compiling import compile_rule
from .graph import Array, Automaton

__all__ = ["Array", "Automaton", "compile_rule"]
