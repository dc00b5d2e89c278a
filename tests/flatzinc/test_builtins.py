"""Each built-in and global against its plain meaning, on whole solution sets."""

import operator
import random
from itertools import combinations, product

import pytest
from flatzinc_harness import COMPLETE, UNSATISFIABLE, listed, solved
from hypothesis import given, settings
from hypothesis import strategies as st

from cpcyclic.flatzinc import rule_parts, translation


def div(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def is_power(x, y, z):
    return z == x**y if y >= 0 else x != 0 and z == div(1, x**-y)


def is_element(index, array, element):
    return 1 <= index <= len(array) and array[index - 1] == element


def dot(factors, terms):
    return sum(map(operator.mul, factors, terms))


def is_clause(positive, negative):
    return any(positive) or not all(negative)


def is_accepted(x, symbols, table, state, accepting):
    columns = sorted(symbols)
    for symbol in x:
        if not state or symbol not in symbols:
            return False
        state = table[(state - 1) * len(columns) + columns.index(symbol)]
    return state > 0 and state in accepting


def is_cumulative(starts, durations, demands, capacity):
    tasks = list(zip(starts, durations, demands))
    loads = [sum(r for s, d, r in tasks if s <= t < s + d) for t in range(-9, 9)]
    return not tasks or (min(*durations, *demands) >= 0 and max(loads) <= capacity)


def is_disjoint(starts, durations):
    pairs = combinations(zip(starts, durations), 2)
    return all(d >= 0 for d in durations) and all(
        s + d <= t or t + e <= s for (s, d), (t, e) in pairs
    )


def is_circuit(successors, first):
    nodes = list(range(first, first + len(successors)))
    if sorted(successors) != nodes or len(nodes) == 1:
        return False
    node, seen = first, set()
    while nodes and node not in seen:
        seen.add(node)
        node = successors[node - first]
    return len(seen) == len(nodes)


def reified(meaning):
    return lambda *given: bool(meaning(*given[:-1])) == given[-1]


# The arguments by letter: i and b are an integer and a Boolean that may be variables, k and t are
# fixed ones, s is a set, and a capital is an array. The arrays of one call have one length.
REIFIABLE = {
    "int_eq": ("ii", operator.eq),
    "int_ne": ("ii", operator.ne),
    "int_le": ("ii", operator.le),
    "int_lt": ("ii", operator.lt),
    "int_lin_eq": ("KIk", lambda factors, terms, side: dot(factors, terms) == side),
    "int_lin_ne": ("KIk", lambda factors, terms, side: dot(factors, terms) != side),
    "int_lin_le": ("KIk", lambda factors, terms, side: dot(factors, terms) <= side),
    "bool_eq": ("bb", operator.eq),
    "bool_le": ("bb", operator.le),
    "bool_lt": ("bb", operator.lt),
    "bool_clause": ("BB", is_clause),
    "set_in": ("is", lambda value, values: value in values),
}
MEANINGS = {
    **REIFIABLE,
    **{f"{name}_reif": (f"{kinds}b", reified(plain)) for name, (kinds, plain) in REIFIABLE.items()},
    "int_abs": ("ii", lambda a, b: abs(a) == b),
    "int_plus": ("iii", lambda a, b, c: a + b == c),
    "int_times": ("iii", lambda a, b, c: a * b == c),
    "int_div": ("iii", lambda a, b, c: b != 0 and div(a, b) == c),
    "int_mod": ("iii", lambda a, b, c: b != 0 and a - b * div(a, b) == c),
    "int_pow": ("iii", is_power),
    "int_pow_fixed": ("iki", is_power),
    "int_max": ("iii", lambda a, b, c: max(a, b) == c),
    "int_min": ("iii", lambda a, b, c: min(a, b) == c),
    "array_int_maximum": ("iI", lambda m, x: max(x) == m),
    "array_int_minimum": ("iI", lambda m, x: min(x) == m),
    "array_int_element": ("iKi", is_element),
    "array_bool_element": ("iTb", is_element),
    "array_var_int_element": ("iIi", is_element),
    "array_var_bool_element": ("iBb", is_element),
    "array_var_int_element_nonshifted": ("iIi", is_element),
    "array_var_bool_element_nonshifted": ("iBb", is_element),
    "bool2int": ("bi", operator.eq),
    "bool_not": ("bb", operator.ne),
    "bool_xor ": ("bb", operator.ne),
    "bool_xor": ("bbb", reified(operator.ne)),
    "bool_and": ("bbb", reified(operator.and_)),
    "bool_or": ("bbb", reified(operator.or_)),
    "bool_lin_eq": ("KBi", lambda factors, terms, side: dot(factors, terms) == side),
    "bool_lin_le": ("KBk", lambda factors, terms, side: dot(factors, terms) <= side),
    "array_bool_and": ("Bb", reified(all)),
    "array_bool_or": ("Bb", reified(any)),
    "array_bool_xor": ("B", lambda terms: sum(terms) % 2 == 1),
    "fzn_all_different_int": ("I", lambda x: len(set(x)) == len(x)),
    "cpcyclic_table": ("I", lambda x, rows: not x or tuple(x) in zip(*[iter(rows)] * len(x))),
    "cpcyclic_regular": ("I", is_accepted),
    "fzn_cumulative": ("IIIi", is_cumulative),
    "fzn_disjunctive_strict": ("II", is_disjoint),
    "cpcyclic_circuit": ("I", is_circuit),
}
INTEGERS, BOOLEANS = "xyz", "pq"


def random_domains(rng):
    def integers():
        low = rng.randint(-4, 2)
        with_holes = sorted(rng.sample(range(-4, 6), rng.randint(1, 5)))
        return rng.choice([[0, 1], with_holes, list(range(low, low + 5)), list(range(4))])

    return {name: integers() for name in INTEGERS} | dict.fromkeys(BOOLEANS, (False, True))


def random_call(rng, name):
    """A variable is its name. It may stand in several places, and so may constants."""
    length = rng.choice([1, 2, 2, 3, 3, 4] + [0] * ("imum" not in name))
    draws = {
        "k": lambda: rng.randint(-3, 3),
        "t": lambda: rng.random() < 0.5,
        "i": lambda: rng.choice([*INTEGERS * 2, rng.randint(-2, 3)]),
        "b": lambda: rng.choice([*BOOLEANS * 3, False, True]),
        "s": lambda: set(rng.sample(range(-3, 4), rng.randint(0, 4))),
    }
    arguments = [
        [draws[kind.lower()]() for _ in range(length)] if kind.isupper() else draws[kind]()
        for kind in MEANINGS[name][0]
    ]
    if name == "cpcyclic_table":
        arguments.append([rng.randint(-1, 2) for _ in range(length * rng.randint(0, 9))])
    if name == "cpcyclic_regular":
        table = [rng.choice([0, 1, 1, 2, 2, 3]) for _ in range(9)]
        arguments += [{-1, 1, 2}, table, rng.randint(1, 3), draws["s"]() | {rng.randint(0, 3)}]
    if name == "cpcyclic_circuit":
        arguments.append(rng.randint(-1, 1))
    return name, arguments


def written(argument):
    if isinstance(argument, list):
        return f"[{','.join(map(written, argument))}]"
    if isinstance(argument, set):
        return f"{{{','.join(map(str, argument))}}}"
    return str(argument).lower()


def as_flatzinc(domains, calls, goal="satisfy"):
    lines = [
        f"var {'bool' if name in BOOLEANS else written(set(values))}: {name} :: output_var;"
        for name, values in domains.items()
    ]
    lines += [f"constraint {name}({','.join(map(written, given))});" for name, given in calls]
    return "\n".join([*lines, f"solve {goal};"])


def by_brute_force(domains, calls):
    def value(argument, values):
        if isinstance(argument, list):
            return [value(one, values) for one in argument]
        return values[argument] if isinstance(argument, str) else argument

    everything = (dict(zip(domains, values)) for values in product(*domains.values()))
    return [
        tuple(values.values())
        for values in everything
        if all(MEANINGS[name][1](*value(arguments, values)) for name, arguments in calls)
    ]


def test_every_predicate_has_a_plain_meaning():
    others = translation.PREDICATES.keys() - rule_parts.PREDICATES.keys()
    assert {name.strip() for name in MEANINGS} == others


@pytest.mark.parametrize("name", MEANINGS)
def test_one_call(name):
    rng, has_solutions, has_others = random.Random(name), False, False
    for _ in range(2 * settings().max_examples):
        domains, calls = random_domains(rng), [random_call(rng, name)]
        expected, text = by_brute_force(domains, calls), as_flatzinc(domains, calls)
        assert listed(text) == expected, text
        has_solutions |= bool(expected)
        has_others |= expected != by_brute_force(domains, [])
    assert has_solutions
    assert has_others


def random_program(rng):
    """Calls are drawn until they cut the solutions down, but mostly not to none."""
    domains, calls = random_domains(rng), []
    for _ in range(8):
        call = random_call(rng, rng.choice(list(MEANINGS)))
        if rng.random() < 0.02 or by_brute_force(domains, [*calls, call]):
            calls.append(call)
    return domains, calls


@settings(max_examples=4 * settings().max_examples)
@given(seed=st.integers(0, 10**9))
def test_several_calls_listed_and_optimised(seed):
    rng = random.Random(seed)
    domains, calls = random_program(rng)
    expected, text = by_brute_force(domains, calls), as_flatzinc(domains, calls)
    assert listed(text) == expected, text

    best, goal = rng.choice([(min, "minimize x"), (max, "maximize x")])
    printed = solved(as_flatzinc(domains, calls, goal))
    assert printed.status == (COMPLETE if expected else UNSATISFIABLE), text
    for solution in printed.solutions:
        assert tuple(solution.values()) in expected, text
        assert solution["x"] == best(expected)[0], text


@pytest.mark.parametrize("name", ["int_div", "int_mod", "int_pow", "int_times"])
def test_arithmetic_on_every_sign(name):
    domains = {"x": range(-5, 6), "y": range(-4, 5), "z": range(-130, 131)}
    calls = [(name, ["x", "y", "z"])]
    assert listed(as_flatzinc(domains, calls)) == by_brute_force(domains, calls)


def test_powers_that_are_large_or_have_a_large_exponent():
    text = """var -99999..99999: x :: output_var; var -999999..999999: y :: output_var;
    constraint int_pow(x, y, 4294967296); solve satisfy;"""
    roots = [(2, 32), (4, 16), (16, 8), (256, 4), (65536, 2)]
    assert listed(text) == sorted([*roots, *((-x, y) for x, y in roots)])
    text = "var -2..2: x :: output_var; constraint int_pow(x, 1000001, -1); solve satisfy;"
    assert listed(text) == [(-1,)]


@given(seed=st.integers(0, 10**9))
def test_sums_named_within_the_objective_keep_their_domains_and_values(seed):
    rng = random.Random(seed)
    domains = {name: sorted(rng.sample(range(-6, 7), 8)) for name in "uvw"}
    domains |= {name: list(range(-2, 2)) for name in "xy"}
    equations = {
        "u": ([rng.choice([-1, 1]), 1, -2], ["u", "v", "x"]),
        "v": ([-1, rng.choice([-1, 2]), 1], ["v", "w", "y"]),
        "w": ([1, 2, -1], ["w", "x", "y"]),
    }
    calls = [("int_lin_eq", [*sides, rng.randint(-1, 1)]) for sides in equations.values()]
    expected = by_brute_force(domains, calls)
    for best, goal in (min, "minimize u"), (max, "maximize u"):
        text = as_flatzinc(domains, calls, goal)
        for name in equations:
            text = text.replace(");\n", f") :: defines_var({name}) ;\n", 1)
        found = [tuple(one.values()) for one in solved(text).solutions]
        assert set(found) <= set(expected)
        assert [one[0] for one in found] == ([best(expected)[0]] if expected else [])
