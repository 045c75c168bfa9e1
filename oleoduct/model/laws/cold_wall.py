"""The default laminar film and wall friction, fitted to runs of the resolved cross-section.

`viscosity_ratio` is the bulk's viscosity over the wall's, and `run_graetz` is Re Pr D/x since the
fluid was last mixed. `plug` is the yield stress over the wall stress, and `wall_plug` the same with
the yield stress at the wall's temperature. `outer_share` is the share of the whole resistance to
heat that lies beyond the film.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, Rational, exp, log, sqrt

from oleoduct.model.laws.friction import wall_viscosity
from oleoduct.model.symbolic.catalogue import law
from oleoduct.model.symbolic.smooth import blend, magnitude

SOURCE = "Fitted to runs of the resolved cross-section"
THIRD, QUARTER = Rational(1, 3), Rational(1, 4)
LEAST_PRANDTL = 50
RATIOS = (1e-3, 100)


@dataclass
class Constants:
    """`python -m benchmarks.cold_wall` fits these again, and prints them."""

    buoyancy: float = 0.446
    """Nu over Ra^¼ near the inlet, at a uniform viscosity."""
    filling: float = 0.63
    """What that gains once the core has filled with cooled fluid."""
    stiff_wall: float = 0.237
    """How a thicker fluid at the wall slows the buoyant flow."""
    stiff_entry: float = 0.195
    """The same for the forced film."""
    wall_heat: float = 0.176
    """How a better film keeps the heat of friction from the wall."""
    warm_layer: float = 0.515
    """How far that heat lifts the fluid beside the wall above the wall."""
    layer: float = 1.6
    """The drag of the cold layer on the wall."""
    slip: float = 0.566
    """How much more a thin layer lubricates than a thick one drags."""
    strata: float = 0.478
    """The drag of a stratified core."""
    channel: float = 0.00335
    """What is added as the flow keeps to the hottest stratum."""
    pool: float = 0.752
    """How much more that is over a cold, thick pool than under a hot, thin one."""
    onset: float = 0.0236
    """The film's transfer units at which the strata are half formed."""


FITTED = Constants()


Namer = Callable[[str, Expr], Expr]
"""Gives a step of a long law its own line in the printed equations."""


def _unnamed(_: str, value: Expr) -> Expr:
    return value


def _sharpness(n: Expr) -> Expr:
    """The shear rate at the wall over 8v/D, kept finite for a plug."""
    return 0.75 + 0.25 * (1 + 0.05**2) ** 0.5 / magnitude(n, 0.05)


def _thinned(x: Expr) -> Expr:
    """exp(−x) for a small x. It falls only as 1/x, so a colder wall never draws less heat."""
    return sqrt(1 + x**2) - x


@law(
    "laminar_film",
    SOURCE,
    valid={
        "prandtl": (LEAST_PRANDTL, float("inf")),
        "rayleigh": (0, 1e10),
        "viscosity_ratio": RATIOS,
        "local_flow_index": (0.2, 1.01),
        "plug": (0, 0.5),
        "wall_plug": (0, 0.8),
    },
)
def resolved_film(
    run_graetz: Expr,
    rayleigh: Expr,
    viscosity_ratio: Expr,
    local_flow_index: Expr,
    plug: Expr,
    wall_plug: Expr,
    outer_share: Expr,
    named: Namer = _unnamed,
) -> Expr:
    """The default: Graetz's entry and developed limits joined to buoyant flow, each with the
    viscosity at the wall. Buoyancy ceases in a gel."""
    n, sharpness = local_flow_index, named("sharpness", _sharpness(local_flow_index))
    thickening = sharpness * named("thickening", -log(viscosity_ratio).expand(force=True))
    # The exact effect of n at a uniform flux. At a uniform temperature it is a little weaker.
    shape = 11 * (5 * n + 1) * (3 * n + 1) / (6 * (31 * n**2 + 12 * n + 1))
    developed = named("developed_nusselt", 3.657 * shape**0.9)
    entry = named("entry_nusselt", 1.077 * (sharpness * run_graetz) ** THIRD)
    # Gnielinski's join of Graetz's limit to Lévêque's, raised towards those of a uniform flux.
    cubed = developed**3 + 0.7**3 + (entry - 0.7) ** 3
    forced = (1 + 0.193 * outer_share) * _thinned(FITTED.stiff_entry * thickening)
    yielded = (1 - plug**6) / (1 + wall_plug**2) ** QUARTER
    early = FITTED.buoyancy * rayleigh**QUARTER * yielded * _thinned(FITTED.stiff_wall * thickening)
    early = named("early_buoyant_nusselt", early)
    buoyant = early * (1 + FITTED.filling * early / (early + run_graetz / 4))
    forced, buoyant = named("forced_factor", forced), named("buoyant_nusselt", buoyant)
    return (cubed**2 * forced**6 + buoyant**6) ** Rational(1, 6)


@law("loss", SOURCE, valid={"overheat": (0, 10)})
def wall_heating(nusselt: Expr, local_flow_index: Expr) -> Expr:
    """With resolved_film: the share of the heat of friction that acts as if it were released at
    the wall."""
    return 1 / (1 + FITTED.wall_heat * nusselt / _sharpness(local_flow_index))


@law("loss", f"{SOURCE}; Sieder and Tate (1936) if turbulent", valid={"viscosity_ratio": RATIOS})
def resolved_friction(
    viscosity_ratio: Expr,
    nusselt: Expr,
    run_graetz: Expr,
    local_flow_index: Expr,
    plug: Expr,
    outer_share: Expr,
    turbulence: Expr,
    named: Namer = _unnamed,
) -> Expr:
    """The default factor on friction for a wall that is colder or hotter than the bulk. In laminar
    flow the power of the viscosity ratio grows as the cold layer and the strata form."""
    sharpness = named("sharpness", _sharpness(local_flow_index))
    thickening = named("thickening", -log(viscosity_ratio))
    root = named("cube_root_of_nusselt", nusselt**THIRD)
    layer = named("cold_layer", sharpness**2 / nusselt * exp(-FITTED.slip * sharpness * thickening))
    formed = named("strata_formed", nusselt / (nusselt + FITTED.onset * run_graetz / 4))
    skew = FITTED.channel * thickening * (1 + FITTED.pool * thickening / magnitude(thickening, 4))
    channel = skew * ((sharpness * formed * root) ** 2 * (1 - plug) * (1 + 2 * outer_share))
    channel = named("channelling", channel)
    layered = FITTED.layer * layer / (1 + 2 * layer) + FITTED.strata * formed**QUARTER / root
    laminar = named("laminar_power", layered + channel / sqrt(1 + (channel / 0.4) ** 2))
    turbulent = wall_viscosity.params["turbulent_exponent"].default
    return exp(thickening * blend(laminar, turbulent, turbulence), evaluate=False)
