"""Stations: what one may do to the fluid, and the kinds that are built in."""
