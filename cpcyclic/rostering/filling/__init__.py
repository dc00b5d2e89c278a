"""Fills a dated sheet of named people, through the library's public interface alone.

| Module | Job |
|---|---|
| `people` | Each line's past, choices and rules |
| `model` | A `Rule` for each person with `add_runs`, and the cover |
| `shares`, `goals` | What each person should get, and each goal as a cost |
| `scores` | A rota by its goals, and their weights |
| `search` | The goals in their order, with `solve` |
| `endings`, `mending` | Last days that no further week can follow, and planning those again |
| `blame` | Which fixed cells break a rule whatever is planned |
| `conceding` | Rules that give way where leave has made them impossible |
| `report` | What a filled sheet has changed or left unmet |
"""
