"""A rule compiled to states and transitions.

A state is what the periods so far say about those to come. It is a state of each of several small
machines: one for the runs, one for the forbidden patterns, and one for each window. The past fixes
the state, so the rings that obey the rule are, one to one, the closed walks of `n` arcs.

One graph serves all periods, which only switch its arcs on and off. On a line the arcs of the last
period lead back to the state that the past leaves, so its schedules are closed walks too.
"""

from .compiling import compile_rule
from .graph import UNKNOWN, Array, Automaton
from .patterns import Matcher

__all__ = ["UNKNOWN", "Array", "Automaton", "Matcher", "compile_rule"]
