"""Switches without jumps, for the user's own laws and stations."""

from oleoduct.model.symbolic.smooth import *
