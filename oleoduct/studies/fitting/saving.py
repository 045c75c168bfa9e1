"""The calibrated case, with the covariance that `uncertainty` goes on from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from oleoduct.case.case import Case
from oleoduct.case.editing import flatten
from oleoduct.solvers.arrays import Mask, Vector
from oleoduct.solvers.regression.inference import Verdict
from oleoduct.studies.fitting.estimation import Estimation
from oleoduct.studies.fitting.parameters import FitParameter

_DISTRIBUTION = ("distribution", "sd", "factor", "min", "max", "mode")
_CLOSE, _TOLERABLE = 1.15, 2.5


def joint_normal(parameters: Sequence[FitParameter], found: Estimation) -> Mask | None:
    """Which numbers to take logarithms of, for a joint normal distribution to describe what the
    data say. None if none does."""
    if (found.covariance.verdicts > Verdict.SKEWED).any():
        return None
    searched = np.array([each.logarithmic for each in parameters])
    # A coefficient that may be zero is sought as it is, but often trades against an exponent.
    positive = np.array([each.low >= 0 and each.kind != "temperature" for each in parameters])
    positive &= np.sqrt(found.matrix.diagonal()) * found.slopes < found.values / 2
    one_more = np.eye(len(parameters), dtype=bool)[positive & ~searched]
    choices = [searched, *(searched | one_more)]
    strays = []
    for choice in choices:
        strays.append(_stray(found, choice))
        if strays[-1] < _CLOSE:
            break
    return choices[int(np.argmin(strays))] if min(strays) < _TOLERABLE else None


def _covariance(found: Estimation, matrix: Vector, logarithmic: Mask) -> Vector:
    scales = found.slopes / np.where(logarithmic, found.values, 1)
    return matrix * np.outer(scales, scales)


def _stray(found: Estimation, logarithmic: Mask) -> float:
    """The greatest factor by which the misfit, at two standard deviations of any one number with
    the rest following, differs from what the distribution says."""
    covariance = _covariance(found, found.covariance.matrix[0], logarithmic)
    problems = found.problems
    stiffness, worst = np.sqrt(found.information.diagonal().max()), 1.0
    for move in 2 * covariance / np.sqrt(covariance.diagonal())[:, None]:
        relative = move * np.where(logarithmic, found.values, 1) / found.slopes
        if np.abs(relative).max() ** 2 * stiffness < 1:
            continue
        for step in (move, -move):
            scaled = found.values * np.exp(step * logarithmic)
            values = np.where(logarithmic, scaled, found.values + step)
            if (values >= problems.low).all() and (values <= problems.high).all():
                residuals = problems.residuals(values[None], found.minimum.which)[0]
                extra_cost = residuals @ residuals - found.minimum.cost[0]
                rise = extra_cost / found.covariance.variance[0]
                ratio = np.sqrt(rise) / 2 if rise > 0 else np.inf
                worst = max(worst, ratio, ratio**-2)
    return float(worst)


def calibrated(case: Case, found: Estimation, logarithmic: Mask | None) -> Case:
    """What the case said of other numbers' uncertainty stays, and what it said of these goes."""
    paths = [path for path in found.parameters if path in case.numbers]
    if not (count := len(paths)):
        return case
    table = dict(case.table("uncertainty"))
    fitted = _earlier(table.pop("fitted", None), paths)
    if logarithmic is not None:
        covariance = _covariance(found, found.matrix, logarithmic)[:count, :count]
        fitted = {
            "paths": fitted["paths"] + paths,
            "logarithmic": fitted["logarithmic"] + logarithmic[:count].tolist(),
            "covariance": block_diag(fitted["covariance"], (covariance + covariance.T) / 2),
        }
        inputs = flatten(table.get("inputs", {}), _DISTRIBUTION)
        if set(inputs) & set(paths):
            table["inputs"] = {path: entry for path, entry in inputs.items() if path not in paths}
    if fitted["paths"]:
        rounded = [[float(f"{value:.12g}") for value in row] for row in fitted["covariance"]]
        table["fitted"] = {**fitted, "covariance": rounded}
    case = case.with_si(dict(zip(paths, found.values[:count].tolist(), strict=True)))
    return case.with_values({"uncertainty": table or None})


def _earlier(fitted: Any, refitted: Sequence[str]) -> dict[str, Any]:
    try:
        kept = [index for index, path in enumerate(fitted["paths"]) if path not in refitted]
        flags = fitted.get("logarithmic") or [False] * len(fitted["paths"])
        return {
            "paths": [fitted["paths"][index] for index in kept],
            "logarithmic": [flags[index] for index in kept],
            "covariance": np.array(fitted["covariance"], float)[np.ix_(kept, kept)],
        }
    except (TypeError, KeyError, IndexError, ValueError):
        return {"paths": [], "logarithmic": [], "covariance": np.zeros((0, 0))}
