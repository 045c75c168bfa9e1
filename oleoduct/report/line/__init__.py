"""Pages about one line."""
