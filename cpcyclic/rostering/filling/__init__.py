"""Fills a dated sheet of named people, through the library's public interface alone.

| Module | Job |
|---|---|
| `model` | A `Rule` for each person with `add_runs`, and the cover |
| `shares`, `goals` | What each person should get, and each goal as a cost |
| `scores` | A rota by its goals, and their weights |
| `search` | The goals in their order, with `solve` |
| `endings` | Last days that no further week can follow |
| `mending` | Plans a few days again, for a dead end or a missed demand |
| `blame` | Which fixed cells break a rule whatever is planned |
| `report` | What a filled sheet has left unmet |
"""
