"""How equations are written: the builder, the catalogue, formulas and smooth switches."""
