"""The pure materials that a fluid is mixed from."""

from __future__ import annotations

from typing import Protocol

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import SIXTY_FAHRENHEIT, WATER_AT_SIXTY_FAHRENHEIT
from oleoduct.model.fluid.properties import Properties
from oleoduct.model.laws import materials
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.catalogue import Law


class Component(Protocol):
    standard_density: Expr

    def density(self, temperature: Expr) -> Expr: ...
    def expansion(self, temperature: Expr) -> Expr: ...
    def heat_capacity(self, temperature: Expr) -> Expr: ...
    def conductivity(self, temperature: Expr) -> Expr: ...


def expansion_of(density: Expr, temperature: Expr) -> Expr:
    return -sp.Derivative(density, temperature) / density


class Oil:
    """A crude or a diluent, described by the table at `path`."""

    def __init__(self, properties: Properties, path: str, name: str) -> None:
        self.properties, self.path, self.name = properties, path, name
        self.builder = builder = properties.builder
        reference = builder.number("fluid.reference_temperature")
        self.density_by_law = f"{path}.density.law" in builder.structure
        if not builder.structure.gives(f"{path}.density"):
            # Gravity is defined at 60 °F, whatever the temperature of standard volumes.
            if f"{path}.api_gravity" in builder.structure:
                gravity = 141.5 / (131.5 + builder.number(f"{path}.api_gravity"))
            else:
                gravity = builder.number(f"{path}.specific_gravity")
            self._stated = builder.define(
                f"{name}_density_at_60F", WATER_AT_SIXTY_FAHRENHEIT * gravity
            )
            self._stated_at = sp.Float(SIXTY_FAHRENHEIT)
            self.standard_density = builder.define(
                f"standard_{name}_density", self._expanded(reference)
            )
        else:
            self._stated = Properties(builder).at(
                f"standard_{name}_density", f"{path}.density", reference
            )
            self._stated_at, self.standard_density = reference, self._stated

    def density(self, temperature: Expr) -> Expr:
        name = f"{self.name}_density"
        if self.density_by_law:
            return self.properties.at(name, f"{self.path}.density", temperature)
        return self.builder.define(name, self._expanded(temperature))

    def _expanded(self, temperature: Expr) -> Expr:
        swelling = self.expansion(temperature) * (temperature - self._stated_at)
        return self._stated * sp.exp(-swelling, evaluate=False)

    def expansion(self, temperature: Expr) -> Expr:
        path = f"{self.path}.thermal_expansion"
        if self.density_by_law:
            return expansion_of(self.density(temperature), temperature)
        if path in self.builder.structure:
            return self.builder.number(path)
        law = materials.crude_expansion
        return self.builder.apply(f"{self.name}_expansion", law, path, density=self._stated)

    def heat_capacity(self, temperature: Expr) -> Expr:
        return self._thermal("heat_capacity", materials.cragoe_heat_capacity, temperature)

    def conductivity(self, temperature: Expr) -> Expr:
        return self._thermal("thermal_conductivity", materials.cragoe_conductivity, temperature)

    def _thermal(self, key: str, default: Law, temperature: Expr) -> Expr:
        name, path = f"{self.name}_{key}", f"{self.path}.{key}"
        if self.builder.structure.gives(path):
            return self.properties.at(name, path, temperature)
        return self.builder.apply(
            name, default, path, temperature=temperature, density=self._stated
        )


class Water:
    """Fresh or salt water, in an emulsion or round the pipe."""

    def __init__(self, builder: ModelBuilder, salinity: Expr, name: str) -> None:
        self.builder, self.salinity, self.name = builder, salinity, name
        with builder.scope("standard"):
            self.standard_density = self.density(builder.number("fluid.reference_temperature"))

    def density(self, temperature: Expr) -> Expr:
        return self._by(materials.water_density, temperature)

    def expansion(self, temperature: Expr) -> Expr:
        probe = sp.Dummy()
        density = materials.water_density.formula(probe, self.salinity)
        return -density.diff(probe).xreplace({probe: temperature}) / self.density(temperature)

    def heat_capacity(self, temperature: Expr) -> Expr:
        return self._by(materials.water_heat_capacity, temperature)

    def conductivity(self, temperature: Expr) -> Expr:
        return self._by(materials.water_conductivity, temperature)

    def viscosity(self, temperature: Expr) -> Expr:
        return self._by(materials.water_viscosity, temperature)

    def _by(self, law: Law, temperature: Expr) -> Expr:
        name = law.name.replace("water", self.name)
        return self.builder.apply(name, law, temperature=temperature, salinity=self.salinity)


class Air:
    def __init__(self, builder: ModelBuilder) -> None:
        self.builder = builder

    def density(self, temperature: Expr) -> Expr:
        return self._by(materials.air_density, temperature)

    def expansion(self, temperature: Expr) -> Expr:
        return 1 / temperature

    def heat_capacity(self, temperature: Expr) -> Expr:
        return self._by(materials.air_heat_capacity, temperature)

    def conductivity(self, temperature: Expr) -> Expr:
        return self._by(materials.air_conductivity, temperature)

    def viscosity(self, temperature: Expr) -> Expr:
        return self._by(materials.air_viscosity, temperature)

    def _by(self, law: Law, temperature: Expr) -> Expr:
        return self.builder.apply(law.name, law, temperature=temperature)


class Solids:
    """Particles that do not expand. Their thermal properties are the crude's unless given."""

    def __init__(self, builder: ModelBuilder, crude: Oil) -> None:
        self.builder, self.crude = builder, crude
        self.standard_density = builder.number("fluid.solids.density")

    def density(self, temperature: Expr) -> Expr:
        return self.standard_density

    def expansion(self, temperature: Expr) -> Expr:
        return sp.S.Zero

    def heat_capacity(self, temperature: Expr) -> Expr:
        own = self._own("heat_capacity", temperature)
        return self.crude.heat_capacity(temperature) if own is None else own

    def conductivity(self, temperature: Expr) -> Expr:
        own = self._own("thermal_conductivity", temperature)
        return self.crude.conductivity(temperature) if own is None else own

    def _own(self, key: str, temperature: Expr) -> Expr | None:
        path = f"fluid.solids.{key}"
        if not self.builder.structure.gives(path):
            return None
        return self.crude.properties.at(f"solids_{key}", path, temperature)
