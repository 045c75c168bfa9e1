"""Stations: how a kind is declared, and the kinds that are built in."""
