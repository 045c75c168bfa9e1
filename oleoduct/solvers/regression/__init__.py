"""Nonlinear least squares by a trust region, and inference from its minimum."""
