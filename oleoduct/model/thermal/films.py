"""The film outside the pipe, and what the inner film shares with it."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import GRAVITY
from oleoduct.model.fluid.components import Air, Water
from oleoduct.model.laws.outer_films import churchill_bernstein, churchill_chu, radiation
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.catalogue import CATALOGUE, Law
from oleoduct.model.symbolic.smooth import blend, greater, magnitude

INNER, OUTER = "pipe.inner_film", "surroundings.film"

# Buoyancy never quite vanishes: its roots would have no derivative where it did.
LEAST_DIFFERENCE = 0.01
LEAST_EXPANSION = 1e-7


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
            expansion = medium.expansion(film)
            if not in_air:
                expansion = _across_layer(builder, expansion, medium.expansion(ambient))
            buoyancy = grashof(expansion, diameter, kinematic, surface - ambient)
            buoyancy = builder.define("grashof", buoyancy)
            conductivity = medium.conductivity(film)
        offered = {
            "reynolds": reynolds,
            "prandtl": prandtl,
            "grashof": buoyancy,
            "rayleigh": buoyancy * prandtl,
            "peclet": reynolds * prandtl,
        }
        if "surface_prandtl" in law.arguments:
            with builder.scope("at_surface"):
                offered["surface_prandtl"] = _prandtl(medium, surface)
        nusselt = builder.apply(f"{name}_nusselt", law, OUTER, active, **offered)
        return nusselt * conductivity / diameter

    forced = convection("forced", named_law(builder, OUTER, churchill_bernstein), velocity)
    natural = convection("natural", named_law(builder, OUTER, churchill_chu), sp.S.One)
    film = builder.define("convection_film", (forced**4 + natural**4) ** sp.Rational(1, 4))
    if not in_air:
        return film
    emissivity = builder.number("surroundings.emissivity")
    radiating = {"surface": surface, "ambient": ambient, "emissivity": emissivity}
    return film + builder.apply("radiation_film", radiation, "surroundings.emissivity", **radiating)


def named_law(builder: ModelBuilder, path: str, default: Law) -> Law:
    """The correlation that the case names in the default's place, if any."""
    family = CATALOGUE[default.family]
    named = builder.structure.choice(path, ())
    return next((family[name] for name in named if name in family), default)


def _across_layer(builder: ModelBuilder, at_film: Expr, at_ambient: Expr) -> Expr:
    """The mean size of the expansion across the boundary layer, if it is linear there.

    That is its size at the film temperature, unless the layer holds water at its densest. Taken at
    one temperature it would vanish there, and one flow of heat would have three surface
    temperatures.
    """
    at_film = builder.define("film_expansion", at_film)
    reach = builder.define("expansion_reach", magnitude(at_film - at_ambient, LEAST_EXPANSION))
    size = magnitude(at_film, LEAST_EXPANSION)
    return builder.define("mean_expansion", size + greater(reach - size, 0) ** 2 / (2 * reach))


def _prandtl(medium: Air | Water, temperature: Expr) -> Expr:
    diffusion = medium.conductivity(temperature) / medium.heat_capacity(temperature)
    return medium.viscosity(temperature) / diffusion


def grashof(expansion: Expr, diameter: Expr, kinematic: Expr, *differences: Expr) -> Expr:
    """Several differences in temperature add as squares."""
    difference = sp.sqrt(sum(each**2 for each in differences) + LEAST_DIFFERENCE**2)
    buoyancy = magnitude(expansion, LEAST_EXPANSION) * difference
    return GRAVITY * buoyancy * diameter**3 / kinematic**2
