"""One schedule, with a variable for each period."""
