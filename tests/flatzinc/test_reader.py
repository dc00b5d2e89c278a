"""The reader takes the whole grammar, and refuses all else with a line."""

import contextlib
import io
import random
import re

import pytest
from flatzinc_harness import COMPLETE, listed, solved
from hypothesis import given, settings
from hypothesis import strategies as st

from cpcyclic.flatzinc.program import FlatZincError
from cpcyclic.flatzinc.reader import read

EVERYTHING = r"""% A comment; with "quotes" and ü.
predicate cpcyclic_table(array [int] of var int: x, array [int] of set of 1..3: rows);
bool: yes = true;
int: _hex = -0x1F; int: octal = 0o17; int: padded = 007;
set of int: odd = {1, 3, 5};
array [1..2] of set of int: steps = [1..1, {2, 3}];
array [1..2] of int: factors = [2, -1];
array [1..0] of int: none = [];
var 1..5: a :: output_var :: mzn_path("50% \"of; it)");
var {2, 3, 7}: b
  :: output_var;
var 1..3: c :: output_var = a;
var bool: p :: output_var :: var_is_introduced;
var bool: q :: output_var = yes;
var int: cost :: is_defined_var;
array [1..4] of var int: grid :: output_array([0..1, -1..0]) = [a, _hex, octal, padded];
array [1..0] of var bool: empty :: output_array([1..0]) = [];
array [1..2] of var 1..2: pair :: output_array([1..2]);
constraint set_in(a, odd);
constraint set_in(b, -infinity..2 union 4..infinity) :: domain;
constraint int_lt(pair[1], pair[2]);
constraint int_lin_le_reif(factors, [a, b], 0, p) :: defines_var(p);
constraint fzn_all_different_int([a, b]);
constraint cpcyclic_table([a, 2], [1, 2, 3, 2, 5, 2]);
constraint cpcyclic_regular([a, c], {1, 3}, [1, 1], 1, 1..1);
constraint cpcyclic_circuit([2, 1], 1);
constraint fzn_cumulative([a, b], [1, c], [1, 1], 2);
constraint int_pow_fixed(a, 0, 1);
constraint cyclic_private_native_runs([a, b], true, [1], true, false, 1..3, [1], [-1]);
constraint cyclic_private_native_forbid_reif([a, b], false, none, steps, 0, 2, p);
constraint cyclic_private_native_window([a, b], true, [1], [odd], [1], 0, 2, 2, 0, 1);
constraint cyclic_private_native_length_cost([a, b], false, [], odd, [1], [4], 0, 8, cost);
solve :: seq_search([int_search([a, b], first_fail, indomain_min, complete)])
  :: restart_geometric(1.5e0, 100) satisfy;
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_whole_grammar(newline):
    found = listed("\ufeff" + EVERYTHING.replace("\n", newline))
    assert found == [
        (a, b, a, p, True, [a, -31, 15, 7], [], [1, 2]) for a, b, p in [(1, 7, True), (3, 7, True)]
    ]


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("var 1..3: y", "expected ';', but found 'solve'"),
        ("var 1..: y;", "expected an integer, but found ':'"),
        ("var 1..3: x;", "'x' is declared twice"),
        ("int: k;", "expected '='"),
        ("int: k = x;", "the value of 'k' is not of its type"),
        ("array [1..3] of int: k = [1, 2];", "'k' has 2 elements, not 3"),
        ("array [1..1] of var int: y :: output_array([1..2]) = [x];", "output_array does not fit"),
        ("array [1..9999999999] of var int: y;", "over 1,000,000 variables"),
        ("constraint int_eq(x, y);", "'y' has not been declared"),
        ("constraint int_eq(x[1], 1);", "'x' has no element 1"),
        ("constraint int_eq(x);", "int_eq takes 2 arguments, not 1"),
        ("constraint bool_eq(x, true);", "argument 1 of bool_eq must be of the type var bool"),
        ("constraint int_lin_le([1, 2], [x], 3);", "lengths [2, 1]; give them one length"),
        ("constraint lex_less([x], [x]);", "cpcyclic has no constraint lex_less; flatten"),
        ("constraint int_eq(x, 9223372036854775808);", "is too large; keep integers within"),
        (f"constraint int_eq(x, {'9' * 100_000});", "is too large"),
        ("constraint int_eq(x, 1_0);", "expected a value, but found '1_0'"),
        ("constraint int_eq(x, ١);", "expected a value"),
        (f"constraint int_eq(x, 1) :: a{'([' * 100_000};", "expected ']', but found ';'"),
        (f"constraint int_eq(x, {'[' * 100_000};", "expected a value, but found '['"),
        ('constraint int_eq(x, "' + '\\"' * 100_000, "expected a value"),
        ("var float: y;", "cpcyclic takes no floats; scale them to integers"),
        ("var 0.0..1.5: y;", "found '0.0', but cpcyclic takes no floats"),
        ("array [1..1] of float: k = [1e-3];", "takes no floats"),
        ("constraint float_le(1.0, 2.0);", "takes no floats"),
        ("var set of 1..3: y;", "flatten the model with minizinc --solver cpcyclic"),
        ("solve minimize {1};", "the objective is no number"),
    ],
    ids=lambda text: text[:40],
)
def test_a_refusal_names_the_line(item, message):
    with pytest.raises(FlatZincError, match=f"^line 3: .*{re.escape(message)}"):
        solved(f"% First.\nvar 1..3: x;\n{item}\n\nsolve satisfy;\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: expected a solve item, but found the end of the file"),
        ("solve satisfy;\nsolve satisfy;", "line 2: expected nothing after the solve item"),
    ],
)
def test_there_is_one_solve_item(text, message):
    with pytest.raises(FlatZincError, match=message):
        solved(text)


def test_no_text_is_run(tmp_path):
    code = f"__import__('pathlib').Path('{tmp_path}/ran').touch()"
    for text in f"int: k = {code};", f"constraint {code};", f"var {code}..3: x;":
        with pytest.raises(FlatZincError, match="line 1"):
            solved(f"{text} solve satisfy;")
    assert solved(f'var 1..1: x :: note("{code}"); solve maximize x;').status == COMPLETE
    assert list(tmp_path.iterdir()) == []


WORDS = re.findall(r"-?\w+|::|\.\.|\S", EVERYTHING)
ODD_WORDS = ["-1", "0", "99999", str(2**62 - 1), "1.5", "[]", "{}", "\0", '"', "\\", "3..1", "\n"]


def mutated(rng):
    """Most changes keep the syntax, so that they reach the translation."""
    text = EVERYTHING
    for _ in range(rng.randint(1, 3)):
        pattern = rng.choice([r"-?\b\d+", r"-?\b\d+", r"\b[abcp]\b", r"\[[^][]*\]", r"\w+|\S"])
        found = list(re.finditer(pattern, text))
        victim = rng.choice(found)
        word = rng.choice([rng.choice(found)[0]] * 3 + [rng.choice(WORDS), rng.choice(ODD_WORDS)])
        text = text[: victim.start()] + word + text[victim.end() :]
    return text[: rng.randrange(len(text))] if rng.random() < 0.05 else text


def test_fuzz_any_change_gives_an_answer_or_a_line():
    rng, outcomes = random.Random(0), set()
    for _ in range(60 * settings().max_examples):
        text = mutated(rng)
        try:
            outcomes.add(bool(solved(text).solutions))
        except FlatZincError as error:
            outcomes.add(str(error))
    refusals = outcomes - {False, True}
    assert {False, True} < outcomes
    assert [one for one in refusals if not re.match(r"line \d+: |CP-SAT refuses", one)] == []
    assert [one for one in refusals if "\n" in one or len(one) > 400] == []


@given(text=st.text() | st.lists(st.sampled_from(WORDS + ODD_WORDS)).map(" ".join))
def test_any_text_is_read_up_to_a_fault(text):
    with contextlib.suppress(FlatZincError):
        read(io.StringIO(text))
    with pytest.raises(FlatZincError, match=r"^line \d+: "):
        read(io.StringIO(f"{text}\n@"))
