"""Pages about fits to measurements."""
