"""Limits that must hold along the whole line."""

from __future__ import annotations

from collections.abc import Mapping

from sympy import Expr

from oleoduct.model.block import Block
from oleoduct.model.catalogue import Param
from oleoduct.model.properties import given, property_at
from oleoduct.model.states import TEMPERATURE

LIMITS = {
    "max_pressure": Param("pressure", "Greatest operating pressure", optional=True),
    "min_pressure": Param("pressure", "Least operating pressure", optional=True),
    "max_temperature": Param("temperature", "Greatest temperature", optional=True),
    "min_temperature": Param("temperature", "Least temperature: pour point or wax", optional=True),
    "max_velocity": Param("velocity", "Greatest velocity", optional=True),
    "min_velocity": Param("velocity", "Least velocity", optional=True),
}
VAPOR_PRESSURE = Param(
    "vapor_pressure", "Vapour pressure of the mixture", optional=True, closed=True, varies=True
)


def vapor_pressure(block: Block) -> Expr:
    path = "fluid.vapor_pressure"
    if not given(block, path):
        return block.number(path, 0)
    return property_at(block, "vapor_pressure", path, TEMPERATURE, VAPOR_PRESSURE)


def margins(block: Block, readings: Mapping[str, Expr]) -> dict[str, Expr]:
    """How far the line is inside each limit that the case sets, keyed `limits.NAME`."""
    found = {}
    for name in LIMITS:
        if (path := f"limits.{name}") in block.spec:
            side, quantity = name.split("_")
            inside = block.number(path) - readings[quantity]
            found[path] = inside if side == "max" else -inside
    return found
