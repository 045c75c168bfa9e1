"""A homogeneous mixture of a crude with any of a diluent, water and solids. Volumes add."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp
from sympy import Expr

from oleoduct.model.fluid.components import Component, Oil, Solids, Water
from oleoduct.model.fluid.properties import Properties
from oleoduct.model.laws.materials import barus, maxwell_conductivity
from oleoduct.model.paths import WATER_CUT
from oleoduct.model.states import EXTENT, PRESSURE, SHARES
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.catalogue import Law
from oleoduct.model.symbolic.smooth import blend, greater
from oleoduct.units.quantities import ATMOSPHERE

FRACTIONS = {
    "diluent": "fluid.diluent.fraction",
    "water": WATER_CUT,
    "solids": "fluid.solids.mass_fraction",
}


class Fluid:
    """The case's fluid at one `pressure`, with these mass `shares` of its additives and this
    `extent` of redissolution. By default it is the fluid that the line's states describe."""

    def __init__(
        self,
        builder: ModelBuilder,
        pressure: Expr = PRESSURE,
        shares: Mapping[str, Expr] = SHARES,
        extent: Expr = EXTENT,
    ) -> None:
        self.builder, self.extent = builder, extent
        # A trial march may pass below a vacuum, where a law of pressure may have no value.
        self.properties = Properties(builder, greater(pressure, 1))
        self.crude = Oil(self.properties, "fluid", "crude")
        self.components: dict[str, Component] = {"crude": self.crude}
        if FRACTIONS["diluent"] in builder.structure:
            self.diluent = Oil(self.properties, "fluid.diluent", "diluent")
            self.components["diluent"] = self.diluent
        if FRACTIONS["water"] in builder.structure:
            self.water = Water(builder, builder.number("fluid.emulsion.salinity"), "water")
            self.components["water"] = self.water
        if FRACTIONS["solids"] in builder.structure:
            self.components["solids"] = Solids(builder, self.crude)
        self.additives = {name: shares[name] for name in self.components if name != "crude"}
        self.shares = {"crude": 1 - sum(self.additives.values()), **self.additives}

    @classmethod
    def as_supplied(cls, builder: ModelBuilder, pressure: Expr, extent: Expr = EXTENT) -> Fluid:
        """The fluid that enters the line, from the fractions in the case."""
        diluent, water, solids = (builder.number(path, 0) for path in FRACTIONS.values())
        volumes = {"crude": (1 - water) * (1 - diluent), "diluent": (1 - water) * diluent}
        masses = {
            name: volumes.get(name, water) * component.standard_density
            for name, component in cls(builder).components.items()
            if name != "solids"
        }
        liquid = builder.define("supplied_liquid_density", sum(masses.values()))
        shares = {
            name: builder.define(f"supplied_{name}_share", (1 - solids) * mass / liquid)
            for name, mass in masses.items()
        }
        return cls(builder, pressure, {**shares, "solids": solids}, extent)

    def __contains__(self, component: str) -> bool:
        return component in self.components

    def for_law(self, law: Law, path: str, temperature: Expr) -> dict[str, Expr]:
        return self.properties.for_law(law, path, temperature, self.density)

    def mass_flow(self, path: str) -> Expr:
        """A flow that the case gives by mass or by standard volume."""
        by_volume = self.builder.structure.basis(path) == "volume_flow"
        return self.builder.number(path) / (self.standard_volume() if by_volume else 1)

    def standard_volume(self, component: str | None = None) -> Expr:
        """Standard volume of one component, or of all, in a kilogram of the mixture."""
        return sum(
            self.shares[name] / part.standard_density
            for name, part in self.components.items()
            if component in (None, name)
        )

    def volumes(self, temperature: Expr) -> dict[str, Expr]:
        """Volume of each component in a kilogram of the mixture."""
        gauge = self.properties.pressure - ATMOSPHERE
        squeezed = sp.exp(-self.builder.number("fluid.compressibility", 0) * gauge)
        return {
            name: squeezed * self.shares[name] / part.density(temperature)
            for name, part in self.components.items()
        }

    def density(self, temperature: Expr) -> Expr:
        return self.builder.define("density", 1 / sum(self.volumes(temperature).values()))

    def pressure_thickening(self) -> Expr:
        builder, path = self.builder, "fluid.pressure_viscosity"
        if path not in builder.structure:
            return sp.S.One
        offered = {"pressure": self.properties.pressure, "pressure_viscosity": builder.number(path)}
        return builder.apply("pressure_thickening", barus, **offered)

    def expansion(self, temperature: Expr) -> Expr:
        volumes = self.volumes(temperature)
        swelling = sum(
            volumes[name] * part.expansion(temperature) for name, part in self.components.items()
        )
        return self.builder.define("expansion", swelling / sum(volumes.values()))

    def heat_capacity(self, temperature: Expr) -> Expr:
        parts = self.components.items()
        return self.builder.define(
            "heat_capacity",
            sum(self.shares[name] * part.heat_capacity(temperature) for name, part in parts),
        )

    def heat(self, start: Expr, end: Expr) -> Expr:
        """Heat to take a kilogram from one temperature to another."""
        return self.builder.integral(self.heat_capacity, start, end)

    def conductivity(self, temperature: Expr, inverted: Expr) -> Expr:
        """`inverted` goes from 0 to 1 as water becomes the continuous phase."""
        volumes = self.volumes(temperature)
        mixed, volume = self.crude.conductivity(temperature), volumes["crude"]
        for name in self.additives:
            added = self.components[name].conductivity(temperature)
            volume += volumes[name]
            fraction = volumes[name] / volume
            if name == "diluent":
                mixed = blend(mixed, added, fraction)
            elif name == "water":
                drops = self._dispersed(mixed, added, fraction)
                mixed = blend(drops, self._dispersed(added, mixed, 1 - fraction), inverted)
            else:
                mixed = self._dispersed(mixed, added, fraction)
        return self.builder.define("conductivity", mixed)

    def _dispersed(self, continuous: Expr, dispersed: Expr, fraction: Expr) -> Expr:
        return self.builder.apply(
            "dispersed_conductivity",
            maxwell_conductivity,
            continuous=continuous,
            dispersed=dispersed,
            dispersed_fraction=fraction,
        )
