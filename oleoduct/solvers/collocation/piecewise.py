"""A piecewise linear forcing function, and a polynomial that stands for it over one element."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation import radau

DEGREE = 4
FITS_KEPT = 1024
_GAUSS_POINTS, _GAUSS_WEIGHTS = legendre.leggauss(3)
_SHARES = (_GAUSS_POINTS + 1) / 2
_POWERS = np.arange(DEGREE + 1)
_SUMS = np.add.outer(_POWERS[:-2], _POWERS)
_MOMENTS = 2 * (1 + (-1.0) ** _SUMS) / (_SUMS + 1)
_FROM_CONDITIONS = np.linalg.inv([*_MOMENTS, (-1.0) ** _POWERS, 1.0**_POWERS])
_NODES = 2 * radau.ALL_NODES - 1
_AT_NODES = np.power.outer(_NODES, _POWERS)
_SLOPE_AT_START = -_POWERS * (-1.0) ** _POWERS


class Tangent(NamedTuple):
    """A straight line through a `value` at a `position`."""

    position: float
    value: float
    slope: float


class PolynomialFit(NamedTuple):
    """A polynomial over an element, in a variable that runs from -1 to 1.

    It meets the forcing at both ends, so that a derivative by the position of an end is right. What
    it leaves out is orthogonal to every parabola, and so has almost no effect at the element's end.
    `peak` and `area` bound that remainder and its running integral, and `stray` the forcing's
    distance from straight lines between the collocation points. `first` is the polynomial's tangent
    at the start, and `last` is the forcing's own at the end.
    """

    middle: float
    half: float
    coefficients: list[float]
    peak: float
    area: float
    stray: float
    first: Tangent
    last: Tangent


@dataclass(frozen=True, eq=False)
class PiecewiseLinear:
    """Straight lines between points, whose positions rise strictly."""

    positions: Vector
    values: Vector

    @cached_property
    def excursion(self) -> float:
        """The furthest that it gets from its first value."""
        return float(np.abs(self.values - self.values[0]).max())

    @cached_property
    def fit(self) -> Callable[[float, float], PolynomialFit]:
        """From a start to an end. Elements share out what is left of a span evenly, so a march
        with other parameters asks for most of the same fits."""
        return lru_cache(FITS_KEPT)(self._fit)

    def _fit(self, start: float, end: float) -> PolynomialFit:
        middle, half = (start + end) / 2, (end - start) / 2
        # A point within round-off of an end is not inside.
        margin = 1e-14 * max(abs(start), abs(end))
        low, high = self.positions.searchsorted((start + margin, end - margin)).tolist()
        low = min(max(low, 1), len(self.positions) - 1)
        high = min(max(high, low), len(self.positions) - 1)
        first, last = self._leg(low, start), self._leg(high, end)
        if low == high:
            straight = [first.value + first.slope * half, first.slope * half] + [0.0] * (DEGREE - 1)
            return PolynomialFit(middle, half, straight, 0.0, 0.0, 0.0, first, last)
        knots = (self.positions[low - 1 : high + 1, None] - middle) / half
        values = self.values[low - 1 : high + 1, None].copy()
        knots[0], knots[-1], values[0], values[-1] = -1, 1, first.value, last.value
        widths = knots[1:] - knots[:-1]
        samples = (values[:-1] + (values[1:] - values[:-1]) * _SHARES).ravel()
        weights, basis = (widths * _GAUSS_WEIGHTS).ravel(), np.empty((DEGREE + 1, len(samples)))
        basis[0], basis[1:] = 1, (knots[:-1] + widths * _SHARES).ravel()
        basis = np.multiply.accumulate(basis)
        conditions = basis @ (weights * samples)
        conditions[-2:] = first.value, last.value
        coefficients = _FROM_CONDITIONS @ conditions
        remainder = samples - coefficients @ basis
        peak, area = abs(remainder).max(), abs((weights * remainder).cumsum()).max() * half / 2
        at_nodes = _AT_NODES @ coefficients
        stray = abs(np.interp(knots, _NODES, at_nodes) - values).max()
        tangent = Tangent(start, float(at_nodes[0]), float(_SLOPE_AT_START @ coefficients) / half)
        bounds = float(peak), float(area), float(max(stray, peak))
        return PolynomialFit(middle, half, coefficients.tolist(), *bounds, tangent, last)

    def _leg(self, point: int, position: float) -> Tangent:
        """The leg that ends at the point of this number."""
        x0, x1 = self.positions[point - 1 : point + 1].tolist()
        u0, u1 = self.values[point - 1 : point + 1].tolist()
        slope = (u1 - u0) / (x1 - x0)
        return Tangent(position, u0 + slope * (position - x0), slope)
