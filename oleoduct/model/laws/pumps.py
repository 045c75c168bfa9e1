"""A centrifugal pump on a viscous liquid."""

from __future__ import annotations

from sympy import Expr, pi, sqrt

from oleoduct.model.laws.temperature import log10
from oleoduct.model.symbolic.catalogue import law
from oleoduct.model.symbolic.smooth import greater

HYDRAULIC_INSTITUTE = "ANSI/HI 9.6.7"


@law(
    "pump",
    HYDRAULIC_INSTITUTE,
    valid={"viscosity_parameter": (0, 40), "kinematic_viscosity": (0, 4e-3)},
)
def viscosity_parameter(kinematic_viscosity: Expr, head: Expr, flow: Expr, speed: Expr) -> Expr:
    """B, from the head of one stage and the flow at best efficiency on water."""
    viscosity = sqrt(1e6 * kinematic_viscosity)
    return 16.5 * viscosity * head**0.0625 / ((3600 * flow) ** 0.375 * (60 * speed) ** 0.25)


@law("pump", HYDRAULIC_INSTITUTE)
def flow_correction(b: Expr) -> Expr:
    """The viscous flow over the flow on water."""
    return 2.71 ** (-0.165 * log10(greater(b, 1)) ** 3.15)


@law("pump", HYDRAULIC_INSTITUTE)
def head_correction(flow_factor: Expr, flow_ratio: Expr) -> Expr:
    """The viscous head over the head on water, at a flow relative to that of best efficiency."""
    return 1 - (1 - flow_factor) * (flow_ratio + 1e-12) ** 0.75


@law("pump", HYDRAULIC_INSTITUTE)
def efficiency_correction(b: Expr) -> Expr:
    """The viscous efficiency over the efficiency on water."""
    return greater(b, 1) ** (-0.0547 * greater(b, 1) ** 0.69)


@law("pump", "Walker and Goulas (1984), as given by Sery, Kabamba and Slatter (2006)")
def impeller_shear_rate(speed: Expr) -> Expr:
    """The shear rate at which a non-Newtonian fluid's viscosity is taken: twice the shaft's angular
    speed."""
    return 4 * pi * speed
