"""Flow through one cross-section: its regime, and the stress at the wall."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import TURBULENT_REYNOLDS
from oleoduct.model.flow_curve import FlowCurve
from oleoduct.model.fluid import Fluid
from oleoduct.model.laws.friction import colebrook, dodge_metzner, kinetic_energy
from oleoduct.model.smooth import greater, lesser, ramp, step
from oleoduct.model.system import Check

FRICTION = "pipe.friction"
LEAST_TURBULENT_REYNOLDS = 1000
"""Below this the turbulent laws have no weight, and are held here so that they stay finite."""


class Flow:
    def __init__(self, fluid: Fluid, temperature: Expr, mass_flow: Expr, diameter: Expr) -> None:
        self.fluid, self.temperature, self.diameter = fluid, temperature, diameter
        self.block = block = fluid.block
        self.curve = FlowCurve(fluid, temperature)
        self.density = fluid.density(temperature)
        self.velocity = block.define(
            "velocity", 4 * mass_flow / (sp.pi * diameter**2 * self.density)
        )
        # A slurry law adds to the friction of the liquid alone.
        self.carrier_density = self.density
        if "solids" in fluid:
            solids = self.curve.mixing.solids_fraction
            liquid = self.density * (1 - fluid.shares["solids"]) / (1 - solids)
            self.liquid_density = block.define("liquid_density", liquid)
            if "fluid.solids.friction.law" in block.spec:
                self.carrier_density = self.liquid_density
        self.head = block.define("velocity_head", self.carrier_density * self.velocity**2 / 2)
        nominal = block.define("nominal_shear_rate", 8 * self.velocity / diameter)
        self.laminar = self.curve.laminar(nominal)
        carried = self.curve.carried
        index = 1 if self.curve.newtonian else carried / (4 * self.laminar.rate - 3 * carried)
        self.flow_index = block.define("local_flow_index", index)
        self.effective_viscosity = block.define(
            "effective_viscosity", self.laminar.stress / nominal
        )
        self.reynolds = block.define("reynolds", 16 * self.head / self.laminar.stress)
        self.critical = block.define("critical_reynolds", 2100 + 875 * (1 - self.flow_index))
        progress = (self.reynolds - self.critical) / (TURBULENT_REYNOLDS - self.critical)
        self.turbulence = block.define(
            "turbulence", step(block.define("transition", progress), 0, 1)
        )
        self.turbulent_reynolds = block.define(
            "turbulent_reynolds", greater(self.reynolds, LEAST_TURBULENT_REYNOLDS)
        )
        # Each is positive where it holds, and smooth, so that its edge can be interpolated.
        self.fully_turbulent = self.reynolds / TURBULENT_REYNOLDS - 1
        self.partly_turbulent = self.reynolds / self.critical - 1

    def kinetic_energy(self) -> Expr:
        """Kinetic energy for each kilogram that passes."""
        factor = self.block.apply(
            "kinetic_energy_factor",
            kinetic_energy,
            local_flow_index=self.flow_index,
            turbulence=self.turbulence,
        )
        return factor * self.velocity**2 / 2

    def friction(self) -> tuple[Expr, Expr]:
        """The stress at the wall in the regime that holds, and the turbulent Darcy factor."""
        block, laminar = self.block, self.laminar.stress
        darcy = self._turbulent_darcy()
        excess = block.define("turbulent_excess", darcy * self.head / (4 * laminar) - 1)
        stress = block.define(
            "isothermal_stress", laminar * (1 + self.turbulence * ramp(excess, 0.01))
        )
        between = lesser(self.partly_turbulent, -self.fully_turbulent)
        message = (
            "The flow is transitional {where}. Friction and the inner film there are blends of "
            "the laminar and turbulent laws, and a real line may flip between the two."
        )
        block.check(stress, Check("transition", message, between))
        own = block.spec.choice(f"{FRICTION}.law") == "formula"
        if own:
            message = "its formula gives no positive Darcy factor {where}. Check it and its signs."
            block.check(
                stress, Check("unphysical_friction", message, -darcy, fatal=True, path=FRICTION)
            )
        if own or not self.curve.newtonian:
            mend = "For a yield-stress fluid, try pipe.friction = 'wilson_thomas'."
            message = (
                "The turbulent law gives less friction than laminar flow would {where}, so the "
                f"laminar friction is kept there. {'Check the formula.' if own else mend}"
            )
            floored = lesser(self.fully_turbulent, 0.01 - excess)
            block.check(stress, Check("friction_floor", message, floored))
        return stress, darcy

    def _turbulent_darcy(self) -> Expr:
        block = self.block
        if f"{FRICTION}.law" in block.spec:
            law = block.chosen("friction", f"{FRICTION}.law")
        else:
            law = colebrook if self.curve.newtonian else dodge_metzner
        roughness = block.number("pipe.roughness")
        offered = {
            "reynolds": self.turbulent_reynolds,
            "relative_roughness": roughness / self.diameter,
            "local_flow_index": self.flow_index
            if self.curve.newtonian
            else greater(self.flow_index, 0.01),
        }
        if "darcy" not in law.arguments:
            darcy = block.apply(
                "turbulent_darcy",
                law,
                FRICTION,
                self.partly_turbulent,
                self.fully_turbulent,
                **offered,
            )
        else:
            unknown, darcy, at_the_wall = self._unknown_darcy(law.traits.get("at_the_wall", False))
            given = block.apply(
                "inverse_root_darcy",
                law,
                FRICTION,
                self.partly_turbulent,
                self.fully_turbulent,
                darcy=darcy,
                **offered,
                **at_the_wall,
            )
            block.require(unknown, (1 / sp.sqrt(darcy) - given) / 8)
        if law.traits.get("smooth"):
            message = (
                f"The {law.name} law is for smooth pipes, and ignores pipe.roughness {{where}}."
            )
            block.check(
                darcy,
                Check("roughness_ignored", message, lesser(self.partly_turbulent, 1e9 * roughness)),
            )
        return darcy

    def _unknown_darcy(self, at_the_wall: bool) -> tuple[sp.Symbol, Expr, dict[str, Expr]]:
        block = self.block
        if not at_the_wall:
            guess = sp.log(0.18) - 0.2 * sp.log(self.turbulent_reynolds, evaluate=False)
            unknown = block.unknown("ln_turbulent_darcy", guess)
            return unknown, block.define("turbulent_darcy", sp.exp(unknown, evaluate=False)), {}
        head = self.head * self.turbulent_reynolds / self.reynolds
        unknown, wall = self.curve.unknown("turbulent", self.laminar.argument)
        mass_flux = sp.sqrt(2 * self.carrier_density * head)
        offered = {
            "wall_reynolds": mass_flux * self.diameter / wall.viscosity,
            "area_ratio": block.define("area_ratio", self.curve.area_ratio(wall)),
            "plug": lesser(self.curve.yield_stress / wall.stress, 1 - 1e-14),
        }
        return unknown, block.define("turbulent_darcy", 4 * wall.stress / head), offered
