"""Friction and heat transfer at one cross-section, for any balance to call."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr

from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.geometry.duct import Duct
from oleoduct.model.hydraulics.flow import Flow
from oleoduct.model.hydraulics.slurry import PARTICLE, settling_solids
from oleoduct.model.hydraulics.wall_stress import isothermal_friction
from oleoduct.model.laws.friction import darby, mixing_loss
from oleoduct.model.paths import BORE
from oleoduct.model.symbolic.system import Check
from oleoduct.model.thermal.inner_film import InnerFilm, Place
from oleoduct.model.thermal.wall import Wall
from oleoduct.model.thermal.wall_friction import wall_factors

MIXING = "pipe.mixing_loss"


class Closures:
    """The flow of `mass_flow` at a bulk `temperature`, at a `place` on the line and in
    surroundings at `ambient`. The temperature is a symbol, and the rest any expressions in SI. No
    state of the line is read. `stored` is as for `Wall`.

    `losses` are the pressure lost in each metre, by cause, and `wall.loss` is the heat. `checks`
    go to `ModelBuilder.finish`, and `profile` is what there is to show. `neglected_friction` is
    what the wall's temperature would add to the friction, where the model leaves that out.
    """

    def __init__(
        self,
        fluid: Fluid,
        duct: Duct,
        temperature: Expr,
        mass_flow: Expr,
        ambient: Expr,
        place: Place,
        stored: Sequence[Expr] = (),
    ) -> None:
        builder = fluid.builder
        self.flow = flow = Flow(fluid, duct, temperature, mass_flow)
        isothermal, turbulent = isothermal_friction(flow)
        inner = InnerFilm(flow, turbulent, place)
        self.wall = Wall(builder, duct, temperature, ambient, inner, stored)
        self.checks: list[Check] = []
        factor, neglected = wall_factors(inner, self.wall)
        self.neglected_friction = duct.gradient(isothermal) * (neglected - 1)
        stress, shown, curve = isothermal * factor, dict[str, Expr](), flow.curve
        if PARTICLE in builder.structure:
            added, shown = settling_solids(flow, stress, self.checks)
            stress += added
        stress = builder.define("wall_stress", stress)
        self.losses = _losses(flow, stress)
        self.friction = builder.define("friction_gradient", sum(self.losses.values()))
        if curve.mixing.dissolving is not None:
            shown["extent"] = fluid.extent
        if "water" in fluid:
            shown["water_cut"] = curve.mixing.water_cut
        shear = curve.with_stress(isothermal, flow.laminar)
        curve.watch(isothermal, shear)
        self.profile = shown | {
            "density": flow.density,
            "viscosity": shear.viscosity,
            "kinematic_viscosity": shear.viscosity / flow.density,
            "reynolds": flow.reynolds,
            "critical_reynolds": flow.critical,
            "turbulence": flow.turbulence,
            "darcy": 4 * stress / flow.head,
            "wall_stress": stress,
            "wall_shear_rate": shear.rate,
            "local_flow_index": flow.flow_index,
            "friction_gradient": self.friction,
            **self.wall.shown,
        }
        if BORE not in builder.structure:
            self.profile["inner_diameter" if duct.is_round else "hydraulic_diameter"] = (
                duct.diameter
            )
        if not duct.is_round:
            self.profile |= {"kozicki_a": duct.a, "kozicki_b": duct.b}
        elif curve.yield_stress != 0:
            self.profile["plug_radius"] = duct.diameter * curve.yield_stress / (2 * isothermal)


def _losses(flow: Flow, stress: Expr) -> dict[str, Expr]:
    """Pressure lost for each metre, by cause. Fittings are spread along what they are listed in."""
    builder = flow.builder
    losses = {"friction_drop": flow.duct.gradient(stress)}
    if f"{MIXING}.a" in builder.structure:
        added = builder.apply("mixing_darcy", mixing_loss, MIXING, reynolds=flow.reynolds)
        losses["mixing_drop"] = added * flow.head / flow.diameter
    heads = [
        builder.number(f"{owner}.fittings.{name}.count")
        * builder.apply(
            f"heads_in_{name}",
            darby,
            f"{owner}.fittings.{name}",
            reynolds=flow.reynolds,
            diameter=flow.diameter,
        )
        / builder.length(stretch)
        for owner, stretch in (("pipe", "line"), ("section", "section"))
        for name in builder.structure.choice(f"{owner}.fittings", ())
    ]
    losses["fittings_drop"] = sum(heads) * flow.head
    return losses
