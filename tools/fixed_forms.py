"""Rewrites the last part of cyclic_runs.mzn: python tools/fixed_forms.py.

MiniZinc gives a call a fixed type only if it has an overload without `var`. That part repeats each
public definition in this form, and all that it calls, down to those that have one already.
"""

import re
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1] / "minizinc_models/cyclic_runs.mzn"
RULE = f"%{'-' * 77}%\n"
HEADING = f"{RULE}% The same on fixed arrays. tools/fixed_forms.py writes all that follows.\n{RULE}"
DEFINITION = re.compile(r"^(predicate|test|function [^:]*:) (\w+)(\(.*?;)\n(?=\n|\Z)", re.S | re.M)


def with_fixed_forms(text):
    source = text.partition(HEADING)[0].rstrip() + "\n"
    found = DEFINITION.findall(source)
    done = {name for kind, name, _ in found if kind == "test"}
    wanted = [name for _, name, _ in found if "_private_" not in name]
    for caller in wanted:
        for _, name, rest in found if caller not in done else ():
            if name == caller:
                wanted += [one for one in re.findall(r"(\w+)\(", rest) if one not in wanted]
    fixed = [
        re.sub(
            r"\bvar |\s*:: promise_total", "", f"{kind.replace('predicate', 'test')} {name}{rest}"
        )
        for kind, name, rest in found
        if name in wanted and name not in done and "var " in rest.partition(")")[0]
    ]
    return "\n".join([source, HEADING, *fixed, ""])


if __name__ == "__main__":
    LIBRARY.write_text(with_fixed_forms(LIBRARY.read_text()))
