"""All that leans on the private parts of OR-Tools, or that differs between its releases."""
