"""Nonlinear least squares of one form on many curves at once, from several starts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sympy import Symbol

from oleoduct.errors import in_words, worded
from oleoduct.model.symbolic.catalogue import call
from oleoduct.solvers.arrays import Index, Vector
from oleoduct.solvers.regression.inference import assess, serial_correlation
from oleoduct.solvers.regression.least_squares import LeastSquares, Minima, best_of, minimise, sums
from oleoduct.studies.estimates import estimates, is_logarithmic, limits
from oleoduct.studies.rheometry.curves import MeasuredCurve
from oleoduct.studies.rheometry.fits import CurveFit, FitUncertainty
from oleoduct.studies.rheometry.forms import Form, X, fractions
from oleoduct.studies.rheometry.guesses import Guesses, scale_of
from oleoduct.studies.rheometry.lowered import lowered

NOISE = 1e-8
"""A closer fit than this is exact, and no better than another that is."""


@dataclass(frozen=True, eq=False)
class CurveData:
    """A curve, with all that is known of it."""

    curve: MeasuredCurve
    inputs: Mapping[str, Vector | float]
    guesses: Guesses


def obstacle(form: Form, subject: CurveData) -> str:
    """Why the form cannot be fitted to the curve, if it cannot."""
    inputs, count = subject.inputs, subject.curve.distinct
    if lacking := [n for n in lowered(form).names if n not in form.parameters and n not in inputs]:
        return f"it needs {worded('--given', 'a value in “Hold”')} for {in_words(lacking)}"
    free = sum(name not in inputs for name in form.parameters)
    if count < (free if free <= 2 else free + 1):
        return "there are too few points"
    if "origin" in lowered(form).names and np.min(inputs["temperature"]) <= inputs["origin"]:
        return "the temperatures reach its origin"
    return ""


class Regression:
    def __init__(self, form: Form, subjects: Sequence[CurveData], linear: bool) -> None:
        self.form, self.subjects, self.linear = form, subjects, linear
        self.model = lowered(form)
        self.free = [name for name in form.parameters if name not in subjects[0].inputs]
        self.columns = [self.model.names.index(name) for name in self.free]
        curves = [subject.curve for subject in subjects]
        self.sizes = np.array([len(curve.x) for curve in curves])
        self.offsets = np.cumsum(self.sizes) - self.sizes
        self.x = np.concatenate([curve.x for curve in curves])
        self.y = np.log(np.concatenate([curve.y for curve in curves]))
        self.typical = np.repeat([curve.y.mean() for curve in curves], self.sizes)
        self.numbers = np.zeros((len(self.x), len(self.model.names)))
        for subject, start, size in zip(subjects, self.offsets, self.sizes, strict=True):
            for column, name in enumerate(self.model.names):
                self.numbers[start : start + size, column] = subject.inputs.get(name, 0.0)

    def run(self, profile: bool) -> list[CurveFit | str]:
        """For each curve its fit, or why it has none."""
        params = [self.form.parameters[name] for name in self.free]
        starts = [subject.guesses.starts(self.form, self.free) for subject in self.subjects]
        shape = len(starts), len(params)
        low, high = np.array([limits(param) for param in params]).reshape(-1, 2).T
        problems = LeastSquares(
            self._residuals,
            self.sizes,
            np.array([is_logarithmic(param) for param in params], bool),
            np.array([list(map(scale_of, params, rows[0])) for rows in starts]).reshape(shape),
            np.broadcast_to(low, shape),
            np.broadcast_to(high, shape),
            NOISE,
        )
        which = np.repeat(np.arange(len(starts)), [len(rows) for rows in starts])
        positions = problems.positions(np.concatenate(starts), which)
        rough = best_of(minimise(problems, positions, which, precision=0.05))
        best = minimise(problems, rough.positions, rough.which, precision=1e-4)
        values = problems.values(best.positions, best.which)
        faults = self._faults(values, best)
        sound = best[np.flatnonzero([not fault for fault in faults])]
        fits = iter(self._fits(problems, sound, profile) if len(sound.which) else ())
        return [fault or next(fits) for fault in faults]

    def _rows(self, which: Index) -> Index:
        sizes = self.sizes[which]
        shifts = self.offsets[which] - sizes.cumsum() + sizes
        return np.arange(sizes.sum()) + np.repeat(shifts, sizes)

    def _predicted(self, values: Vector, which: Index) -> tuple[Index, Vector, Vector]:
        rows = self._rows(which)
        numbers = self.numbers[rows]
        numbers[:, self.columns] = np.repeat(values, self.sizes[which], 0)
        logarithm, gradient = self.model(self.x[rows], numbers, self.y[rows])
        return rows, logarithm, gradient[:, self.columns]

    def _residuals(self, values: Vector, which: Index) -> tuple[Vector, Vector]:
        rows, logarithm, gradient = self._predicted(values, which)
        if not self.linear:
            return logarithm - self.y[rows], gradient
        predicted, measured = np.exp([logarithm, self.y[rows]]) / self.typical[rows]
        return predicted - measured, gradient * predicted[:, None]

    def _faults(self, values: Vector, best: Minima) -> list[str]:
        unsettled = "the search for its parameters does not settle"
        faults = ["" if converged else unsettled for converged in best.converged]
        law, against = self.form.law, self.subjects[0].curve.against
        if against == "shear_rate":
            reach = np.geomspace(1e-4, 1e4, 49)
            middles = self.offsets + self.sizes // 2
            numbers = self.numbers[middles]
            numbers[:, self.columns] = values
            centres = np.exp(self.y[middles]) if self.form.inverted else self.x[middles]
            x = np.outer(centres, reach).ravel()
            found = self.model.explicit(x, numbers.repeat(len(reach), 0))
            rising = (np.isfinite(found[:, 0]) & (found[:, 1] >= 0)).reshape(len(values), -1).all(1)
            for index in np.flatnonzero(~rising).tolist():
                faults[index] = faults[index] or "its stress would not rise with the shear rate"
        elif law and law.traits.packing:
            for index, subject in enumerate(self.subjects):
                known = {**subject.inputs, **dict(zip(self.free, values[index], strict=True))}
                fraction = fractions(subject.curve.against, law.family)["dispersed_fraction"]
                numbers_at_end = {X: subject.curve.x[-1]} | {Symbol(k): v for k, v in known.items()}
                if fraction.subs(numbers_at_end) >= 0.9999 * call(law.traits.packing, known):
                    faults[index] = "the data pass its packing limit"
        return faults

    def _fits(self, problems: LeastSquares, best: Minima, profile: bool) -> list[CurveFit]:
        sizes, count = self.sizes[best.which], len(self.free)
        values = problems.values(best.positions, best.which)
        rows, logarithm, _ = self._predicted(values, best.which)
        jacobian = problems.linearised(best.positions, best.which)[1]
        # A relative viscosity of 1 at the start is a definition, and no evidence of small scatter.
        telling = (self.x[rows] != 0) | (self.y[rows] != 0) | jacobian.any(1)
        points = np.maximum(sums(telling.astype(float), sizes), 1)
        freedom = points - count
        variance = np.maximum(best.cost / np.maximum(freedom, 1), NOISE**2)
        covariance = assess(problems, best, variance, freedom[:, None])
        kinds = [self.form.parameters[name].kind for name in self.free]
        found = estimates(problems, best, covariance, kinds, profile)
        unit = np.repeat(covariance.matrix / variance[:, None, None], sizes, 0)
        spare = 1 - np.einsum("ni,nij,nj->n", jacobian, unit, jacobian)
        misfit = self.y[rows] - logarithm
        left_out = np.divide(misfit, spare, out=np.full(len(rows), np.nan), where=spare > 1e-6)
        crossed = np.sqrt(sums(left_out**2, sizes) / sizes)
        slopes = problems.slopes(values, best.which)
        fits = []
        for row, own in enumerate(np.split(misfit, sizes.cumsum()[:-1])):
            subject = self.subjects[best.which[row]]
            curve, inputs = subject.curve, subject.inputs
            uncertainty = FitUncertainty(
                covariance.matrix[row] * np.outer(slopes[row], slopes[row]),
                covariance.correlation[row],
                covariance.verdicts[row].tolist(),
                float(freedom[row]),
                serial_correlation(own),
            )
            parameters = dict(zip(self.free, found[row], strict=True))
            aicc, rms = _aicc(float(best.cost[row]), float(points[row]), count), float(crossed[row])
            fits.append(CurveFit(curve, self.form, inputs, parameters, own, aicc, rms, uncertainty))
        return fits


def _aicc(cost: float, points: float, count: int) -> float:
    if points - count < 2:
        return math.inf
    misfit = points * math.log(max(cost / points, NOISE**2))
    return misfit + 2 * count * points / (points - count - 1)
