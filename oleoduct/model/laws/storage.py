"""What a line needs in time alone: the film of a fluid at rest, and what its wall stores."""

from __future__ import annotations

import math

from sympy import Expr, Rational, log

from oleoduct.model.symbolic.catalogue import law
from oleoduct.model.symbolic.smooth import blend, step

CONDUCTION_NUSSELT = 5.783
"""The square of the first zero of J₀: the slowest mode of a solid cylinder."""
STEEL = 7850, 480
SOIL = 1800, 1000
"""Each is a density in kg/m³ and a heat capacity in J/kg/K."""
_FOAM = 50, 1400
_BETTER_CONDUCTORS = (((0.08, 0.15), (1000, 1800)), ((0.6, 1), (2300, 900)), ((5, 10), STEEL))
"""Plastic, concrete and steel, each with the conductivities over which it takes over."""
_TYPICAL = "Round figures for foam, plastic, concrete and steel"


@law(
    "storage",
    "Runs of the resolved cross-section, joined to a solid cylinder's conduction",
    valid={"rayleigh": (0, 1e12)},
)
def standing_film(rayleigh: Expr) -> Expr:
    """The Nusselt number of a fluid at rest: natural convection, or conduction in a gel."""
    return (CONDUCTION_NUSSELT**4 + 0.55**4 * rayleigh) ** Rational(1, 4)


@law("storage", "The scales of a laminar buoyant layer")
def buoyant_shear_rate(rayleigh: Expr, diffusivity: Expr, diameter: Expr) -> Expr:
    """With standing_film: the shear rate at which a flow curve is read. A gel then stops convecting
    once its yield stress passes about 3 % of ρ g β ΔT D."""
    return diffusivity / diameter**2 * (1 + rayleigh ** Rational(3, 4) / 3)


@law("storage", _TYPICAL)
def typical_density(conductivity: Expr) -> Expr:
    """The density of a layer that gives none, estimated from its conductivity."""
    return _typical(conductivity, 0)


@law("storage", _TYPICAL)
def typical_heat_capacity(conductivity: Expr) -> Expr:
    """The heat capacity of a layer that gives none, estimated from its conductivity."""
    return _typical(conductivity, 1)


def _typical(conductivity: Expr, column: int) -> Expr:
    value = _FOAM[column]
    for band, material in _BETTER_CONDUCTORS:
        value = blend(value, material[column], step(log(conductivity), *map(math.log, band)))
    return value
