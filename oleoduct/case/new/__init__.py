"""A new case, from the answers to a few questions."""
