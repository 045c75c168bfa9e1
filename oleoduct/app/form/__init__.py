"""The inputs of a case, as lines of controls made from its schema."""
