"""Implicit steps in time, with their derivatives carried forward."""
