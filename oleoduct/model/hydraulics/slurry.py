"""Particles that settle: their speed, the velocity that keeps them up, and their friction."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import GRAVITY
from oleoduct.model.hydraulics.flow import Flow
from oleoduct.model.laws.dispersions import settling, zandi_govatos
from oleoduct.model.symbolic.catalogue import call
from oleoduct.model.symbolic.smooth import magnitude
from oleoduct.model.symbolic.system import Check

PARTICLE = "fluid.solids.particle_size"
SLURRY = "fluid.solids.friction"


def settling_solids(flow: Flow, stress: Expr, checks: list[Check]) -> tuple[Expr, dict[str, Expr]]:
    """The stress that settling adds to the carrier's, and what the profile shows of it."""
    builder, mixing = flow.builder, flow.curve.mixing
    size, density = builder.number(PARTICLE), flow.liquid_density
    viscosity = builder.define("liquid_viscosity", flow.laminar.viscosity / mixing.crowding)
    buoyancy = builder.define(
        "buoyancy", magnitude(builder.number("fluid.solids.density") / density - 1, 1e-9)
    )
    archimedes = builder.define(
        "archimedes", GRAVITY * buoyancy * size**3 * (density / viscosity) ** 2
    )
    reynolds = builder.apply("particle_reynolds", settling, PARTICLE, archimedes=archimedes)
    offered = {
        "dispersed_fraction": mixing.solids_fraction,
        "diameter": flow.diameter,
        "buoyancy": buoyancy,
        "drag": builder.define("drag", 4 * archimedes / (3 * reynolds**2)),
    }
    critical = builder.apply(
        "critical_velocity", zandi_govatos, PARTICLE, reynolds=flow.reynolds, **offered
    )
    message = (
        "Solids may deposit {where}: the velocity is below Zandi and Govatos's critical velocity. "
        "Raise the flow or narrow the bore."
    )
    checks.append(Check("deposition", message, critical - flow.velocity))
    shown = {
        "settling_velocity": reynolds * viscosity / (density * size),
        "drag_coefficient": offered["drag"],
        "critical_velocity": critical,
    }
    if f"{SLURRY}.law" not in builder.structure:
        return sp.S.Zero, shown
    law = builder.chosen("slurry", f"{SLURRY}.law")
    offered |= flow.fluid.for_law(law, SLURRY, flow.temperature)
    offered["fanning"] = builder.define("carrier_fanning", stress / flow.head)
    offered["froude"] = builder.define(
        "froude", flow.velocity**2 / (GRAVITY * flow.diameter * buoyancy)
    )
    added = builder.apply(
        "solids_fanning", law, SLURRY, reynolds=flow.reynolds, particle_reynolds=reynolds, **offered
    )
    if law.traits.pattern:
        shown["flow_pattern"] = call(law.traits.pattern, offered)
    return added * flow.head, shown
