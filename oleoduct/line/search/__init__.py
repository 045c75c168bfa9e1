"""The searches for an unknown flow and for freed numbers, which `end_conditions` chooses among."""
