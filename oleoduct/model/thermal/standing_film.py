"""The film between a fluid at rest and the wall."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.laws.storage import buoyant_shear_rate, standing_film
from oleoduct.model.thermal.films import grashof


@dataclass(frozen=True)
class StandingFilm:
    fluid: Fluid
    diameter: Expr
    bulk: Expr

    def coefficient(self, wall: Expr) -> Expr:
        """In W/m²/K, with the fluid's properties midway between the bulk and the `wall`."""
        fluid, builder, diameter = self.fluid, self.fluid.builder, self.diameter
        with builder.scope("in_film"):
            film = builder.define("temperature", (self.bulk + wall) / 2)
            curve, density = FlowCurve(fluid, film), fluid.density(film)
            conductivity = fluid.conductivity(film, curve.mixing.inverted)
            capacity = density * fluid.heat_capacity(film)
        diffusivity = builder.define("diffusivity", conductivity / capacity)
        if curve.newtonian:
            viscosity = curve.at(sp.S.One, "buoyant").viscosity
        else:
            guess = curve.typical_viscosity if curve.takes_stress else sp.S.One
            logarithm, shear = curve.unknown("buoyant", guess)
            viscosity = shear.viscosity
        kinematic = builder.define("kinematic_viscosity_in_film", viscosity / density)
        buoyancy = grashof(fluid.expansion(self.bulk), diameter, kinematic, self.bulk - wall)
        rayleigh = builder.define("rayleigh", buoyancy * kinematic / diffusivity)
        if not curve.newtonian:
            offered = {"rayleigh": rayleigh, "diffusivity": diffusivity, "diameter": diameter}
            rate = builder.apply("stirring_rate", buoyant_shear_rate, **offered)
            builder.require(logarithm, sp.log(shear.rate / rate, evaluate=False))
        return builder.apply("nusselt", standing_film, rayleigh=rayleigh) * conductivity / diameter
