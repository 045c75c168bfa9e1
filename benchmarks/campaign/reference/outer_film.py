"""The film on a pipe in air or water."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import ht

from benchmarks.campaign.reference.inner_film import LEAST_EXPANSION, grashof
from benchmarks.campaign.reference.properties import TABLE_BAND, Air, Table, Water, smoothstep

Correlation = Callable[[float, float, float], float]
"""Of the Reynolds or the Rayleigh number, the Prandtl number, and that over the surface's."""
_HILPERT = (
    *((0, 0.989, 0.33), (4, 0.911, 0.385), (40, 0.683, 0.466)),
    *((4e3, 0.193, 0.618), (4e4, 0.027, 0.805)),
)
_ZUKAUSKAS = (0, 0.75, 0.4), (40, 0.51, 0.5), (1e3, 0.26, 0.6), (2e5, 0.076, 0.7)
_MORGAN = (
    *((0, 0.675, 0.058), (0.01, 1.02, 0.148), (100, 0.85, 0.188)),
    *((1e4, 0.48, 0.25), (1e7, 0.125, 0.333)),
)
_SURFACE_WEIGHTS = {"zukauskas": 0.0, "mikheyeva": 0.0, "fand": 0.32}


def _table(x: float, rows: Sequence[tuple[float, float, float]]) -> float:
    value = rows[0][1] * x ** rows[0][2]
    for start, factor, power in rows[1:]:
        weight = smoothstep(math.log(x / start), -TABLE_BAND, TABLE_BAND)
        value *= (factor * x**power / value) ** weight
    return value


def _joined(thin: float, curvature: float, turbulent: float, power: float) -> float:
    return ((curvature / math.log1p(curvature / thin)) ** power + turbulent**power) ** (1 / power)


def _raithby_1976(rayleigh: float, prandtl: float, _: float) -> float:
    thin = 0.772 * 2 / 3 * rayleigh**0.25 / (1 + (0.49 / prandtl) ** (9 / 16)) ** (4 / 9)
    return _joined(thin, 2, 0.72 * min(0.14 * prandtl**0.084, 0.15) * math.cbrt(rayleigh), 3.337)


def _raithby_1998(rayleigh: float, prandtl: float, _: float) -> float:
    thin = 0.772 * 0.671 * rayleigh**0.25 / (1 + (0.492 / prandtl) ** (9 / 16)) ** (4 / 9)
    return _joined(thin, 2 - 0.26 / thin**0.16, 0.103 * math.cbrt(rayleigh), 10)


def _goldstein(rayleigh: float, prandtl: float, _: float) -> float:
    factor = 0.701 / (1 + (0.5 / prandtl) ** (10 / 17)) ** (4 / 9)
    return _joined(factor * rayleigh**0.25 / 1.35, 2, 0.1 * math.cbrt(rayleigh), 12)


FORCED: dict[str, Correlation] = {
    "churchill_bernstein": lambda re, pr, _: ht.Nu_cylinder_Churchill_Bernstein(re, pr),
    "hilpert": lambda re, pr, _: _table(re, _HILPERT) * math.cbrt(pr),
    "zukauskas": lambda re, pr, ratio: (
        _table(re, _ZUKAUSKAS) * pr ** (0.37 - 0.01 * smoothstep(pr, 9.5, 10.5)) * ratio**0.25
    ),
}
NATURAL: dict[str, Correlation] = {
    "churchill_chu": lambda ra, pr, _: ht.Nu_horizontal_cylinder_Churchill_Chu(pr, ra / pr),
    "kuehn_goldstein": lambda ra, pr, _: ht.Nu_horizontal_cylinder_Kuehn_Goldstein(pr, ra / pr),
    "morgan": lambda ra, *_: _table(ra, _MORGAN),
    "mikheyeva": lambda ra, _, ratio: 0.51 * (ra * ratio) ** 0.25,
    "raithby_hollands_1976": _raithby_1976,
    "raithby_hollands_1998": _raithby_1998,
    "fand": lambda ra, pr, _: 0.478 * ra**0.25 * pr**0.05,
    "chand_vir": lambda ra, *_: 0.47 * ra**0.25,
    "goldstein": _goldstein,
    "goldstein_air": lambda ra, *_: _joined(ra**0.25 / 2.49, 2, 0.105 * math.cbrt(ra), 12),
    "goldstein_air_power": lambda ra, *_: 0.5503 * ra**0.2364,
}


class OuterFilm:
    def __init__(self, surroundings: Table, diameter: float) -> None:
        self._outside, self._diameter = surroundings, diameter
        self._medium = Water(surroundings["salinity"]) if "salinity" in surroundings else Air()
        film = surroundings.get("film", [])
        names = film if isinstance(film, list) else [film]
        self._given = film if isinstance(film, float) else 0.0
        self._forced = next((name for name in names if name in FORCED), "churchill_bernstein")
        self._natural = next((name for name in names if name in NATURAL), "churchill_chu")

    def coefficient(self, ambient: float, rise: float) -> float:
        """With the surface warmer than its surroundings by `rise`."""
        if self._given:
            return self._given
        diameter, surface = self._diameter, ambient + rise
        first = ambient + rise * _SURFACE_WEIGHTS.get(self._forced, 0.5)
        kinematic, conductivity, prandtl = self._properties(first)
        reynolds = math.hypot(self._outside["velocity"] * diameter / kinematic, 1e-6)
        ratio = prandtl / self._properties(surface)[2] if first == ambient else 1.0
        forced = FORCED[self._forced](reynolds, prandtl, ratio) * conductivity
        if (second := ambient + rise * _SURFACE_WEIGHTS.get(self._natural, 0.5)) != first:
            kinematic, conductivity, prandtl = self._properties(second)
            ratio = prandtl / self._properties(surface)[2] if second == ambient else 1.0
        rayleigh = prandtl * grashof(self._expansion(ambient, second), rise, diameter, kinematic)
        natural = NATURAL[self._natural](rayleigh, prandtl, ratio) * conductivity
        black = 5.670374419e-8 * (surface**2 + ambient**2) * (surface + ambient)
        radiation = self._outside.get("emissivity", 0) * black
        return (forced**4 + natural**4) ** 0.25 / diameter + radiation

    def _expansion(self, ambient: float, film: float) -> float:
        """In water, the mean of its size over a straight line from the ambient value."""
        middle = self._medium.expansion(film)
        if isinstance(self._medium, Air):
            return middle
        size = math.hypot(middle, LEAST_EXPANSION)
        half = math.hypot(middle - self._medium.expansion(ambient), LEAST_EXPANSION)
        return size if size >= half else (size**2 + half**2) / (2 * half)

    def _properties(self, t: float) -> tuple[float, float, float]:
        medium = self._medium
        viscosity, conductivity = medium.viscosity(t), medium.conductivity(t)
        prandtl = viscosity * medium.heat_capacity(t) / conductivity
        return viscosity / medium.density(t), conductivity, prandtl
