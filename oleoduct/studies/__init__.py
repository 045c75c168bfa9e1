"""The questions a user asks, answered by joining the model to the solvers."""
