"""Viscosity of a crude with a diluent, and of an emulsion.

An emulsion law gives the viscosity over that of the continuous phase, from the volume fraction of
the drops and `drop_viscosity`, theirs over the continuous phase's.
"""

from __future__ import annotations

from sympy import Expr, Rational, exp, log

from oleoduct.model.laws.sources import LAURENCIO, VILLARREAL
from oleoduct.model.laws.temperature import log10
from oleoduct.model.symbolic.catalogue import Param, law
from oleoduct.model.symbolic.smooth import blend, corner, greater

THIRD = Rational(1, 3)


def room(dispersed_fraction: Expr, packing: Expr | float) -> Expr:
    """The share of the packing limit that is left. Past the limit a check refuses the case, and
    the floor keeps the equations finite until then."""
    return greater(1 - dispersed_fraction / packing, 1e-4)


@law(
    "dilution",
    f"Kendall and Monroe (1917), as given by {LAURENCIO}",
    params={
        "molar_mass_ratio": Param("number", "The crude's molar mass over the diluent's", 1.0),
    },
    valid={"viscosity_difference": (0, 0.015)},
)
def kendall_monroe(crude: Expr, diluent: Expr, by_mass: Expr, molar_mass_ratio: Expr) -> Expr:
    """Cube roots add by mole fraction. It overstates the viscosity of a diluted heavy crude."""
    by_moles = by_mass * molar_mass_ratio / (1 - by_mass + by_mass * molar_mass_ratio)
    return blend(crude**THIRD, diluent**THIRD, by_moles) ** 3


@law("dilution", "The Refutas blending index", thinnest=2e-7)
def refutas(
    crude: Expr,
    diluent: Expr,
    by_mass: Expr,
    by_volume: Expr,
    crude_density: Expr,
    diluent_density: Expr,
) -> Expr:
    """ln ln(ν + 0.8 cSt) adds by mass fraction."""
    first = log(log(1e6 * crude / crude_density + 0.8))
    second = log(log(1e6 * diluent / diluent_density + 0.8))
    kinematic = 1e-6 * (exp(exp(blend(first, second, by_mass))) - 0.8)
    return kinematic * blend(crude_density, diluent_density, by_volume)


@law(
    "dilution",
    "Lederer (1933)",
    params={"alpha": Param("number", "Weight of the crude, fitted to one blend", high=5)},
)
def lederer(crude: Expr, diluent: Expr, by_volume: Expr, alpha: Expr) -> Expr:
    """Logarithms add by volume fraction, with the crude's weighted by alpha."""
    weight = by_volume / (alpha * (1 - by_volume) + by_volume)
    return exp(blend(log(crude), log(diluent), weight))


@law(
    "emulsion", f"Einstein (1911), as given by {VILLARREAL}", valid={"dispersed_fraction": (0, 0.2)}
)
def einstein(dispersed_fraction: Expr) -> Expr:
    """Few, rigid spheres."""
    return 1 + 2.5 * dispersed_fraction


def _mobility(drop_viscosity: Expr) -> Expr:
    return (drop_viscosity + 0.4) / (drop_viscosity + 1)


@law("emulsion", f"Taylor (1932), as given by {LAURENCIO}", valid={"dispersed_fraction": (0, 0.2)})
def taylor(dispersed_fraction: Expr, drop_viscosity: Expr) -> Expr:
    """Few drops, with circulation inside them."""
    return 1 + 2.5 * dispersed_fraction * _mobility(drop_viscosity)


@law(
    "emulsion",
    f"Richardson (1933), as given by {VILLARREAL}",
    params={"k": Param("number", "3 to 4 for water in crude", 3.5, high=20, varies=True)},
    valid={"dispersed_fraction": (0, 0.6)},
)
def richardson(dispersed_fraction: Expr, k: Expr) -> Expr:
    """Exponential in the fraction of drops."""
    return exp(k * dispersed_fraction)


@law(
    "emulsion",
    f"Hatschek (1911), as given by {LAURENCIO}",
    valid={"dispersed_fraction": (0.5, 0.9)},
    packing=lambda: 1,
)
def hatschek(dispersed_fraction: Expr) -> Expr:
    """Concentrated emulsions."""
    return 1 / room((dispersed_fraction + 1e-24) ** THIRD, 1)


@law("emulsion", f"Pal, as given by {VILLARREAL}")
def pal(dispersed_fraction: Expr, drop_viscosity: Expr) -> Expr:
    """Crowded drops of one size, with circulation inside them."""
    crowding = 2.5 * dispersed_fraction / (1 - 0.71 * dispersed_fraction)
    return exp(_mobility(drop_viscosity) * crowding)


@law(
    "emulsion",
    "Pal and Rhodes (1989)",
    params={
        "hundredfold_fraction": Param(
            "fraction", "Fraction of drops at which viscosity is 100 times greater", 0.765, high=1
        )
    },
    packing=lambda hundredfold_fraction: 1.187 * hundredfold_fraction,
)
def pal_rhodes(dispersed_fraction: Expr, hundredfold_fraction: Expr) -> Expr:
    """Dilute to concentrated emulsions, scaled by one fraction, which is best measured."""
    return room(dispersed_fraction, 1.187 * hundredfold_fraction) ** -2.492


@law(
    "inversion",
    "Arirachakaran et al. (1989)",
    valid={"viscosity": (1e-3, 2.2)},
    caution=(
        "The inversion point is estimated for oil and water with no surfactant. The asphaltenes "
        "of a heavy crude can hold water in oil to a far higher cut: measure it if you can."
    ),
)
def arirachakaran(viscosity: Expr) -> Expr:
    """The water cut at inversion, from the oil's viscosity, and never below 15 %."""
    return 0.15 + corner(0.35 - 0.1108 * log10(viscosity / 1e-3), 0.01)
