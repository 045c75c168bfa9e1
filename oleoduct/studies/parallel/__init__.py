"""Many cases at once: batches, workers and checkpoints."""
