"""The user's own laws and stations: how they are declared, and the trial that each must pass."""
