"""The mathematics, in CasADi. Nothing here knows about pipes."""
