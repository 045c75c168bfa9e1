"""Film coefficients from correlations, inside the pipe and outside it."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import GRAVITY
from oleoduct.model.fluid.components import Air, Water
from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.hydraulics.flow import Flow
from oleoduct.model.hydraulics.wall_stress import Turbulent
from oleoduct.model.laws.inner_films import gnielinski, mixed_convection
from oleoduct.model.laws.outer_films import churchill_bernstein, churchill_chu, radiation
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.catalogue import CATALOGUE, Law, call
from oleoduct.model.symbolic.smooth import blend, greater, magnitude

INNER, OUTER = "pipe.inner_film", "surroundings.film"

# Buoyancy never quite vanishes: its roots would have no derivative where it did.
LEAST_DIFFERENCE = 0.01
LEAST_EXPANSION = 1e-7
LEAST_SUBLAYER_REYNOLDS = 2000
"""Gnielinski's film vanishes at 1,000, which a fluid that thickens with shear could reach."""


def viscosity_ratio(flow: Flow, wall: Expr) -> Expr:
    """The bulk's apparent viscosity over that at the temperature of the wall."""
    with flow.builder.scope("at_wall"):
        there = FlowCurve(flow.fluid, wall).at(flow.laminar.argument, "laminar")
    return flow.builder.define("viscosity_ratio", flow.laminar.viscosity / there.viscosity)


def inner_film(flow: Flow, turbulent: Turbulent, wall: Expr, warming: Expr, run: Expr) -> Expr:
    """The coefficient in W/m²/K, a distance `run` from the inlet, at the temperature `wall`.
    `warming` is how far the fluid is below the temperature at which the wall would leave it."""
    builder, fluid, bulk = flow.builder, flow.fluid, flow.temperature
    slow_law = _named(builder, INNER, mixed_convection)
    fast_law = _named(builder, INNER, gnielinski)
    conductivity = fluid.conductivity(bulk, flow.curve.mixing.inverted)
    viscosity = flow.effective_viscosity
    prandtl = builder.define("prandtl", viscosity * fluid.heat_capacity(bulk) / conductivity)
    grashof = _grashof(fluid.expansion(bulk), bulk - wall, flow.diameter, viscosity / flow.density)
    # Starting a little inside the inlet keeps the entry laws finite there.
    travelled = run + 1e-6 * flow.diameter
    offered = {
        "reynolds": flow.turbulent_reynolds,
        "prandtl": prandtl,
        "grashof": builder.define("grashof", grashof),
        "graetz": builder.define("graetz", flow.reynolds * prandtl * flow.diameter / travelled),
        "darcy": turbulent.darcy,
        "warming": warming,
    }
    if "viscosity_ratio" in slow_law.arguments + fast_law.arguments:
        offered["viscosity_ratio"] = viscosity_ratio(flow, wall)
    slow = builder.apply("laminar_nusselt", slow_law, INNER, -flow.fully_turbulent, **offered)
    if slow_law.traits.mean:
        # The local value is d(x Nu)/dx, and Gz varies as 1/x.
        slope = call(slow_law.formula, offered).diff(offered["graetz"])
        slow = builder.define("local_nusselt", slow - offered["graetz"] * slope)
    if not flow.curve.newtonian:
        # Heat crosses the sublayer, whose viscosity is that at the turbulent wall stress.
        thinning = builder.define("sublayer_thinning", turbulent.wall_viscosity / viscosity)
        reynolds = greater(flow.reynolds / thinning, LEAST_SUBLAYER_REYNOLDS)
        offered["reynolds"] = builder.define("sublayer_reynolds", reynolds)
        offered["prandtl"] = builder.define("sublayer_prandtl", prandtl * thinning)
    regime = flow.partly_turbulent, flow.fully_turbulent
    fast = builder.apply("turbulent_nusselt", fast_law, INNER, *regime, **offered)
    nusselt = builder.define("nusselt", blend(slow, fast, flow.turbulence))
    return nusselt * conductivity / flow.diameter


def outer_film(builder: ModelBuilder, diameter: Expr, surface: Expr, ambient: Expr) -> Expr:
    """Forced and natural convection, joined by fourth powers, and in air radiation too."""
    in_air = builder.structure.choice("surroundings.kind") == "air"
    salinity = builder.number("surroundings.salinity", 0)
    medium = Air(builder) if in_air else Water(builder, salinity, "ambient")
    velocity = builder.number("surroundings.velocity")

    def convection(name: str, law: Law, active: Expr) -> Expr:
        weight = law.traits.surface_weight
        with builder.scope("outside"):
            film = builder.define("film_temperature", blend(ambient, surface, weight))
            kinematic = medium.viscosity(film) / medium.density(film)
            reynolds = builder.define("reynolds", magnitude(velocity * diameter / kinematic, 1e-6))
            prandtl = builder.define("prandtl", _prandtl(medium, film))
            grashof = _grashof(medium.expansion(film), surface - ambient, diameter, kinematic)
            grashof = builder.define("grashof", grashof)
            conductivity = medium.conductivity(film)
        offered = {
            "reynolds": reynolds,
            "prandtl": prandtl,
            "grashof": grashof,
            "rayleigh": grashof * prandtl,
            "peclet": reynolds * prandtl,
        }
        if "surface_prandtl" in law.arguments:
            with builder.scope("at_surface"):
                offered["surface_prandtl"] = _prandtl(medium, surface)
        nusselt = builder.apply(f"{name}_nusselt", law, OUTER, active, **offered)
        return nusselt * conductivity / diameter

    forced = convection("forced", _named(builder, OUTER, churchill_bernstein), velocity)
    natural = convection("natural", _named(builder, OUTER, churchill_chu), sp.S.One)
    film = builder.define("convection_film", (forced**4 + natural**4) ** sp.Rational(1, 4))
    if not in_air:
        return film
    emissivity = builder.number("surroundings.emissivity")
    radiating = {"surface": surface, "ambient": ambient, "emissivity": emissivity}
    return film + builder.apply("radiation_film", radiation, "surroundings.emissivity", **radiating)


def _named(builder: ModelBuilder, path: str, default: Law) -> Law:
    """The correlation that the case names in the default's place, if any."""
    family = CATALOGUE[default.family]
    named = builder.structure.choice(path, ())
    return next((family[name] for name in named if name in family), default)


def _prandtl(medium: Air | Water, temperature: Expr) -> Expr:
    diffusion = medium.conductivity(temperature) / medium.heat_capacity(temperature)
    return medium.viscosity(temperature) / diffusion


def _grashof(expansion: Expr, difference: Expr, diameter: Expr, kinematic: Expr) -> Expr:
    buoyancy = magnitude(expansion, LEAST_EXPANSION) * magnitude(difference, LEAST_DIFFERENCE)
    return GRAVITY * buoyancy * diameter**3 / kinematic**2
