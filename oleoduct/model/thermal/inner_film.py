"""The film between the fluid and the wall, in every regime."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.hydraulics.flow import Flow
from oleoduct.model.hydraulics.wall_stress import Turbulent
from oleoduct.model.laws.cold_wall import FITTED, resolved_film, wall_heating
from oleoduct.model.laws.inner_films import gnielinski
from oleoduct.model.symbolic.catalogue import call
from oleoduct.model.symbolic.smooth import blend, greater, step
from oleoduct.model.thermal.films import INNER, grashof, named_law

LEAST_SUBLAYER_REYNOLDS = 2000
"""Gnielinski's film vanishes at 1,000, which a fluid that thickens with shear could reach."""
FIRST_NUSSELT, FIRST_FILM = 20, 50
GREATEST_OVERHEAT = 30
"""Kelvins. Oil that friction warms so far is much thinner, and makes little more heat."""
SPREAD = 2.288
"""With this, the mean of x^(-1/3) over the spread distance is what it is over the true one."""


class Place(NamedTuple):
    """Distances in m. A run is the pipe over which one cold layer grows, from well-mixed fluid."""

    from_inlet: Expr
    into_run: Expr
    run_length: Expr

    @property
    def spread(self) -> Expr:
        """The distance into the run, eased to start from a tenth of its length. The true entry is
        singular, and to follow it takes twenty times as long."""
        return self.run_length * sp.exp(SPREAD * (self.into_run / self.run_length - 1))


class Surface(NamedTuple):
    """The wetted surface. `inner_share` is the share of the whole resistance that its `film` has,
    and `overheat` is how far the heat of friction alone would warm it above the fluid."""

    temperature: Expr
    film: Expr
    inner_share: Expr
    overheat: Expr = sp.S.Zero

    @property
    def beside(self) -> Expr:
        """The temperature of the fluid whose viscosity counts in the default laws."""
        return self.temperature + FITTED.warm_layer * self.overheat


class InnerFilm:
    def __init__(self, flow: Flow, turbulent: Turbulent, place: Place) -> None:
        self.flow, self.builder = flow, flow.builder
        self._turbulent, self._place = turbulent, place
        self._laminar_law = named_law(self.builder, INNER, resolved_film)
        given = self.builder.structure.is_number(INNER)
        self._is_default = self._laminar_law is resolved_film and not given

    @cached_property
    def conductivity(self) -> Expr:
        flow = self.flow
        return flow.fluid.conductivity(flow.temperature, flow.curve.mixing.inverted)

    @cached_property
    def groups(self) -> dict[str, Expr]:
        """The dimensionless groups that do not depend on the wall."""
        flow, define = self.flow, self.builder.define
        diffusivity = self.conductivity / flow.fluid.heat_capacity(flow.temperature)
        prandtl = define("prandtl", flow.effective_viscosity / diffusivity)
        reach = flow.reynolds * flow.duct.resistance * prandtl * flow.diameter
        # Starting a little inside the inlet keeps the entry laws finite there.
        travelled = self._place.from_inlet + 1e-6 * flow.diameter
        return {
            "named": define,
            "prandtl": prandtl,
            "graetz": define("graetz", reach / travelled),
            "run_graetz": define("run_graetz", reach / self._place.spread),
            "local_flow_index": flow.flow_index,
            "plug": define("laminar_plug", flow.curve.yield_stress / flow.laminar.stress),
        }

    @property
    def first_guess(self) -> Expr:
        """In W/m²/K. A turbulent film that starts far too low puts the wall near the temperature
        of the surroundings, where the fluid's laws may have no value."""
        flow = self.flow
        nusselt = 0.03 * flow.turbulent_reynolds**0.8 * self.groups["prandtl"] ** 0.4
        return FIRST_FILM + flow.turbulence * nusselt * self.conductivity / flow.diameter

    def nusselt(self, film: Expr) -> Expr:
        return self.builder.define("film_nusselt", film * self.flow.diameter / self.conductivity)

    def overheat(self, film: Expr) -> Expr:
        """How far the heat of friction would warm an insulated wall above the fluid, in K. It
        belongs to the default laminar law."""
        flow, builder = self.flow, self.builder
        if not self._is_default:
            return sp.S.Zero
        shares = flow.duct.wetted_perimeter / flow.duct.heated_perimeter * (1 - flow.turbulence)
        flux = builder.define("friction_flux", flow.laminar.stress * flow.velocity * shares)
        offered = {"nusselt": self.nusselt(film), "overheat": lambda share: share * flux / film}
        active = -flow.fully_turbulent
        share = builder.apply("share_at_wall", wall_heating, "", active, **offered, **self.groups)
        free = builder.define("free_overheat", share * flux / film)
        return builder.define("overheat", free / sp.sqrt(1 + (free / GREATEST_OVERHEAT) ** 2))

    def at_wall(self, temperature: Expr) -> dict[str, Expr]:
        """The groups of the fluid at this temperature. The viscosity ratio is at one shear rate."""
        laminar, define = self.flow.laminar, self.builder.define
        with self.builder.scope("at_wall"):
            curve = FlowCurve(self.flow.fluid, define("fluid_temperature", temperature))
            there, gel = curve.at(laminar.argument, "laminar"), curve.yield_stress
        return {
            "viscosity_ratio": define("viscosity_ratio", laminar.viscosity / there.viscosity),
            "wall_plug": define("wall_plug", gel / laminar.stress),
        }

    def estimated_surface(self, behind: Callable[[Expr], Surface], warming: Expr) -> Surface:
        """Roughly, for a fluid of uniform viscosity. `behind` gives the surface behind any film."""
        uniform = {"viscosity_ratio": sp.S.One, "wall_plug": self.groups["plug"]}
        with self.builder.aside("at_first"):
            first = behind(FIRST_NUSSELT * self.conductivity / self.flow.diameter)
            film = self.builder.define("film", self.coefficient(first, warming, uniform))
        with self.builder.aside("estimated"):
            return behind(film)

    def for_film(
        self, surface: Surface, estimated: Callable[[], Surface], steady: Expr
    ) -> dict[str, Expr]:
        """The groups of the fluid at the wall, for the film's own law.

        A wall that gels the oil has a worse film, and so is colder still: its equation may have
        several roots. So the default law reads the fluid at the `estimated` surface, and carries
        the logarithm of its viscosity on from there in a straight line. That leaves one root.

        A wall that stores heat may be away from its `steady` temperature. The groups are then moved
        by as much as the fluid differs between the two.
        """
        if not self._is_default:
            return self.at_wall(surface.temperature)
        define, near = self.builder.define, estimated()
        reach = define("reach", surface.inner_share / near.inner_share)
        overheat = self.overheat(near.film)
        warmed = near.temperature + (1 - near.inner_share) * overheat
        found = self.at_wall(near._replace(temperature=warmed, overheat=overheat).beside)
        thickening = define("film_thickening", -reach * sp.log(found["viscosity_ratio"]))
        found["viscosity_ratio"] = sp.exp(-thickening)
        if surface.temperature != steady:
            with self.builder.aside("if_steady"):
                settled = self.at_wall(surface._replace(temperature=steady).beside)
            actual = self.at_wall(surface.beside)
            for name in found:
                found[name] *= (actual[name] + 1e-30) / (settled[name] + 1e-30)
        return found

    def coefficient(self, surface: Surface, warming: Expr, layer: Mapping[str, Expr]) -> Expr:
        """In W/m²/K. `warming` is how far the fluid is below the temperature at which the wall
        would leave it, and `layer` has the groups of the fluid beside the wall."""
        flow, builder, bulk = self.flow, self.builder, self.flow.temperature
        slow_law, fast_law = self._laminar_law, named_law(builder, INNER, gnielinski)
        viscosity, prandtl = flow.effective_viscosity, self.groups["prandtl"]
        # The heat of friction stirs the fluid even where the wall is as warm as the bulk.
        differences = bulk - surface.temperature, surface.overheat
        kinematic = viscosity / flow.density
        buoyancy = grashof(flow.fluid.expansion(bulk), flow.diameter, kinematic, *differences)
        buoyancy = builder.define("grashof", buoyancy)
        offered = self.groups | {
            "reynolds": flow.turbulent_reynolds,
            "grashof": buoyancy,
            "rayleigh": builder.define("rayleigh", buoyancy * prandtl),
            "darcy": self._turbulent.darcy,
            "warming": warming,
            "outer_share": 1 - surface.inner_share,
            **layer,
        }
        slow = builder.apply("laminar_nusselt", slow_law, INNER, -flow.fully_turbulent, **offered)
        if slow_law.traits.mean:
            # The local value is d(x Nu)/dx, and Gz varies as 1/x.
            slope = call(slow_law.formula, offered).diff(offered["graetz"])
            slow = builder.define("local_nusselt", slow - offered["graetz"] * slope)
        if not flow.curve.newtonian:
            # Heat crosses the sublayer, whose viscosity is that at the turbulent wall stress.
            thinning = builder.define(
                "sublayer_thinning", self._turbulent.wall_viscosity / viscosity
            )
            reynolds = greater(flow.reynolds / thinning, LEAST_SUBLAYER_REYNOLDS)
            offered["reynolds"] = builder.define("sublayer_reynolds", reynolds)
            offered["prandtl"] = builder.define("sublayer_prandtl", prandtl * thinning)
        # A film takes the Reynolds number of the hydraulic diameter, which has no a + b in it.
        offered["reynolds"] *= flow.duct.resistance
        if "viscosity_ratio" in fast_law.arguments:
            # The fluid's laws may have no value at a wall that this law has no say in.
            needed = step(flow.partly_turbulent, -0.01, 0)
            offered |= self.at_wall(blend(bulk, surface.temperature, needed))
        regime = flow.partly_turbulent, flow.fully_turbulent
        fast = builder.apply("turbulent_nusselt", fast_law, INNER, *regime, **offered)
        nusselt = builder.define("nusselt", blend(slow, fast, flow.turbulence))
        return nusselt * self.conductivity / flow.diameter
