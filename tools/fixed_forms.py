"""Writes minizinc_models/cyclic_runs.mzn from tools/minizinc_sources/: python tools/fixed_forms.py.

The library is its sources in order, and two parts that follow from them:

- `cyclic_runs` and `cyclic_runs_of` once more for each decomposition, under its ending.
- The fixed forms. MiniZinc gives a call a fixed type only if it has an overload without `var`, so
  each public definition is repeated in that form, with all that it calls, down to those that have
  one already. A fixed form leaves out the branch for the solver cpcyclic.

In a source, a definition starts in the first column and is followed by an empty line. That branch
holds no `if` of its own, and its `endif` is the definition's last.
"""

import re
from pathlib import Path

SOURCES = Path(__file__).resolve().with_name("minizinc_sources")
LIBRARY = SOURCES.parents[1] / "minizinc_models/cyclic_runs.mzn"
ORDER = (
    "header",
    "runs",
    "measures",
    "patterns",
    "windows",
    "line_runs",
    "line_measures",
    "line_patterns",
    "line_windows",
    "deviations",
    "regular",
    "arguments",
    "decompositions",
    "native",
)
METHODS = {
    "clauses": "a clause against each run that is too short, and each that is too long",
    "linear": "linear rows over the starts: the formulation P of Kalinowski, Liden and Waterer",
    "table": "an automaton whose state is the run's age, with a table on each transition",
}
NOTICE = (
    "% Generated: do not edit. In cpcyclic's repository, change tools/minizinc_sources/ and run\n"
    "% python tools/fixed_forms.py\n"
)
DEFINITION = re.compile(r"^(predicate|test|function [^:]*:) (\w+)(\(.*?;)\n(?=\n|\Z)", re.S | re.M)
NATIVE_BRANCH = re.compile(r"if cyclic_private_is_native\(.*?else\s+(.*\S)\s+endif", re.S)


def library_text():
    sources = {name: (SOURCES / f"{name}.mzn").read_text(encoding="utf-8") for name in ORDER}
    named = [named_forms(sources["runs"], method) for method in METHODS]
    text = "\n".join([NOTICE, *sources.values(), *named])
    return "\n".join([text, heading("The same on fixed arrays."), *fixed_forms(text), ""])


def heading(title):
    rule = f"%{'-' * 77}%\n"
    return f"{rule}% {title}\n{rule}"


def named_forms(source, method):
    """The source's documented predicates, with the method in their name and in their body."""
    forms = [heading(f"cyclic_runs and cyclic_runs_of with the ending _{method}.")]
    for comment, definition in re.findall(r"^(/\*\*.*?)\*/\n(.*?;\n)\n", source, re.S | re.M):
        renamed = re.sub(r"\bcyclic_runs(_of)?\b", rf"\g<0>_{method}", definition)
        body = renamed.replace('"default"', f'"{method}"')
        forms.append(f"{comment}\n  It posts {METHODS[method]}.\n*/\n{body}")
    return "\n".join(forms)


def fixed_forms(text):
    found = [
        (kind, name, NATIVE_BRANCH.sub(r"\1", rest))
        for kind, name, rest in DEFINITION.findall(text)
    ]
    done = {name for kind, name, rest in found if kind == "test" or not takes_variables(rest)}
    wanted = [name for _, name, _ in found if "_private_" not in name]
    for caller in wanted:
        for _, name, rest in found if caller not in done else ():
            if name == caller:
                wanted += [
                    called for called in re.findall(r"(\w+)\(", rest) if called not in wanted
                ]
    return [
        re.sub(
            r"\bvar |\s*:: promise_total", "", f"{kind.replace('predicate', 'test')} {name}{rest}"
        )
        for kind, name, rest in found
        if name in wanted and name not in done and takes_variables(rest)
    ]


def takes_variables(definition):
    return "var " in definition.partition(")")[0]


if __name__ == "__main__":
    LIBRARY.write_text(library_text(), encoding="utf-8")
