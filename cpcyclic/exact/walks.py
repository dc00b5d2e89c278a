"""What the exact tools share: the size limit, and ways to start a closed walk."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arguments import TooLargeError
from ..automaton import Array, Automaton, compile_rule
from ..rule import Rule

MAX_STEPS = 5_000_000_000
"""The most elementary steps that a call may take: about a minute's work."""

_WAY_OUT = "use fewer periods or shorter bounds, or solve a model with add_cyclic_runs"


def automaton_of(rule: Rule, n: int) -> Automaton:
    try:
        return compile_rule(rule, n)
    except TooLargeError as error:
        raise TooLargeError(f"{error}; {_WAY_OUT}") from None


def check_steps(automaton: Automaton, steps_per_arc: float) -> None:
    """Refuse work of `steps_per_arc` for each arc and period, if that is past the limit."""
    steps = int(automaton.n * automaton.arcs * steps_per_arc)
    if steps > MAX_STEPS:
        raise TooLargeError(
            f"n is {automaton.n:,} and rule has {automaton.states:,} states, which takes "
            f"{steps:,} steps, past the limit of {MAX_STEPS:,}; {_WAY_OUT}"
        )


def anchors(automaton: Automaton) -> Iterator[tuple[Automaton, int]]:
    """A few states of a uniform automaton that between them lie on every closed walk.

    Each comes with the automaton less the earlier ones, so each walk belongs to exactly one.
    """
    while automaton.states:
        state = int(np.argmax(np.diff(automaton.first_in)))
        yield automaton, state
        automaton = automaton.restricted(
            automaton.target != state, automaton.open_in, automaton.phase
        )


def only(automaton: Automaton, state: int) -> Array:
    """A Python integer for each state: 1 for this one and 0 for the rest."""
    vector = np.zeros(automaton.states, dtype=object)
    vector[state] = 1
    return vector


def has_ring(automaton: Automaton) -> bool:
    check_steps(automaton, 10 + automaton.states / 100)
    for ahead in automaton.seams_ahead():  # noqa: B007 - only the last is needed
        pass
    return any(seams >> state & 1 for state, seams in enumerate(ahead))
