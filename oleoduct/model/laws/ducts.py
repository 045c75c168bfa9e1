"""How a duct's Newtonian solution is carried over to another flow curve, and a pipe's strength.

Each method gives Kozicki's a. His b is the rest of `resistance`, which is Fanning's f Re over 16.
"""

from __future__ import annotations

from sympy import Expr

from oleoduct.model.laws.sources import VILLARREAL
from oleoduct.model.symbolic.catalogue import law


@law("duct", f"Kozicki, Chou and Tiu (1966), as given by {VILLARREAL}")
def kozicki(resistance: Expr, peak_ratio: Expr) -> Expr:
    """Kozicki's a from the peak velocity of a Newtonian fluid. Exact for a circle and a slit."""
    return resistance / (2 * peak_ratio)


@law("duct", f"Miller (1972), as given by {VILLARREAL}")
def miller(resistance: Expr) -> Expr:
    """b/a = 3, as in a round pipe."""
    return resistance / 4


@law("duct", f"Delplace and Leuliet (1995), as given by {VILLARREAL}")
def delplace_leuliet(resistance: Expr) -> Expr:
    """b/a = 3/(a + b). Exact for a circle and a slit."""
    return resistance**2 / (resistance + 3)


@law("strength", "Barlow, with the design factor of ASME B31.4", valid={"slenderness": (0, 100)})
def barlow(design_pressure: Expr, allowed_stress: Expr) -> Expr:
    """The wall's thickness over its outside diameter, for a gauge pressure."""
    return design_pressure / (2 * allowed_stress)
