"""Quantities, the spellings of their units, and their display."""
