"""A property of the case, whether it is a constant or follows a law."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import SIXTY_FAHRENHEIT, WATER_AT_SIXTY_FAHRENHEIT
from oleoduct.model.fluid.fitted import TEMPERATURES
from oleoduct.model.laws.temperature import ANCHORED, GUESSED, walther
from oleoduct.model.symbolic.builder import ALWAYS, ModelBuilder
from oleoduct.model.symbolic.catalogue import Law, Param
from oleoduct.model.symbolic.smooth import greater
from oleoduct.model.symbolic.system import Range
from oleoduct.units.quantities import ATMOSPHERE

POSITIVE = Param("number", "")
STANDARD_PRESSURE = sp.Float(ATMOSPHERE)
Density = Callable[[Expr], Expr]


@dataclass(frozen=True)
class Properties:
    """The properties in a case, at one pressure and any temperature."""

    builder: ModelBuilder
    pressure: Expr = STANDARD_PRESSURE

    def at(
        self,
        name: str,
        path: str,
        temperature: Expr,
        param: Param = POSITIVE,
        density: Density | None = None,
    ) -> Expr:
        """The property at `path`. A viscosity needs `density`, and comes back dynamic."""
        builder = self.builder
        kinematic = builder.structure.basis(path) == "kinematic_viscosity"
        if builder.structure.is_number(path):
            value = builder.number(path)
        else:
            label = f"kinematic_{name}" if kinematic else name
            value = _by_law(self, label, path, temperature, param, density)
        if kinematic and density:
            return builder.define(name, value * density(temperature))
        return value

    def for_law(self, law: Law, path: str, temperature: Expr, density: Density) -> dict[str, Expr]:
        """What any law of the fluid is offered: the temperature, the pressure and its own keys."""
        return {"temperature": temperature, "pressure": self.pressure} | {
            key: self.at(key, f"{path}.{key}", temperature, param, density)
            for key, param in law.params.items()
            if self.builder.structure.gives(f"{path}.{key}")
        }


def _by_law(
    properties: Properties,
    name: str,
    path: str,
    temperature: Expr,
    param: Param,
    density: Density | None,
) -> Expr:
    builder = properties.builder
    law = builder.chosen("temperature", f"{path}.law")
    may_vanish = param.closed and param.low == 0
    offered: dict[str, Any] = {"temperature": temperature, "pressure": properties.pressure}
    if rows := builder.structure.choice(f"{path}.rows"):
        for key in ("temperatures", "values"):
            offered[key] = [builder.number(f"{path}.{key}.{row}") for row in rows]
        offered["positive"] = not may_vanish
    if density:
        per_kinematic = (lambda _: 1) if builder.structure.basis(path) else density
        offered["per_kinematic"] = per_kinematic
        offered["kinematic_viscosity"] = lambda value: value / per_kinematic(temperature)
    if density and "api_gravity" in law.arguments:
        gravity = density(sp.Float(SIXTY_FAHRENHEIT)) / WATER_AT_SIXTY_FAHRENHEIT
        offered["api_gravity"] = builder.define("api_gravity", 141.5 / gravity - 131.5)
    value = builder.apply(f"unbounded_{name}" if may_vanish else name, law, path, **offered)
    if rows:
        coldest, *_, hottest = offered["temperatures"]
        span = Range("temperature", temperature, coldest, hottest)
        builder.watch(value, f"The table {path}", span)
    TEMPERATURES.watch(builder, value, path, temperature)
    if "api_gravity" in law.arguments:
        anchored = f"{path}.reference" in builder.structure
        builder.warn(value, "dead_oil", ANCHORED if anchored else GUESSED, ALWAYS)
    if law is walther:
        thicker, warmer = (
            builder.number(f"{path}.second_{key}") - builder.number(f"{path}.{key}")
            for key in ("reference", "at")
        )
        message = f"{path} rises with temperature, as no oil's does. Are its two values swapped?"
        builder.warn(value, "rising_viscosity", message, thicker * warmer)
    if may_vanish:
        value = builder.define(name, greater(value, 0))
    sides = [param.low - value] + ([value - param.high] if param.high < math.inf else [])
    message = (
        f"its {law.name} law gives no physical value {{where}}. Choose a law that holds over "
        "the line's temperatures."
    )
    builder.refuse(value, "unphysical_property", message, greater(*sides), path)
    return value
