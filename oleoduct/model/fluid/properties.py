"""A property of the case at a temperature, whether it is a constant or follows a law."""

from __future__ import annotations

import math
from collections.abc import Callable

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import SIXTY_FAHRENHEIT, WATER_AT_SIXTY_FAHRENHEIT
from oleoduct.model.laws.temperature import ANCHORED, GUESSED
from oleoduct.model.symbolic.builder import ALWAYS, Block
from oleoduct.model.symbolic.catalogue import Law, Param
from oleoduct.model.symbolic.smooth import greater
from oleoduct.model.symbolic.system import Check, Range

POSITIVE = Param("number", "")
Density = Callable[[Expr], Expr]


def given(block: Block, path: str) -> bool:
    return path in block.spec or f"{path}.law" in block.spec


def property_at(
    block: Block,
    name: str,
    path: str,
    temperature: Expr,
    param: Param = POSITIVE,
    density: Density | None = None,
) -> Expr:
    """The property at `path`. A viscosity needs `density`, and comes back dynamic."""
    kinematic = block.spec.basis(path) == "kinematic_viscosity"
    if block.spec.is_number(path):
        value = block.number(path)
    else:
        label = f"kinematic_{name}" if kinematic else name
        value = _by_law(block, label, path, temperature, param, density)
    if kinematic and density:
        return block.define(name, value * density(temperature))
    return value


def law_parameters(
    block: Block, law: Law, path: str, temperature: Expr, density: Density | None = None
) -> dict[str, Expr]:
    """Those parameters of a law that may vary, at a temperature."""
    return {
        key: property_at(block, key, f"{path}.{key}", temperature, param, density)
        for key, param in law.params.items()
        if param.varies
    }


def _by_law(
    block: Block, name: str, path: str, temperature: Expr, param: Param, density: Density | None
) -> Expr:
    law = block.chosen("temperature", f"{path}.law")
    may_vanish = param.closed and param.low == 0
    rows = block.spec.choice(f"{path}.rows", ())
    knots = [block.number(f"{path}.temperatures.{row}") for row in rows]
    offered = {
        "temperature": temperature,
        "temperatures": knots,
        "values": [block.number(f"{path}.values.{row}") for row in rows],
        "positive": not may_vanish,
    }
    if density and "per_kinematic" in law.arguments:
        offered["per_kinematic"] = (lambda _: 1) if block.spec.basis(path) else density
    if density and "api_gravity" in law.arguments:
        gravity = density(sp.Float(SIXTY_FAHRENHEIT)) / WATER_AT_SIXTY_FAHRENHEIT
        offered["api_gravity"] = block.define("api_gravity", 141.5 / gravity - 131.5)
    if density and "kinematic_viscosity" in law.valid and not block.spec.basis(path):
        offered["kinematic_viscosity"] = lambda value: value / density(temperature)
    value = block.apply(f"unbounded_{name}" if may_vanish else name, law, path, **offered)
    if rows:
        block.watch(
            value, f"The table {path}", Range("temperature", temperature, *knots[:: len(knots) - 1])
        )
    if law.traits.get("dead_oil"):
        anchored = f"{path}.reference" in block.spec
        block.check(value, Check("dead_oil", ANCHORED if anchored else GUESSED, ALWAYS))
    if "second_at" in law.params:
        thicker, warmer = (
            block.number(f"{path}.second_{key}") - block.number(f"{path}.{key}")
            for key in ("reference", "at")
        )
        message = f"{path} rises with temperature, as no oil's does. Are its two values swapped?"
        block.check(value, Check("rising_viscosity", message, thicker * warmer))
    if may_vanish:
        value = block.define(name, greater(value, 0))
    sides = [param.low - value] + ([value - param.high] if param.high < math.inf else [])
    message = (
        f"its {law.name} law gives no physical value {{where}}. Choose a law that holds over "
        "the line's temperatures."
    )
    block.check(
        value, Check("unphysical_property", message, greater(*sides), fatal=True, path=path)
    )
    return value
