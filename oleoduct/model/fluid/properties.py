"""A property of the case at a temperature, whether it is a constant or follows a law."""

from __future__ import annotations

import math
from collections.abc import Callable

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import SIXTY_FAHRENHEIT, WATER_AT_SIXTY_FAHRENHEIT
from oleoduct.model.laws.temperature import ANCHORED, GUESSED
from oleoduct.model.symbolic.builder import ALWAYS, ModelBuilder
from oleoduct.model.symbolic.catalogue import Law, Param
from oleoduct.model.symbolic.smooth import greater
from oleoduct.model.symbolic.system import Check, Range

POSITIVE = Param("number", "")
Density = Callable[[Expr], Expr]


def given(builder: ModelBuilder, path: str) -> bool:
    return path in builder.structure or f"{path}.law" in builder.structure


def property_at(
    builder: ModelBuilder,
    name: str,
    path: str,
    temperature: Expr,
    param: Param = POSITIVE,
    density: Density | None = None,
) -> Expr:
    """The property at `path`. A viscosity needs `density`, and comes back dynamic."""
    kinematic = builder.structure.basis(path) == "kinematic_viscosity"
    if builder.structure.is_number(path):
        value = builder.number(path)
    else:
        label = f"kinematic_{name}" if kinematic else name
        value = _by_law(builder, label, path, temperature, param, density)
    if kinematic and density:
        return builder.define(name, value * density(temperature))
    return value


def law_parameters(
    builder: ModelBuilder, law: Law, path: str, temperature: Expr, density: Density | None = None
) -> dict[str, Expr]:
    """Those parameters of a law that may vary, at a temperature."""
    return {
        key: property_at(builder, key, f"{path}.{key}", temperature, param, density)
        for key, param in law.params.items()
        if param.varies
    }


def _by_law(
    builder: ModelBuilder,
    name: str,
    path: str,
    temperature: Expr,
    param: Param,
    density: Density | None,
) -> Expr:
    law = builder.chosen("temperature", f"{path}.law")
    may_vanish = param.closed and param.low == 0
    rows = builder.structure.choice(f"{path}.rows", ())
    knots = [builder.number(f"{path}.temperatures.{row}") for row in rows]
    offered = {
        "temperature": temperature,
        "temperatures": knots,
        "values": [builder.number(f"{path}.values.{row}") for row in rows],
        "positive": not may_vanish,
    }
    if density and "per_kinematic" in law.arguments:
        offered["per_kinematic"] = (lambda _: 1) if builder.structure.basis(path) else density
    if density and "api_gravity" in law.arguments:
        gravity = density(sp.Float(SIXTY_FAHRENHEIT)) / WATER_AT_SIXTY_FAHRENHEIT
        offered["api_gravity"] = builder.define("api_gravity", 141.5 / gravity - 131.5)
    if density and "kinematic_viscosity" in law.valid and not builder.structure.basis(path):
        offered["kinematic_viscosity"] = lambda value: value / density(temperature)
    value = builder.apply(f"unbounded_{name}" if may_vanish else name, law, path, **offered)
    if rows:
        builder.watch(
            value, f"The table {path}", Range("temperature", temperature, *knots[:: len(knots) - 1])
        )
    if law.traits.get("dead_oil"):
        anchored = f"{path}.reference" in builder.structure
        builder.check(value, Check("dead_oil", ANCHORED if anchored else GUESSED, ALWAYS))
    if "second_at" in law.params:
        thicker, warmer = (
            builder.number(f"{path}.second_{key}") - builder.number(f"{path}.{key}")
            for key in ("reference", "at")
        )
        message = f"{path} rises with temperature, as no oil's does. Are its two values swapped?"
        builder.check(value, Check("rising_viscosity", message, thicker * warmer))
    if may_vanish:
        value = builder.define(name, greater(value, 0))
    sides = [param.low - value] + ([value - param.high] if param.high < math.inf else [])
    message = (
        f"its {law.name} law gives no physical value {{where}}. Choose a law that holds over "
        "the line's temperatures."
    )
    builder.check(
        value, Check("unphysical_property", message, greater(*sides), fatal=True, path=path)
    )
    return value
