"""A rule's automaton, laid over the periods."""

from dataclasses import replace
from itertools import product

import numpy as np
from hypothesis import assume, given
from rule_harness import run_rules

from cpcyclic.horizon.automaton import compile_rule
from cpcyclic.horizon.network import Network


@given(run_rules(longest=5))
def test_merging_one_period_for_all_is_as_good_as_merging_each(case):
    rule, n = case
    automaton = compile_rule(rule, n)
    assume(automaton.uniform)
    in_two_phases = replace(automaton, open_in=np.repeat(automaton.open_in, 2, axis=0))
    quick, plain = (Network.of(one, False, [[0]]) for one in (automaton, in_two_phases))
    assert len(quick.arcs) == len(plain.arcs)
    for symbols in product(range(len(rule.values)), repeat=n):
        found, wanted = (
            sorted([arc.marks for arc in walk] for walk in network.walks(symbols))
            for network in (quick, plain)
        )
        assert found == wanted
        assert bool(found) == rule.accepts([rule.values[symbol] for symbol in symbols])
