"""Quasi-Monte Carlo propagation of uncertainty, and Sobol indices."""
