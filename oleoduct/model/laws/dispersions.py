"""Solids in a liquid: how they thicken it, settle, add friction and dissolve."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sympy import Expr, exp, log, sqrt

from oleoduct.model.constants import GRAVITY
from oleoduct.model.laws import mixtures
from oleoduct.model.laws.mixtures import room
from oleoduct.model.laws.sources import HERRERA, LAURENCIO
from oleoduct.model.symbolic.catalogue import Param, law
from oleoduct.model.symbolic.smooth import TABLE_BAND, corner, step

TURBULENT_CARRIER = {"reynolds": (4e3, math.inf)}

einstein = law("dispersion", mixtures.einstein.source, valid=mixtures.einstein.valid)(
    mixtures.einstein.formula
)


@law(
    "dispersion",
    f"Mori and Ototake (1956), as given by {LAURENCIO}",
    valid={"dispersed_fraction": (0, 0.1)},
    packing=lambda: 0.52,
)
def mori_ototake(dispersed_fraction: Expr) -> Expr:
    """Spheres that pack at 52 % by volume."""
    return 1 + 3 * dispersed_fraction / room(dispersed_fraction, 0.52)


@law(
    "dispersion",
    "Krieger and Dougherty (1959)",
    params={
        "max_packing": Param("fraction", "Volume fraction at which flow stops", 0.64, high=1),
        "intrinsic_viscosity": Param("number", "2.5 for spheres", 2.5, high=50, varies=True),
    },
    packing=lambda max_packing: max_packing,
)
def krieger_dougherty(
    dispersed_fraction: Expr, max_packing: Expr, intrinsic_viscosity: Expr
) -> Expr:
    """Dilute suspensions up to their packing limit."""
    return room(dispersed_fraction, max_packing) ** (-intrinsic_viscosity * max_packing)


@law(
    "dispersion",
    HERRERA,
    params={
        "critical_fraction": Param(
            "fraction", "Mass fraction at which the regime changes", high=1, varies=True
        ),
        "dilute_slope": Param("number", "Slope below it", closed=True, varies=True),
        "concentrated_slope": Param("number", "Slope above it", closed=True, varies=True),
    },
    valid={"solids_mass_fraction": (0, 0.21)},
)
def herrera(
    solids_mass_fraction: Expr,
    critical_fraction: Expr,
    dilute_slope: Expr,
    concentrated_slope: Expr,
) -> Expr:
    """Two straight lines in the mass fraction, dilute and concentrated, joined over ±0.5 %."""
    beyond = corner(solids_mass_fraction - critical_fraction, 0.005)
    return 1 + dilute_slope * solids_mass_fraction + (concentrated_slope - dilute_slope) * beyond


@law(
    "solids",
    f"Govier and Aziz (1977), as given by {HERRERA}",
    valid={"particle_reynolds": (0, 2e5)},
)
def settling(archimedes: Expr) -> Expr:
    """Reynolds number of a falling sphere, whose drag is the greatest of 24/Re, 30/Re^0.625 and
    0.44."""
    weight = log(4 * archimedes / 3)
    stokes = weight - math.log(24)
    intermediate = (weight - math.log(30)) / 1.375
    newton = (weight - math.log(0.44)) / 2
    return exp(_least(_least(stokes, intermediate), newton), evaluate=False)


@law("solids", f"Zandi and Govatos (1967), as given by {HERRERA}", valid=TURBULENT_CARRIER)
def zandi_govatos(dispersed_fraction: Expr, diameter: Expr, buoyancy: Expr, drag: Expr) -> Expr:
    """The velocity below which solids deposit."""
    return sqrt(40 * dispersed_fraction * diameter * GRAVITY * buoyancy / sqrt(drag))


@law(
    "solids",
    f"First-order kinetics, fitted to the measurements of {HERRERA}",
    params={
        "rate": Param("rate", "Inverse of the time to dissolve", closed=True, varies=True),
        "final_ratio": Param("number", "Final viscosity over the first", varies=True),
        "initial_extent": Param("fraction", "Extent at the inlet", 0.0, closed=True, high=1),
    },
)
def redissolution(extent: Expr, final_ratio: Expr) -> Expr:
    """Thickening as solids dissolve, with d(extent)/dt = rate × (1 − extent)."""
    return 1 + (final_ratio - 1) * extent


@law(
    "slurry",
    f"Durand (1952), as given by {HERRERA}",
    params={"k": Param("number", "80 to 150", 82.0)},
    valid=TURBULENT_CARRIER,
)
def durand(fanning: Expr, dispersed_fraction: Expr, froude: Expr, drag: Expr, k: Expr) -> Expr:
    """The Fanning factor that heterogeneous flow adds to the carrier's."""
    return fanning * k * dispersed_fraction * (froude * sqrt(drag)) ** -1.5


# The least particle Reynolds number is that of 30 µm sand in water.
TURIAN_RANGE = {
    **TURBULENT_CARRIER,
    "dispersed_fraction": (0, 0.42),
    "particle_reynolds": (0.02, math.inf),
}

# By flow pattern: stationary bed (0), moving bed, heterogeneous, pseudo-homogeneous (3).
_TURIAN_POWERS = (
    (0.7389, 0.7717, -0.4054, -1.096),
    (1.018, 1.046, -0.4213, -1.354),
    (0.8687, 1.2, -0.1677, -0.6938),
    (0.5024, 1.428, 0.1516, -0.3531),
)


def _turian(factors: Sequence[float], *groups: Expr) -> tuple[Expr, Expr]:
    """The added Fanning factor and the number of the pattern. Patterns change where laws meet."""
    stationary, moving, *suspended = (
        math.log(factor) + sum(p * log(group) for p, group in zip(powers, groups, strict=True))
        for factor, powers in zip(factors, _TURIAN_POWERS, strict=True)
    )
    added, pattern = _least(stationary, moving), step(stationary - moving, -1e-6, 1e-6)
    for number, line in enumerate(suspended, 2):
        pattern += step(line - added, -1e-6, 1e-6) * (number - pattern)
        added += corner(line - added, TABLE_BAND)
    return exp(added, evaluate=False), pattern


def _declare_turian(
    name: str, source: str, summary: str, factors: Sequence[float], whole: int
) -> None:
    """`whole` is the concentration of pure solid in the unit that the factors take."""

    def added(dispersed_fraction: Expr, fanning: Expr, drag: Expr, froude: Expr) -> Expr:
        return _turian(factors, whole * dispersed_fraction, fanning, drag, froude)[0]

    def pattern(dispersed_fraction: Expr, fanning: Expr, drag: Expr, froude: Expr) -> Expr:
        return _turian(factors, whole * dispersed_fraction, fanning, drag, froude)[1]

    added.__doc__ = summary
    law("slurry", source, name=name, valid=TURIAN_RANGE, pattern=pattern)(added)


# Each factor of 1987 is that of 1977 times 100 to the power of the concentration. So they are one
# law, and the first set takes per cent: with a fraction it gives 10 to 110 times too little.
_declare_turian(
    "turian_1977",
    f"Turian and Yuan (1977), after {HERRERA}",
    "The Fanning factor added to the carrier's in each of four flow patterns. Its constants take "
    "the concentration in per cent.",
    (0.4036, 0.9857, 0.5513, 0.8444),
    whole=100,
)
_declare_turian(
    "turian_1987",
    f"Turian, Hsu and Ma (1987), as given by {HERRERA}",
    "The same law to four figures, with the constants restated for a volume fraction.",
    (12.127, 107.09, 30.115, 8.538),
    whole=1,
)


def _least(first: Expr, second: Expr) -> Expr:
    return first - corner(first - second, TABLE_BAND)
