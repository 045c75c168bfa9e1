"""How closely the model meets the measurements."""

from __future__ import annotations

import numpy as np

from oleoduct.solvers.arrays import Mask, Vector
from oleoduct.studies.fitting.records import Records
from oleoduct.studies.fitting.weighing import ErrorModel


def mean_relative_error(
    records: Records, error_model: ErrorModel, predicted: Vector, kept: Mask
) -> float:
    """A pressure's error is over its drop. Temperatures count, in kelvin, only if there is nothing
    else."""
    counted = kept & ~records.thermal
    errors = np.abs((predicted - records.value) / error_model.size)
    return float(errors[counted if counted.any() else kept].mean())


def agreement(
    records: Records, error_model: ErrorModel, predicted: Vector, crossed: Vector, kept: Mask
) -> dict[str, dict[str, float]]:
    """For each quantity, its errors in SI and as shares."""
    found = {}
    for quantity, name in enumerate(records.names):
        if not (own := kept & (records.quantity == quantity)).any():
            continue
        misses, size = (predicted - records.value)[own], np.abs(error_model.size[own])
        unseen = np.abs(crossed - records.value)[own]
        found[name] = {
            "points": int(own.sum()),
            "bias": float(misses.mean()),
            "mean_error": float(np.abs(misses).mean()),
            "max_error": float(np.abs(misses).max()),
            "cross_validated_error": float(unseen.mean()),
            "relative_bias": float((misses / size).mean()),
            "mean_relative_error": float(np.abs(misses / size).mean()),
            "max_relative_error": float(np.abs(misses / size).max()),
            "cross_validated_relative_error": float((unseen / size).mean()),
        }
    return found
