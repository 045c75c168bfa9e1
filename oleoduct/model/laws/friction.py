"""Darcy factors of turbulent flow, and the losses that are added on request.

A law that takes `darcy` is implicit, and returns its own value of 1/√darcy.
"""

from __future__ import annotations

import math

from sympy import Expr, exp, log, sqrt

from oleoduct.model.constants import INCH
from oleoduct.model.laws.sources import (
    HERRERA,
    LAURENCIO,
    LAURENCIO_ET_AL,
    PANIAGUA,
    USER,
    VILLARREAL,
)
from oleoduct.model.laws.temperature import log10
from oleoduct.model.symbolic.catalogue import Param, law
from oleoduct.model.symbolic.smooth import blend, greater

ROUGH_PIPES = {"reynolds": (4e3, 1e8), "relative_roughness": (0, 0.05)}
LEAST_MEASURED_INDEX = 0.36


@law("friction", f"Colebrook (1939), after {PANIAGUA}", valid=ROUGH_PIPES)
def colebrook(darcy: Expr, reynolds: Expr, relative_roughness: Expr) -> Expr:
    """Smooth to fully rough pipes. The default for a Newtonian fluid."""
    return -2 * log10(relative_roughness / 3.7 + 2.51 / (reynolds * sqrt(darcy)))


def _smooth_power_law(darcy: Expr, reynolds: Expr, n: Expr) -> Expr:
    return (4 / n**0.75 * (log10(reynolds) + (1 - n / 2) * log10(darcy / 4)) - 0.4 / n**1.2) / 2


def _thickened_sublayer(area_ratio: Expr, plug: Expr | int) -> Expr:
    """What Wilson and Thomas add to 1/√darcy of a Newtonian fluid with the wall's viscosity."""
    blunting = -2.5 * log(1 - plug) - 2.5 * plug * (1 + plug / 2)
    return (11.6 * (area_ratio - 1) - 2.5 * log(area_ratio) - blunting) / math.sqrt(8)


def _roughened(smooth: Expr, relative_roughness: Expr) -> Expr:
    """1/√darcy of a smooth pipe, joined to that of a fully rough one as Colebrook joined them."""
    return -2 * log10(relative_roughness / 3.7 + exp(-math.log(10) * smooth / 2, evaluate=False))


@law(
    "friction",
    f"Dodge and Metzner (1959), as given by {VILLARREAL}, with roughness in the manner of Reed and "
    "Pilehvari (1993)",
    valid={
        "reynolds": (2900, 36_000),
        "local_flow_index": (LEAST_MEASURED_INDEX, 1),
        "relative_roughness": (0, 0.05),
    },
    least_index=LEAST_MEASURED_INDEX,
)
def dodge_metzner(
    darcy: Expr, reynolds: Expr, local_flow_index: Expr, relative_roughness: Expr
) -> Expr:
    """The default for a power law. For any other curve, n′ and K′ are those at the turbulent wall
    stress."""
    return _roughened(_smooth_power_law(darcy, reynolds, local_flow_index), relative_roughness)


@law("friction", "Wilson and Thomas (1985)")
def wilson_thomas(darcy: Expr, wall_reynolds: Expr, area_ratio: Expr, plug: Expr) -> Expr:
    """Smooth pipes, for any flow curve, by the thickening of the viscous sublayer."""
    newtonian = 2.5 * log(wall_reynolds * sqrt(darcy / 8)) / math.sqrt(8)
    return newtonian + _thickened_sublayer(area_ratio, plug)


@law(
    "friction",
    "Wilson and Thomas (1985) for the yield stress, added here to Dodge and Metzner (1959)",
    valid={"mean_flow_index": (LEAST_MEASURED_INDEX, 1), "relative_roughness": (0, 0.05)},
)
def anchored_wilson_thomas(
    darcy: Expr,
    wall_reynolds: Expr,
    area_ratio: Expr,
    plug: Expr,
    mean_flow_index: Expr,
    relative_roughness: Expr,
) -> Expr:
    """The default for a yield stress and for every curve but a power law, in smooth or rough pipe.
    It tends to dodge_metzner as the curve tends to a power law, and so to Colebrook."""
    # Below an index of 0.2, Dodge and Metzner's friction is less than laminar.
    n = greater(mean_flow_index, 0.2)
    # Metzner and Reed's number, for the power law that has this stress and viscosity at the wall.
    reynolds = (
        wall_reynolds * (64 / (darcy * wall_reynolds)) ** (1 - n) * (4 * n / (3 * n + 1)) ** n
    )
    yielding = _thickened_sublayer(area_ratio, plug) - _thickened_sublayer(2 / (1 + n), 0)
    return _roughened(_smooth_power_law(darcy, reynolds, n) + yielding, relative_roughness)


@law("friction", f"Blasius (1913), after {PANIAGUA}", valid={"reynolds": (3e3, 1e5)})
def blasius(reynolds: Expr) -> Expr:
    """Smooth pipes at moderate Reynolds numbers."""
    return 0.3164 / reynolds**0.25


@law(
    "friction",
    f"Drew, Koo and McAdams, as given by {PANIAGUA}",
    valid={"reynolds": (3e3, 1e6)},
)
def drew(reynolds: Expr) -> Expr:
    """Smooth pipes."""
    return 0.0056 + 0.5 / reynolds**0.32


@law(
    "friction",
    f"Petukhov (1970), as given by {PANIAGUA}",
    valid={"reynolds": (3e3, 5e6)},
)
def petukhov(reynolds: Expr) -> Expr:
    """Smooth pipes."""
    return (0.790 * log(reynolds) - 1.64) ** -2


@law("friction", f"Zigrang and Sylvester (1982), after {PANIAGUA}", valid=ROUGH_PIPES)
def zigrang_sylvester(reynolds: Expr, relative_roughness: Expr) -> Expr:
    """An explicit approximation to Colebrook."""
    rough = relative_roughness / 3.7
    return (2 * log10(rough - 5.02 / reynolds * log10(rough + 13 / reynolds))) ** -2


@law(
    "friction",
    f"Swamee and Jain (1976), after {HERRERA}",
    valid={"reynolds": (5e3, 1e8), "relative_roughness": (0, 0.05)},
)
def swamee_jain(reynolds: Expr, relative_roughness: Expr) -> Expr:
    """An explicit approximation to Colebrook."""
    return 0.25 / log10(relative_roughness / 3.7 + 5.74 / reynolds**0.9) ** 2


@law(
    "friction",
    USER,
    variables={
        "reynolds": "reynolds",
        "relative_roughness": "relative_roughness",
        "flow_index": "local_flow_index",
    },
)
def formula(expression: Expr) -> Expr:
    """Your own `expression` for the Darcy factor, in reynolds, relative_roughness, flow_index and
    your `constants`."""
    return expression


@law(
    "loss",
    LAURENCIO_ET_AL,
    params={
        "a": Param("number", "Coefficient of the added Darcy factor", 0.14, closed=True),
        "b": Param("number", "Power of the Reynolds number", 0.2, low=-1, high=2),
    },
    valid={"reynolds": (16, 285)},
)
def mixing_loss(reynolds: Expr, a: Expr, b: Expr) -> Expr:
    """An added Darcy factor for mixing between layers. The defaults are for one 11 °API crude."""
    return a / reynolds**b


@law(
    "loss",
    "Sieder and Tate (1936)",
    params={
        "laminar_exponent": Param("number", "Power in laminar flow", 0.25, closed=True, high=1),
        "turbulent_exponent": Param("number", "Power in turbulent flow", 0.14, closed=True, high=1),
    },
    valid={"viscosity_ratio": (0.0044, 9.75)},
)
def wall_viscosity(
    viscosity_ratio: Expr, turbulence: Expr, laminar_exponent: Expr, turbulent_exponent: Expr
) -> Expr:
    """The factor on friction for a wall that is colder or hotter than the bulk."""
    return viscosity_ratio ** -blend(laminar_exponent, turbulent_exponent, turbulence)


@law(
    "loss",
    "Darby's 3-K method, with the constants of the fluids library",
    params={
        "k1": Param("number", "Laminar constant", closed=True),
        "ki": Param("number", "Turbulent constant", closed=True),
        "kd": Param("number", "Size constant, in inches^0.3", closed=True),
    },
)
def darby(reynolds: Expr, diameter: Expr, k1: Expr, ki: Expr, kd: Expr) -> Expr:
    """Velocity heads lost in a fitting, in laminar or turbulent flow. The bore stands for the
    nominal size."""
    return k1 / reynolds + ki * (1 + kd / (diameter / INCH) ** 0.3)


@law("loss", f"The power-law velocity profile, as given by {LAURENCIO}")
def kinetic_energy(local_flow_index: Expr, turbulence: Expr) -> Expr:
    """Kinetic energy over that of a flat profile: 2 in Newtonian laminar flow, 1 in turbulent."""
    n = local_flow_index
    return blend(3 * (3 * n + 1) ** 2 / ((2 * n + 1) * (5 * n + 3)), 1, turbulence)
