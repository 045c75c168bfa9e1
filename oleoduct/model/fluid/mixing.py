"""The viscosity of a mixture, built up from the crude's: diluent, then water, then solids."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.fluid.fitted import FRACTIONS_BY_MASS, FRACTIONS_BY_VOLUME
from oleoduct.model.fluid.mixture import FRACTIONS, Fluid
from oleoduct.model.laws.dispersions import redissolution
from oleoduct.model.symbolic.builder import ALWAYS, ModelBuilder
from oleoduct.model.symbolic.catalogue import CATALOGUE, Law, call
from oleoduct.model.symbolic.smooth import greater, lesser, step

INVERSION_BAND = 0.01
CLOSEST_PACKING = 0.74
REDISSOLUTION = "fluid.solids.redissolution"


class Mixing:
    """The mixing rules at one temperature. They act on the crude's apparent viscosity, of which
    `typical` is one value, to estimate the inversion from."""

    def __init__(self, fluid: Fluid, temperature: Expr, typical: Expr) -> None:
        self.fluid, self.builder, self.temperature = fluid, fluid.builder, temperature
        self.volumes = fluid.volumes(temperature)
        self.inverted: Expr = sp.S.Zero
        self.ageing: Expr = sp.S.One
        self.crowding: Expr = sp.S.One
        self.dissolving: Expr | None = None
        if "diluent" in fluid:
            self._prepare_diluent()
        if "water" in fluid:
            self._prepare_water(typical)
        if "solids" in fluid:
            self._prepare_solids()

    @property
    def alters_the_curve(self) -> bool:
        return "diluent" in self.fluid or "water" in self.fluid

    def liquid_viscosity(self, crude: Expr) -> Expr:
        oil = self._diluted(crude)
        if "water" not in self.fluid:
            return oil
        in_oil = self._emulsified("oil", oil, self._water, self.water_cut, 1 - self.inverted)
        in_water = self._emulsified("water", self._water, oil, 1 - self.water_cut, self.inverted)
        return self.builder.define(
            "emulsion_viscosity", in_oil * (in_water / in_oil) ** self.inverted
        )

    def _prepare_diluent(self) -> None:
        fluid, temperature = self.fluid, self.temperature
        crude, diluent = self.volumes["crude"], self.volumes["diluent"]
        shares, path = fluid.shares, "fluid.diluent.viscosity"
        self._blend = {
            "diluent": self.fluid.properties.at(
                "diluent_viscosity", path, temperature, density=fluid.diluent.density
            ),
            "by_mass": shares["diluent"] / (shares["crude"] + shares["diluent"]),
            "by_volume": self.builder.define("diluent_fraction", diluent / (crude + diluent)),
            "crude_density": fluid.crude.density(temperature),
            "diluent_density": fluid.diluent.density(temperature),
        }
        law = self._dilution = self.builder.chosen("dilution", "fluid.diluent.model")
        self._blend |= fluid.for_law(law, "fluid.diluent", temperature)
        if thinnest := law.traits.thinnest:
            message = (
                f"is {1e6 * thinnest:g} cSt or less {{where}}, where the {law.name} law has no "
                "value. Check its unit, or choose another law."
            )
            excess = thinnest - self._blend["diluent"] / self._blend["diluent_density"]
            self.builder.refuse(self._blend["by_volume"], "thin_diluent", message, excess, path)

    def _diluted(self, crude: Expr) -> Expr:
        if "diluent" not in self.fluid:
            return crude
        blend = self.builder.apply(
            "blend_viscosity",
            self._dilution,
            "fluid.diluent",
            crude=crude,
            viscosity_difference=crude - self._blend["diluent"],
            **self._blend,
        )
        FRACTIONS_BY_VOLUME.watch(self.builder, blend, "fluid.diluent", self._blend["by_volume"])
        if thinnest := self._dilution.traits.thinnest:
            message = (
                f"the {self._dilution.name} law gives no physical value {{where}}: the crude alone "
                f"thins to {1e6 * thinnest:g} cSt or less at the wall. Check "
                "fluid.rheology at high shear rates, or choose another law."
            )
            excess = 1 - crude / (thinnest * self._blend["crude_density"])
            self.builder.refuse(blend, "thin_crude", message, excess, "fluid.diluent.model")
        return blend

    def _prepare_water(self, typical: Expr) -> None:
        builder, water, path = self.builder, self.fluid.water, "fluid.emulsion"
        liquids = sum(volume for name, volume in self.volumes.items() if name != "solids")
        self.water_cut = builder.define("water_cut", self.volumes["water"] / liquids)
        if builder.structure.gives(f"{path}.water_viscosity"):
            self._water = self.fluid.properties.at(
                "water_viscosity",
                f"{path}.water_viscosity",
                self.temperature,
                density=water.density,
            )
        else:
            self._water = water.viscosity(self.temperature)
        if builder.structure.is_number(f"{path}.inversion"):
            cut = builder.number(f"{path}.inversion")
        else:
            (name,) = builder.structure.choice(f"{path}.inversion")
            law, viscosity = CATALOGUE["inversion"][name], self._diluted(typical)
            cut = builder.apply("inversion", law, f"{path}.inversion", viscosity=viscosity)
        self.inverted = builder.define(
            "inverted", step(self.water_cut - cut, -INVERSION_BAND, INVERSION_BAND)
        )
        message = (
            "The water cut is within 1 % of inversion {where}. The viscosity there is a blend of "
            "water in oil and oil in water, and the real line may be either."
        )
        near = INVERSION_BAND**2 - (self.water_cut - cut) ** 2
        builder.warn(self.inverted, "inversion", message, near)
        FRACTIONS_BY_VOLUME.watch(builder, self.inverted, path, self.water_cut)
        self._emulsion = builder.chosen("emulsion", f"{path}.model")
        self._emulsion_parameters = self.fluid.for_law(self._emulsion, path, self.temperature)

    def _emulsified(
        self, outer: str, continuous: Expr, drops: Expr, fraction: Expr, active: Expr
    ) -> Expr:
        return continuous * _relative_viscosity(
            self.builder,
            f"relative_viscosity_in_{outer}",
            self._emulsion,
            FRACTIONS["water"],
            active,
            dispersed_fraction=fraction,
            drop_viscosity=drops / continuous,
            **self._emulsion_parameters,
        )

    def _prepare_solids(self) -> None:
        builder, path = self.builder, "fluid.solids"
        fraction = self.volumes["solids"] / sum(self.volumes.values())
        self.solids_fraction = builder.define("solids_fraction", greater(fraction, 1e-12))
        if f"{path}.friction.law" in builder.structure:
            message = (
                f"the solids fill more than {100 * CLOSEST_PACKING:g} % of the volume {{where}}, "
                "the packing limit of spheres, so the mixture cannot flow. Lower the fraction."
            )
            excess = fraction - CLOSEST_PACKING
            builder.refuse(self.solids_fraction, "packing", message, excess, FRACTIONS["solids"])
        if f"{path}.model" in builder.structure:
            law = builder.chosen("dispersion", f"{path}.model")
            self.crowding = _relative_viscosity(
                builder,
                "relative_viscosity",
                law,
                FRACTIONS["solids"],
                dispersed_fraction=fraction,
                solids_mass_fraction=self.fluid.shares["solids"],
                **self.fluid.for_law(law, path, self.temperature),
            )
            FRACTIONS_BY_VOLUME.watch(builder, self.crowding, path, fraction)
            FRACTIONS_BY_MASS.watch(builder, self.crowding, path, self.fluid.shares["solids"])
        if builder.structure.gives(f"{REDISSOLUTION}.rate"):
            kinetics = self.fluid.for_law(redissolution, REDISSOLUTION, self.temperature)
            self.dissolving = kinetics["rate"] * (1 - self.fluid.extent)
            self.ageing = builder.apply(
                "ageing", redissolution, REDISSOLUTION, extent=self.fluid.extent, **kinetics
            )


def _relative_viscosity(
    builder: ModelBuilder,
    name: str,
    law: Law,
    fraction_path: str,
    active: Expr = ALWAYS,
    **offered: Expr,
) -> Expr:
    path = fraction_path.rpartition(".")[0]
    relative = builder.apply(name, law, path, active, **offered)
    if law.traits.packing:
        passed = offered["dispersed_fraction"] / call(law.traits.packing, offered) - 0.9999
        message = (
            f"the dispersed phase reaches the packing limit of the {law.name} law {{where}}, so "
            "the mixture cannot flow. Lower the fraction, or check the law and its limit."
        )
        excess = lesser(active, passed)
        builder.refuse(relative, "packing", message, excess, fraction_path)
    return relative
