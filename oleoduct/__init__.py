"""Pressure, temperature, cost and calibration of pipelines from one differentiable model."""
