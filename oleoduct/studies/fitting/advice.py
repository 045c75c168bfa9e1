"""D-optimal design: which further measurement would tell most about the fitted parameters."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from oleoduct.errors import InputError, NoSolutionError
from oleoduct.line.end_conditions import solve
from oleoduct.line.solution import Solution
from oleoduct.model.limits import breaches
from oleoduct.model.paths import FLOW
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.fitting.estimation import Estimation
from oleoduct.studies.fitting.prediction import Predictor, measure
from oleoduct.studies.fitting.weighing import TYPICAL_KELVINS, TYPICAL_SHARE
from oleoduct.studies.records.roles import ALONG
from oleoduct.studies.simulate import Result

_VAGUE = 3.0
"""The standard deviation, in positions, of a number that the data leave open."""
_FURTHER = {FLOW: 2.0, "pipe.inner_diameter": 1.5}
_WARMER = 15.0
_SHARES = (1, 0.75, 0.5, 0.25)
_SUGGESTED = 3


@dataclass(frozen=True)
class Suggestion:
    """To measure `quantity`, at `distance` if it is read along the line, under `conditions`, would
    cut the standard error of `parameter` by the share `narrowing`. The volume of the joint
    confidence region would fall by the factor `gain`."""

    quantity: str
    distance: float | None
    conditions: dict[str, float]
    parameter: str
    narrowing: float
    gain: float


def suggestions(predictor: Predictor, found: Estimation) -> list[Suggestion]:
    """The best few next points of a D-optimal design, each of a different quantity or
    experiment."""
    records, paths = predictor.records, predictor.paths
    covariance = np.linalg.inv(found.information + np.eye(len(found.values)) / _VAGUE**2)
    # More readings from the same instruments do nothing for their biases.
    variances = covariance.diagonal() + found.systematic.diagonal()
    whole = "pressure_gradient" if "pressure_gradient" in records.columns else "pressure_drop"
    names = (whole, "outlet_temperature", *records.columns, *ALONG)
    readings = sorted({(name, 0.5 if name in ALONG else None) for name in names}, key=str)
    ranked: dict[tuple, Suggestion] = {}
    for experiment, changes in _trials(predictor) if paths else ():
        try:
            if not (solution := _within_limits(predictor, experiment, found.values, changes)):
                continue
            case = solution.case
            columns = [solution.line.index[path] for path in paths]
            start, end = case.span
            conditions = {path: case.values[path] for path in (*records.paths, *changes)}
            for name, share in readings:
                distance = None if share is None else start + share * (end - start)
                value, gradient = measure(solution, name, distance or 0.0, columns)
                size = solution["pressure_drop"] if describe(name)[1] == "pressure" else value
                gradient = np.pad(gradient, (0, len(found.values) - len(paths)))
                row = gradient * found.slopes / _error(predictor, found, name, size)
                pull = covariance @ row
                remaining = 1 - pull**2 / (1 + row @ pull) / variances
                cuts = 1 - np.sqrt(np.clip(remaining, 0, 1))
                best = int(cuts[: len(paths)].argmax())
                cut, gain = float(cuts[best]), math.sqrt(1 + max(float(row @ pull), 0))
                key = describe(name)[1] == "temperature", paths[best]
                if cut > 0.01 and (key not in ranked or gain > 1.001 * ranked[key].gain):
                    ranked[key] = Suggestion(name, distance, conditions, paths[best], cut, gain)
        except (InputError, NoSolutionError):
            continue
    return sorted(ranked.values(), key=lambda each: -each.gain)[:_SUGGESTED]


def _within_limits(
    predictor: Predictor, experiment: int, values: Vector, changes: dict[str, float]
) -> Solution | None:
    """The line with as much of the changes as the case's limits allow, if they allow any."""
    given = {**predictor.records.case.values, **predictor.records.conditions_of(experiment)}
    for share in _SHARES if changes else (0,):
        part = {path: given[path] + share * (new - given[path]) for path, new in changes.items()}
        with suppress(NoSolutionError):
            solution = solve(predictor.case_of(experiment, values, part))
            if not breaches(Result(solution).warning_codes):
                return solution
    return None


def _trials(predictor: Predictor) -> Iterator[tuple[int, dict[str, float]]]:
    """The experiments at the edges of the data, as they are and taken further."""
    records = predictor.records
    conditions = records.conditions[:, :3]
    edges = {0, *conditions.argmin(0).tolist(), *conditions.argmax(0).tolist()}
    edges |= {len(conditions) - 1}
    for experiment in sorted(edges):
        yield experiment, {}
        given = {**records.case.values, **records.conditions_of(experiment)}
        values = {path: value for path, value in given.items() if path not in predictor.paths}
        for path, factor in _FURTHER.items():
            if path in values and (path == FLOW or path in records.paths):
                for step in (factor, 1 / factor):
                    yield experiment, {path: values[path] * step}
        if (path := "inlet.temperature") in values:
            yield from ((experiment, {path: values[path] + step}) for step in (_WARMER, -_WARMER))


def _error(predictor: Predictor, found: Estimation, name: str, size: float) -> float:
    """That of the like measurements so far, or else a typical one."""
    records, thermal = predictor.records, predictor.records.thermal
    if describe(name)[1] == "temperature":
        return float(np.median(found.errors[thermal])) if thermal.any() else TYPICAL_KELVINS
    is_drop = np.array([each.startswith("pressure_") for each in records.names])
    drops = is_drop[records.quantity] & (records.value != 0)
    shares = found.errors[drops] / np.abs(records.value[drops])
    share = np.median(shares) if drops.any() else TYPICAL_SHARE
    return float(share * abs(size)) or math.inf
