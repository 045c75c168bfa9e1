"""Pages of a line that changes with time."""
