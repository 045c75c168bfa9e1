"""Nusselt numbers round a horizontal cylinder, and the other ways heat leaves its surface.

Properties are taken at the film temperature, unless `surface_weight` puts them elsewhere between
the free stream (0) and the surface (1).
"""

from __future__ import annotations

import math
from collections.abc import Callable

from sympy import Expr, Rational, acos, acosh, cos, log, pi, sin, sqrt

from oleoduct.model.constants import STEFAN_BOLTZMANN
from oleoduct.model.laws.sources import PANIAGUA
from oleoduct.model.symbolic.catalogue import law
from oleoduct.model.symbolic.smooth import blend, lesser, power_table, step

THIRD = Rational(1, 3)


@law(
    "forced_film",
    f"Churchill and Bernstein (1977), after {PANIAGUA}",
    valid={"peclet": (0.2, math.inf)},
)
def churchill_bernstein(reynolds: Expr, prandtl: Expr) -> Expr:
    """The default for cross flow."""
    layer = 0.62 * sqrt(reynolds) * prandtl**THIRD / (1 + (0.4 / prandtl) ** (2 * THIRD)) ** 0.25
    return 0.3 + layer * (1 + (reynolds / 282_000) ** 0.625) ** 0.8


@law("forced_film", f"Hilpert (1933), as given by {PANIAGUA}", valid={"reynolds": (0.4, 4e5)})
def hilpert(reynolds: Expr, prandtl: Expr) -> Expr:
    """Cross flow, by a table of power laws."""
    rows = [
        (0.4, 0.989, 0.330),
        (4, 0.911, 0.385),
        (40, 0.683, 0.466),
        (4e3, 0.193, 0.618),
        (4e4, 0.027, 0.805),
    ]
    return power_table(reynolds, rows) * prandtl**THIRD


@law(
    "forced_film",
    f"Zukauskas (1972), after {PANIAGUA}",
    valid={"reynolds": (1, 1e6), "prandtl": (0.7, 500)},
    surface_weight=0,
)
def zukauskas(reynolds: Expr, prandtl: Expr, surface_prandtl: Expr) -> Expr:
    """Cross flow, with free-stream properties and a correction for the surface."""
    rows = [(1, 0.75, 0.4), (40, 0.51, 0.5), (1e3, 0.26, 0.6), (2e5, 0.076, 0.7)]
    power = blend(0.37, 0.36, step(prandtl, 9.5, 10.5))
    return power_table(reynolds, rows) * prandtl**power * (prandtl / surface_prandtl) ** 0.25


@law(
    "natural_film",
    f"Churchill and Chu (1975), as given by {PANIAGUA}",
    valid={"rayleigh": (0, 1e12)},
)
def churchill_chu(rayleigh: Expr, prandtl: Expr) -> Expr:
    """The default for a still fluid."""
    divisor = (1 + (0.559 / prandtl) ** Rational(9, 16)) ** Rational(8, 27)
    return (0.6 + 0.387 * rayleigh ** Rational(1, 6) / divisor) ** 2


@law("natural_film", f"Morgan (1975), as given by {PANIAGUA}", valid={"rayleigh": (1e-10, 1e12)})
def morgan(rayleigh: Expr) -> Expr:
    """A table of power laws."""
    rows = [
        (1e-10, 0.675, 0.058),
        (1e-2, 1.02, 0.148),
        (1e2, 0.85, 0.188),
        (1e4, 0.48, 0.25),
        (1e7, 0.125, 0.333),
    ]
    return power_table(rayleigh, rows)


@law(
    "natural_film",
    f"Mikheyeva, as given by {PANIAGUA}",
    valid={"rayleigh": (1e3, 1e8)},
    surface_weight=0,
)
def mikheyeva(rayleigh: Expr, prandtl: Expr, surface_prandtl: Expr) -> Expr:
    """Laminar, with free-stream properties and a correction for the surface."""
    return 0.51 * (rayleigh * prandtl / surface_prandtl) ** 0.25


@law("natural_film", f"Kuehn and Goldstein (1976), as given by {PANIAGUA}")
def kuehn_goldstein(rayleigh: Expr, prandtl: Expr) -> Expr:
    """Laminar to turbulent, with the curvature of the boundary layer."""
    laminar = 0.518 * rayleigh**0.25 * (1 + (0.559 / prandtl) ** 0.6) ** Rational(-5, 12)
    return 2 / log(1 + 2 / _norm(laminar, 0.1 * rayleigh**THIRD, 15))


@law(
    "natural_film",
    f"Raithby and Hollands (1976), after {PANIAGUA}",
    valid={"rayleigh": (1e-2, 1e12)},
)
def raithby_hollands_1976(rayleigh: Expr, prandtl: Expr) -> Expr:
    """Laminar and turbulent parts, joined. The laminar part is 4/3 of the printed one, which is a
    quarter below their 1998 form."""
    thin = 0.772 * (2 / 3) * rayleigh**0.25 * _prandtl_factor(prandtl, 0.49)
    turbulent = 0.72 * lesser(0.14 * prandtl**0.084, 0.15) * rayleigh**THIRD
    return _norm(2 / log(1 + 2 / thin), turbulent, 3.337)


@law(
    "natural_film",
    f"Raithby and Hollands (1998), after {PANIAGUA}",
    valid={"rayleigh": (1e-10, 1e7)},
)
def raithby_hollands_1998(rayleigh: Expr, prandtl: Expr) -> Expr:
    """Laminar and turbulent parts, joined. The printed laminar constant is air's and is made
    general here, and the printed Pr^⅓ of the turbulent part is left out."""
    thin = 0.772 * 0.671 * rayleigh**0.25 * _prandtl_factor(prandtl, 0.492)
    curvature = 2 * (1 - 0.13 / thin**0.16)
    return _norm(curvature / log(1 + curvature / thin), 0.103 * rayleigh**THIRD, 10)


@law(
    "natural_film",
    f"Fand, Morris and Lum (1977), as given by {PANIAGUA}",
    valid={"rayleigh": (3e2, 2e7), "prandtl": (0.7, 3000)},
    surface_weight=0.32,
)
def fand(rayleigh: Expr, prandtl: Expr) -> Expr:
    """Laminar, from air to oils."""
    return 0.478 * rayleigh**0.25 * prandtl**0.05


@law(
    "natural_film",
    f"Chand and Vir (1979), as given by {PANIAGUA}",
    valid={"grashof": (4.2e3, 1.71e8)},
)
def chand_vir(rayleigh: Expr) -> Expr:
    """Laminar."""
    return 0.47 * rayleigh**0.25


GOLDSTEIN = f"Goldstein et al. (2020), as given by {PANIAGUA}"
AIR_ONLY = {"prandtl": (0.65, 0.75)}


@law("natural_film", GOLDSTEIN, valid={"rayleigh": (0, 1e12)})
def goldstein(rayleigh: Expr, prandtl: Expr) -> Expr:
    """Laminar to turbulent, in any fluid."""
    factor = 0.701 * (1 + (0.5 / prandtl) ** Rational(10, 17)) ** Rational(-4, 9)
    return _norm(2 / log(1 + 2.7 / (factor * rayleigh**0.25)), 0.1 * rayleigh**THIRD, 12)


@law("natural_film", GOLDSTEIN, valid={"rayleigh": (1e3, 1e12), **AIR_ONLY})
def goldstein_air(rayleigh: Expr) -> Expr:
    """Laminar to turbulent, in air."""
    return _norm(2 / log(1 + 4.98 / rayleigh**0.25), 0.105 * rayleigh**THIRD, 12)


@law("natural_film", GOLDSTEIN, valid={"rayleigh": (1e3, 1e6), **AIR_ONLY})
def goldstein_air_power(rayleigh: Expr) -> Expr:
    """Laminar, in air, as one power law."""
    return 0.5503 * rayleigh**0.2364


@law("exterior", "Stefan and Boltzmann")
def radiation(surface: Expr, ambient: Expr, emissivity: Expr) -> Expr:
    """The coefficient of a grey pipe in large surroundings at the air's temperature."""
    return emissivity * STEFAN_BOLTZMANN * (surface**2 + ambient**2) * (surface + ambient)


@law("exterior", "The conduction shape factor of a cylinder under an isothermal plane")
def buried(diameter: Expr, depth: Expr, conductivity: Expr) -> Expr:
    """Resistance of the soil over a buried pipe."""
    return acosh(2 * depth / diameter) / (2 * pi * conductivity)


@law("exterior", "Morud and Simonsen (2007)")
def partly_buried(
    exposed: Expr, diameter: Expr, depth: Expr, conductivity: Expr, integral: Callable[..., Expr]
) -> Expr:
    """Resistance from the fluid outward of a partly buried pipe, from that of the exposed pipe.
    Below ground, heat also crosses the soil, along circular arcs."""
    edge = acos(2 * depth / diameter)

    def conductance(t: Expr) -> Expr:
        # The cube gathers points where the soil is thinnest.
        angle = edge + (pi - edge) * t**3
        soil = edge * (cos(edge) - cos(angle)) / (2 * pi * conductivity * sin(edge))
        return 3 * t**2 / (exposed + soil)

    return 1 / blend(integral(conductance, 0, 1), 1 / exposed, edge / pi)


def _prandtl_factor(prandtl: Expr, constant: float) -> Expr:
    return (1 + (constant / prandtl) ** Rational(9, 16)) ** Rational(-4, 9)


def _norm(first: Expr, second: Expr, power: float) -> Expr:
    return (first**power + second**power) ** (1 / power)
