"""Properties as functions of temperature, and the rules that join one law to the next."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from fluids.atmosphere import ATMOSPHERE_1976
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

Table = dict[str, Any]
Property = Callable[[float], float]
Vector = NDArray[np.float64]

GRAVITY = 9.80665
WATER_AT_60F, SIXTY_F = 999.016, 519.67 / 1.8
TABLE_BAND = 0.05
"""Half the width, in logarithms, over which one row of a table gives way to the next."""
UNDEFINED = (ValueError, ArithmeticError, TypeError)
"""How a formula fails outside its domain. A complex power ends in the last."""


class NoFlowError(Exception):
    """The line has no steady state, for the `cause` given."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


class UndecidedError(Exception):
    """The reference's own numerics gave up."""


def smoothstep(x: float, start: float, end: float) -> float:
    t = min(max((x - start) / (end - start), 0.0), 1.0)
    return 6 * t**5 - 15 * t**4 + 10 * t**3


def rounded_corner(x: float, band: float) -> float:
    if abs(x) >= band:
        return max(x, 0.0)
    t = (x + band) / (2 * band)
    return band * (2 * t**3 - t**4)


def property_of(given: Any, density: Property | None = None, may_vanish: bool = False) -> Property:
    if not isinstance(given, dict):
        return lambda _: given
    law = _law(given, density or (lambda _: 1.0), may_vanish)

    def checked(temperature: float) -> float:
        try:
            value = law(temperature)
        except (ValueError, ArithmeticError):
            raise NoFlowError("law") from None
        if may_vanish:
            return max(value, 0.0)
        if not 0 < value < math.inf:
            raise NoFlowError("law")
        return value

    return checked


def _law(given: Table, density: Property, may_vanish: bool) -> Property:
    name, value, at, b = (given.get(key, math.nan) for key in ("law", "reference", "at", "b"))
    if name == "andrade":
        return lambda t: value * math.exp(b / t - b / at)
    if name == "exponential":
        return lambda t: value * math.exp(b * (at - t))
    if name == "linear":
        return lambda t: value + value * b * (at - t)
    if name == "power":
        return lambda t: value * math.pow((t - 273.15) / (at - 273.15), given["exponent"])
    if name == "formula":
        a, b, c = (given["constants"][key] for key in "abc")
        return lambda t: a * math.exp(b / (t - c))
    if name == "walther":
        return _walther(given, density)
    if name == "table" and may_vanish:
        return _hermite(given["temperatures"], given["values"])
    if name == "table":
        curve = _hermite([-1 / t for t in given["temperatures"]], [*map(math.log, given["values"])])
        return lambda t: math.exp(curve(-1 / t))
    api = 141.5 * WATER_AT_60F / density(SIXTY_F) - 131.5
    factor = value / _dead_oil(name, api, at) if "at" in given else 1e-3
    return lambda t: factor * _dead_oil(name, api, t)


def _walther(given: Table, density: Property) -> Property:
    (x0, y0), (x1, y1) = (
        (math.log10(t), math.log10(math.log10(1e6 * viscosity / density(t) + 0.7)))
        for t, viscosity in (
            (given["at"], given["reference"]),
            (given["second_at"], given["second_reference"]),
        )
    )
    slope = (y1 - y0) / (x1 - x0)
    return lambda t: 1e-6 * density(t) * (10**10 ** (y0 + slope * (math.log10(t) - x0)) - 0.7)


def _dead_oil(name: str, api: float, temperature: float) -> float:
    """In centipoise."""
    f = 1.8 * temperature - 459.67
    if name == "beal":
        return (0.32 + 1.8e7 * api**-4.53) * (360 / (f + 200)) ** (10 ** (0.43 + 8.33 / api))
    if name == "beggs_robinson":
        return 10 ** (10 ** (3.0324 - 0.02023 * api) * math.pow(f, -1.163)) - 1
    a, b, c, d = (
        (3.141e10, -3.444, 10.313, 36.447) if name == "glaso" else (16e8, -2.8177, 5.7526, 26.9718)
    )
    return a * math.pow(f, b) * math.log10(api) ** (c * math.log10(f) - d)


def _hermite(xs: list[float], ys: list[float]) -> Property:
    """SciPy's monotone slopes within, and the secants at the ends and beyond."""
    slopes = PchipInterpolator(xs, ys)(xs, 1).tolist()
    slopes[0], slopes[-1] = ((ys[i] - ys[j]) / (xs[i] - xs[j]) for i, j in ((0, 1), (-1, -2)))

    def curve(x: float) -> float:
        if not xs[0] < x < xs[-1]:
            end = 0 if x <= xs[0] else -1
            return ys[end] + slopes[end] * (x - xs[end])
        i = bisect.bisect(xs, x) - 1
        width = xs[i + 1] - xs[i]
        t = (x - xs[i]) / width
        left = ((1 + 2 * t) * ys[i] + t * width * slopes[i]) * (1 - t) ** 2
        return left + ((3 - 2 * t) * ys[i + 1] + (t - 1) * width * slopes[i + 1]) * t**2

    return curve


class Oil:
    def __init__(self, table: Table, reference: float) -> None:
        self._law = property_of(table["density"]) if isinstance(table["density"], dict) else None
        self.standard = standard = self._law(reference) if self._law else table["density"]
        self._beta = table.get("thermal_expansion", 613.9723 / standard**2)
        self._reference, gravity = reference, standard / WATER_AT_60F
        self.heat_capacity: Property = lambda t: (1684.8 + 3.391 * (t - 273.15)) / gravity**0.5
        self.conductivity: Property = lambda t: 0.11726 * (1 - 0.00054 * (t - 273.15)) / gravity
        if "heat_capacity" in table:
            self.heat_capacity = property_of(table["heat_capacity"])
            self.conductivity = property_of(table["thermal_conductivity"])

    def density(self, temperature: float) -> float:
        if self._law:
            return self._law(temperature)
        return self.standard * math.exp(self._beta * (self._reference - temperature))

    def expansion(self, temperature: float) -> float:
        if self._law:
            return math.log(self._law(temperature - 0.01) / self._law(temperature + 0.01)) / 0.02
        return self._beta


class Water:
    """Sharqawy, Lienhard and Zubair (2010), equations 8, 9, 13 and 22."""

    def __init__(self, salinity: float) -> None:
        self._s, self._grams = s, grams = salinity, 1000 * salinity
        self._density = (
            999.9 + 802.0 * s,
            2.034e-2 - 2.001 * s,
            -6.162e-3 + 1.677e-2 * s - 1.613e-5 * s * s,
            2.261e-5 - 3.060e-5 * s,
            -4.657e-8,
        )
        self._capacity = (
            5.328 - 9.76e-2 * grams + 4.04e-4 * grams**2,
            -6.913e-3 + 7.351e-4 * grams - 3.15e-6 * grams**2,
            9.6e-6 - 1.927e-6 * grams + 8.23e-9 * grams**2,
            2.5e-9 + 1.666e-9 * grams - 7.125e-12 * grams**2,
        )

    def density(self, temperature: float) -> float:
        (a, b, c, d, e), t = self._density, temperature - 273.15
        return a + t * (b + t * (c + t * (d + t * e)))

    def expansion(self, temperature: float) -> float:
        (_, b, c, d, e), t = self._density, temperature - 273.15
        return -(b + t * (2 * c + t * (3 * d + t * 4 * e))) / self.density(temperature)

    def heat_capacity(self, temperature: float) -> float:
        (a, b, c, d), t = self._capacity, temperature
        return 1e3 * (a + t * (b + t * (c + t * d)))

    def conductivity(self, temperature: float) -> float:
        reduced = math.pow(1 - temperature / (647 + 0.03 * self._grams), 0.333)
        exponent = 0.434 * (2.3 - (343.5 + 0.037 * self._grams) / temperature) * reduced
        return (0.24 + 2e-7 * self._grams) * 10**exponent

    def viscosity(self, temperature: float) -> float:
        t, s = temperature - 273.15, self._s
        a, b = 1.541 + 1.998e-2 * t - 9.52e-5 * t * t, 7.974 - 7.561e-2 * t + 4.724e-4 * t * t
        return (4.2844e-5 + 1 / (0.157 * (t + 64.993) ** 2 - 91.296)) * (1 + a * s + b * s * s)


class Air:
    viscosity = staticmethod(ATMOSPHERE_1976.viscosity)
    conductivity = staticmethod(ATMOSPHERE_1976.thermal_conductivity)

    def density(self, temperature: float) -> float:
        return 101_325 / 287.053 / temperature

    def expansion(self, temperature: float) -> float:
        return 1 / temperature

    def heat_capacity(self, temperature: float) -> float:
        return 3.5 * 287.053
