"""Friction at one cross-section, from laminar flow to turbulent."""
