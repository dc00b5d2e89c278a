"""What labels and titles say of the lines and columns that are no days."""

import re

NUMBER = re.compile(r"[-+]?\d[\d\s.,:/]*(%|h)?|[.,]\d+")
TOTAL = re.compile(r"(sub|grand )?(tota|sum\b|summ|gesamt|count\b|cover|required|on duty)", re.I)
NOTE = re.compile(r"(notes?|remarks?|comments?|nb|bemerkung(en)?)\b.*|.*:|\*.*", re.I)
NAME_TITLE = re.compile(r".*\b(name|naam|nom|nombre|nome|namn|navn|staff|employee|person)\b", re.I)
