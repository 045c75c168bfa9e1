"""A historian's long table, in which each row is one tag, one time and one value."""
