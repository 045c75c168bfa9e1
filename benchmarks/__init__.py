"""Measurements of Oleoduct that take too long for the tests."""
