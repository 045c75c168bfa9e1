"""Tables of a line's conditions and measurements, as `fit` and `transient` read them."""
