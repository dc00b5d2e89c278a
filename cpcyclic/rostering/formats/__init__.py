"""What is read and written. rosters.md, sheets.md and planning.md in docs/ have the formats."""
