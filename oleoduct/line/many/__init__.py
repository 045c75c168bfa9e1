"""Many rows of numbers for one case, solved in step."""
