"""Radau IIA collocation of a chain of DAEs, with adjoint and tangent derivatives."""
