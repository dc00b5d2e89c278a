"""What is read and written. docs/rosters.md and docs/sheets.md describe the formats."""
