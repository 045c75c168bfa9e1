"""The page of an optimal design."""
