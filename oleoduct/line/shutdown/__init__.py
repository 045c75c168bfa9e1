"""A line that stops: how it cools, what it takes to restart, and how long it may stand."""
