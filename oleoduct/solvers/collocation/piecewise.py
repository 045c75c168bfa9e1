"""A piecewise linear forcing function, and its least-squares polynomial over one element."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from oleoduct.solvers.arrays import Vector

DEGREE = 4
_GAUSS_POINTS, _GAUSS_WEIGHTS = legendre.leggauss(3)
_POWERS = np.arange(DEGREE + 1)
_SUMS = np.add.outer(_POWERS, _POWERS)
_FROM_MOMENTS = np.linalg.inv((1 + (-1.0) ** _SUMS) / (_SUMS + 1))


@dataclass(frozen=True)
class PolynomialFit:
    """The least-squares polynomial over an element, in a variable that runs from -1 to 1.

    What it leaves out is orthogonal to every polynomial of its degree, so it has almost no effect
    at the element's end. `peak` and `area` bound the remainder and its running integral.
    """

    coefficients: Vector
    peak: float
    area: float


@dataclass(frozen=True, eq=False)
class PiecewiseLinear:
    """Straight lines between points, whose positions rise strictly."""

    positions: Vector
    values: Vector

    def at(self, position: float, side: str) -> tuple[float, float]:
        """The value, and the slope on the `"left"` or the `"right"`."""
        found = self.positions.searchsorted(position, "left" if side == "left" else "right")
        index = min(max(int(found), 1), len(self.positions) - 1)
        x0, x1 = self.positions[index - 1 : index + 1]
        u0, u1 = self.values[index - 1 : index + 1]
        slope = (u1 - u0) / (x1 - x0)
        return u0 + slope * (position - x0), slope

    def between(self, start: float, end: float) -> slice:
        """The points strictly inside, by more than round-off."""
        margin = 1e-14 * max(abs(start), abs(end))
        first, last = self.positions.searchsorted([start + margin, end - margin]).tolist()
        return slice(first, max(first, last))

    def fit(self, start: float, end: float) -> PolynomialFit:
        inside, middle, half = self.between(start, end), (start + end) / 2, (end - start) / 2
        if inside.start == inside.stop:
            value, slope = self.at(middle, "left")
            return PolynomialFit(np.array([value, slope * half] + [0.0] * (DEGREE - 1)), 0.0, 0.0)
        knots = np.concatenate([[-1.0], (self.positions[inside] - middle) / half, [1.0]])
        first, last = self.at(start, "right")[0], self.at(end, "left")[0]
        values = np.concatenate([[first], self.values[inside], [last]])
        widths, shares = np.diff(knots)[:, None], (_GAUSS_POINTS + 1) / 2
        points = knots[:-1, None] + widths * shares
        samples = values[:-1, None] + np.diff(values)[:, None] * shares
        weights = widths * _GAUSS_WEIGHTS / 2
        basis = np.vander(points.ravel(), DEGREE + 1, increasing=True)
        coefficients = _FROM_MOMENTS @ ((weights * samples).ravel() @ basis)
        remainder = samples.ravel() - basis @ coefficients
        area = np.abs(np.cumsum(weights.ravel() * remainder)).max() * half
        return PolynomialFit(coefficients, float(np.abs(remainder).max()), float(area))
