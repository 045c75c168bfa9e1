"""A line followed in time: thermal transients, with steady hydraulics at each instant."""
