"""Published answers, recomputed."""
